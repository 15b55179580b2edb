import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { PROJECT } from '../support/repo.ts';

const COUNTED = `echo $ARM_ISSUE >> $OUT/runs; ${HONEST}`;
const statuses = (r) => r.json('list').issues.map(({ status }) => status);

test('issues in a row that fail with no change pause the run, stay open, and go last on resume', () => {
  const r = backlog({ A: {}, B: {}, C: {}, D: {} });
  const worker = `test -f $OUT/up || { echo Kaputt; exit 3; }; ${HONEST}`;
  const summary = r.json('orchestrate', '--retries', '0', '--command', worker);
  assert.match(summary.stopped, /3 issues in a row.*Kaputt/);
  assert.deepEqual([statuses(r), summary.issues.map(({ attempts }) => attempts)], [Array(4).fill('open'), [0, 0, 0]]);
  r.write('../up', '');
  r.ok('resume');
  assert.deepEqual(features(r), ['D', 'A', 'B', 'C']);
});

test('a passing error costs no attempt', () => {
  const r = backlog({ A: {} });
  const worker = `test -f $OUT/once || { touch $OUT/once; echo 429 Too Many Requests; exit 1; }; ${HONEST}`;
  const [{ status, attempts }] = r.json('orchestrate', '--retries', '0', '--command', worker).issues;
  assert.deepEqual([status, attempts], ['merged', 1]);
});

test('a worker that merely prints the words of an outage while it works is retried, and blocked', () => {
  const r = backlog({ A: {} });
  const worker = 'mkdir -p src; echo 41 > src/A.js; echo Error: rate limit exceeded; exit 1';
  const { stopped, issues } = r.json('orchestrate', '--retries', '1', '--command', worker);
  assert.deepEqual([stopped, issues[0].status, issues[0].attempts], [undefined, 'blocked', 2]);
});

test('`arm go` stops at an outage, and resumes', () => {
  const r = backlog({ A: {} });
  const worker = `test -f $OUT/up || { echo Usage limit reached; exit 1; }; ${HONEST}`;
  r.fails(1, /STOPPED.*Usage limit reached/, 'go', '--command', worker);
  r.write('../up', '');
  r.ok('resume');
  assert.deepEqual(features(r), ['A']);
});

test('signing is tried before any agent, and work that it fails later is merged by `resume` alone', () => {
  const r = backlog({ A: {} });
  r.sh('git config gpg.program false && git config commit.gpgsign true');
  r.fails(1, /no agent was started.*sign/, 'orchestrate', '--command', `${COUNTED}; git config commit.gpgsign true`);
  r.sh('git config commit.gpgsign false');
  r.fails(1, /ended early.*sign/, 'resume');
  r.sh('git config commit.gpgsign false');
  r.ok('resume');
  assert.deepEqual([features(r), r.read('../runs')], [['A'], 'A\n']);
});

test("husky's hooks run: a refusal of the code is retried, and one of our message is not", () => {
  const hooks = {
    '.husky/pre-commit': '! grep -r debugger src\n',
    '.husky/commit-msg': 'test ! -f src/A.js || test -f "$OUT/lenient"\n',
  };
  const r = backlog({ A: {} }, { files: hooks });
  r.sh(`node '${join(PROJECT, 'node_modules/husky/bin.js')}'`);
  const worker = `${COUNTED}; grep -q 'pre-commit script failed' || echo debugger >> src/A.js`;
  r.fails(
    1,
    /commit-msg hook refused our commit message/,
    'orchestrate',
    '--setup',
    'touch litter',
    '--command',
    worker,
  );
  r.write('../lenient', '');
  assert.doesNotMatch(r.ok('resume'), /is kept/);
  assert.deepEqual([r.read('src/A.js'), r.read('../runs')], ['42\n', 'A\nA\n']);
});

test("a hook's missing tool is not the worker's failure", () => {
  const r = backlog({ A: {} });
  r.write('.git/hooks/pre-commit', '#!/bin/sh\nno-such-linter\n');
  chmodSync(r.path('.git/hooks/pre-commit'), 0o755);
  r.fails(1, /pre-commit hook cannot run in a worktree.*no-such-linter/, 'orchestrate', '--command', COUNTED);
  assert.deepEqual([statuses(r), r.read('../runs')], [['open'], 'A\n']);
});

test('a setup that fails stops the run and blocks nothing', () => {
  const r = backlog({ A: {}, B: {} });
  const setup = 'test ! -f $OUT/offline';
  r.fails(
    1,
    /ended early.*setup command/,
    'orchestrate',
    '--setup',
    setup,
    '--command',
    `touch $OUT/offline; ${HONEST}`,
  );
  assert.deepEqual(statuses(r), ['merged', 'open']);
  r.sh('rm ../offline');
  r.ok('resume');
  assert.deepEqual(features(r), ['A', 'B']);
});

test('a run folder that is deleted under a worker is named, and the work is kept', () => {
  const r = backlog({ A: {} });
  r.fails(1, /run was deleted during the run/, 'orchestrate', '--command', `${COUNTED}; git -C '${r.dir}' clean -qfdx`);
  r.ok('resume');
  assert.deepEqual([features(r), r.read('../runs')], [['A'], 'A\n']);
});
