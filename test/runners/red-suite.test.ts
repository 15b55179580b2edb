// With each real runner: an old failure is accepted, and a new one or a syntax error is still refused.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { describe, test } from 'node:test';
import { repo } from '../support/repo.ts';

const works = (program, ...args) => spawnSync(program, args).status === 0;
const python = ['/usr/bin/python3', 'python3'].find((each) => works(each, '-c', 'import pytest')) ?? 'python3';

const javascript = (script, header = '') => ({
  check: 'npm test',
  source: 'src/cart.js',
  code: (total) => `exports.total = () => ${total};\n`,
  files: {
    'package.json': JSON.stringify({ name: 'shop', version: '1.0.0', scripts: { test: script } }),
    'test/old.test.js': `${header}describe('tax', () => { it('rounds', () => { throw new Error('long broken'); }); });`,
    'test/cart.test.js': `${header}const { total } = require('../src/cart.js');
      describe('cart', () => { it('totals', () => { if (total() !== 6) throw new Error('got ' + total()); }); });`,
  },
  old: 'test/old.test.js > tax > rounds',
  broken: 'test/cart.test.js > cart > totals',
});
const node = (reporter) =>
  javascript(`node --test --test-reporter=${reporter}`, "const { describe, it } = require('node:test');\n");

const inPython = (command) => ({
  check: `${python} -B -m ${command}`,
  source: 'cart.py',
  code: (total) => `def total():\n    return ${total}\n`,
  files: {
    'test_old.py':
      "import unittest\nclass Tax(unittest.TestCase):\n    def test_rounds(self): self.fail('long broken')\n",
    'test_cart.py': `import unittest, cart
class Cart(unittest.TestCase):
    def test_totals(self): self.assertTrue(cart.total() == 6, f'got {cart.total()}')\n`,
  },
});

const PROJECTS = {
  'node:test, as TAP': node('tap'),
  'node:test, as spec': node('spec'),
  vitest: javascript('vitest run --globals'),
  jest: javascript('jest --no-cache'),
  mocha: { ...javascript('mocha'), old: 'tax > rounds', broken: 'cart > totals' },
  unittest: { ...inPython('unittest'), old: 'test_old.Tax.test_rounds', broken: 'test_cart.Cart.test_totals' },
  pytest: { ...inPython('pytest'), old: 'test_old.py > Tax::test_rounds', broken: 'test_cart.py > Cart::test_totals' },
  cargo: {
    skip: !works('cargo', '--version') && 'cargo is not installed',
    check: 'cargo test --offline --no-fail-fast --tests',
    source: 'src/lib.rs',
    code: (total) => `pub fn total() -> i32 { ${total} }\n#[test] fn rounds() { panic!("long broken") }\n`,
    files: {
      'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
      'tests/cart.rs': '#[test] fn totals() { assert!(shop::total() == 6, "got {}", shop::total()) }\n',
    },
    old: '--lib > rounds',
    broken: '--test cart > totals',
  },
};

describe('a suite that is already red', { concurrency: 3 }, () => {
  for (const [name, { skip, check, source, code, files, old, broken }] of Object.entries(PROJECTS)) {
    test(name, { skip }, async () => {
      const ignored = 'node_modules\ntarget\nCargo.lock\n';
      const shop = repo({ files: { ...files, [source]: code('6'), '.gitignore': ignored } });
      const r = shop.with({
        PATH: [join(import.meta.dirname, 'node_modules/.bin'), shop.env.PATH].join(delimiter),
        RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
      });
      const arm = async (exit, ...args) => {
        const { code, text } = await r.start(...args);
        assert.equal(code, exit, text);
        return text;
      };
      const done = (exit) => arm(exit, 'done', 'A', '--outcome', 'The total is worked out from its parts');
      r.config(`check: ${check}`);
      r.issue('A', { scope: `[${source}]` });
      r.commit();
      r.ok('claim', 'A');

      r.write(source, code('2 + 3'));
      await arm(0, 'verify', '--accept-failures');
      assert.deepEqual(r.read('.armature/known-failures.md').match(/^- .*/gm), [`- \`${old}\``]);
      const refusal = await done(1);
      assert.ok(refusal.includes(`Not among the known failures: ${broken}.`), refusal);
      assert.match(refusal, /First error:\n(?:.*\n){0,3}.*got 5/);
      assert.match(r.read(/Whole output: (.*)/.exec(refusal)[1]), /long broken/);

      r.write(source, code('2 * ('));
      const unloaded = await done(1);
      assert.match(unloaded, /cannot excuse it: .*(?:did not load|does not compile|names no failing test)/);
      assert.match(unloaded, /SyntaxError|unclosed delimiter/);

      r.write(source, code('2 * 3'));
      assert.match(await done(0), /already-failing.*rounds/);
    });
  }
});
