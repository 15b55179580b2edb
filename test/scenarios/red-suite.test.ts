import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';

const LIST = '.armature/known-failures.md';
const RED = "require('node:test')('the *mail*  __server__ is not found', () => { throw new Error('not found'); });\n";

function accepted(settings = '') {
  const r = repo({ files: { 'test/mail.test.js': RED } });
  r.config(`check: node --test\n${settings}`);
  r.commit('settings');
  r.ok('verify', '--accept-failures');
  return r;
}

test('a plan advances on a list that Prettier has rewritten', () => {
  const r = accepted('plan_check: true');
  r.write(LIST, `${r.read(LIST).trimEnd()} (flaky) ${'and a long note '.repeat(5)}\n`);
  r.sh(`'${PROJECT}/node_modules/.bin/prettier' --prose-wrap always --print-width 30 --write ${LIST}`);
  r.ok('plan', 'init', 'cache', '--goal', 'Cache prices', '--phase', 'Write', '--phase', 'Document');
  r.ok('plan', 'approve');
  assert.match(r.ok('plan', 'advance'), /already-failing: .*\*mail\* __server__/);
});

test('a run on a red target names the command, and merges once the failure is accepted', () => {
  const r = accepted();
  const list = r.read(LIST);
  const run = () => r.arm('orchestrate', '--command', 'mkdir -p src && echo 1 > src/A.js').text;
  r.issue('A');
  r.write(LIST, '');
  r.commit();
  assert.match(r.arm('orchestrate', '--command', 'true').text, /already fails.*arm verify --accept-failures/);
  r.write(LIST, list);
  r.issue('B', { scope: '[src/A.js]' });
  r.ok('cancel', 'A', '--reason', 'B replaces it');
  r.commit();
  const said = run();
  assert.doesNotMatch(said, /already fails/);
  assert.equal(r.show('B').status, 'merged', said);
  assert.match(said, /already-failing: .*mail/);
});

const TESTS = `import unittest, shop
class Shop(unittest.TestCase):
    def test_one(self): self.assertEqual(shop.one, 1)
    def test_mail(self): self.fail("no server")
`;
const skip = spawnSync('python3', ['-c', 'import venv']).status !== 0 && 'Python is not installed';

for (const venv of ['.venv', '../outside']) {
  test(`an editable install in ${venv} does not bring the work into the comparison`, { skip }, () => {
    const files = { '.gitignore': '.venv\n__pycache__\n', 'src/shop.py': 'one = 1\n', 'tests/test_shop.py': TESTS };
    const r = repo({ files });
    const python = venv === '.venv' ? '.venv/bin/python' : r.path(`${venv}/bin/python`);
    r.sh(`python3 -m venv --without-pip ${venv}`);
    r.write(`${r.sh(`echo ${venv}/lib/*/site-packages`)}/__editable__.shop.pth`, `${r.path('src')}\n`);
    r.config(`check: ${python} -m unittest discover -s tests`);
    r.write('src/shop.py', 'one = 22\n');
    r.ok('verify', '--accept-failures');
    assert.match(r.read(LIST), /test_mail/);
    assert.doesNotMatch(r.read(LIST), /test_one/);
  });
}
