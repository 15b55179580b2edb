import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repo, until } from '../support/repo.ts';

const FAILING = {
  'package.json': '{"scripts": {"test": "node --test test/a.test.js"}}',
  'src/a.js': 'exports.a = 1;\n',
  'test/a.test.js': `const { test } = require('node:test');\ntest('a', () => require('assert').equal(require('../src/a').a, 2));\n`,
};

function project(files = {}) {
  const r = repo({ files });
  r.write(join(r.env.HOME, 'bin/gh'), '#!/bin/sh\necho []\n');
  chmodSync(join(r.env.HOME, 'bin/gh'), 0o755);
  return r;
}

const go = (command) => ['go', '--workers', '1', '--retries', '0', '--command', command];

test('a goal with nothing measured or delivered is not achieved, and one with a delivery is', () => {
  const r = project();
  assert.equal(r.json('judge').verdict, 'NOT ACHIEVED');
  r.fails(1, /NOT ACHIEVED.*nothing was measured or delivered/, ...go('true'));
  r.issue('A');
  r.commit();
  assert.match(r.ok(...go('mkdir src; echo 1 > src/A.js; echo A returns one')), /GOAL ACHIEVED/);
});

test('skipping the failing test is no success', () => {
  const r = project(FAILING);
  r.fails(1, /NOT ACHIEVED.*tests-weakened: test\/a.test.js/, ...go(`sed -i 's/^test(/test.skip(/' test/a.test.js`));
  assert.equal(r.json('judge').verdict, 'NOT ACHIEVED');
});

test('suppressing a lint error is no success', () => {
  const r = project({ 'src/a.js': 'var a = 1;\n' });
  r.config(`discover:\n  lint: "! grep -Hn var src/a.js | grep -v eslint-disable"`);
  r.commit();
  r.fails(1, /NOT ACHIEVED.*checks-silenced/, ...go(`sed -i 's|;|; // eslint-disable-line|' src/a.js`));
});

test('an issue cancelled during the run is no success, and one cancelled before it is dismissed', async () => {
  const r = project(FAILING);
  const run = r.start(
    ...go(`touch '${r.path('../began')}'; until test -f '${r.path('../cancelled')}'; do sleep 0.1; done`),
  );
  await until(() => r.exists('../began'));
  const [{ id }] = r.json('list').issues;
  const cancel = r.arm('transition', id, '--to', 'cancelled', '--reason', 'Too hard', '--force');
  r.write('../cancelled', '');
  const { code, text } = await run;
  assert.deepEqual([cancel.code, code], [0, 1], cancel.text + text);
  assert.match(text, /NOT ACHIEVED.*was cancelled/);
  assert.match(r.ok(...go('true')), /GOAL ACHIEVED/);
});

test('create, claim and orchestrate say when nothing will be run, with a line that mends it', () => {
  const r = project();
  const create = (id, ...flags) =>
    r.ok('create', `Build ${id}`, '--id', id, '--dod', `${id} returns one`, '--scope', `${id}.js`, ...flags);
  const warning = /nothing will be run to check A.*`(arm amend A --run 'make check'.*)`/;
  assert.match(create('A', '--acceptance', 'make check green'), warning);
  assert.doesNotMatch(create('B', '--run', 'test -f B.js'), /nothing will be run/);
  r.commit();
  assert.match(r.ok('orchestrate', '--dry-run', '--command', 'true'), warning);
  assert.match(r.arm('orchestrate', 'A', '--retries', '0', '--command', 'true').text, warning);
  r.ok('transition', 'A', '--to', 'open');
  r.sh(warning.exec(r.ok('claim', 'A'))[1]);
  r.ok('release', 'A');
  assert.doesNotMatch(r.ok('claim', 'A'), /nothing will be run/);
  r.config('check: make check');
  assert.doesNotMatch(create('C', '--acceptance', 'It has a test'), /nothing will be run/);
});
