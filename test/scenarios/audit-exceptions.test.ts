import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import yaml from 'js-yaml';
import { runAction } from '../support/action.ts';
import { PROJECT, repo } from '../support/repo.ts';

const STRICT = ['audit', '--since', 'trunk', '--strict'];
const testFile = (name) => `test('${name}', () => {\n  assert.equal(1 + 1, 2);\n});\n`;
const ALLOW = ['--allow', 'nothing-changed'];

/** `plan` is committed on `trunk`, and the branch `feature` is checked out. */
function branch(plan = (_) => {}) {
  const files = Object.fromEntries(['a', 'b', 'c'].map((name) => [`test/${name}.test.js`, testFile(name)]));
  const r = repo({ files, branch: 'trunk' });
  r.config('require: []');
  plan(r);
  r.sh('git add -A && git commit -qm plan && git checkout -qb feature');
  return r;
}

function answer(r, ...amendment) {
  r.ok('claim', 'Q');
  if (amendment.length) r.ok('amend', 'Q', ...amendment, '--reason', 'It needs no code');
  r.ok('done', 'Q', '--outcome', 'The Postgres queue is enough');
  r.commit();
}

test('a branch may answer a question, as long as it changes nothing outside the store', () => {
  const r = branch();
  r.ok('create', 'Which queue?', '--id', 'Q', ...ALLOW);
  answer(r);
  assert.match(r.ok(...STRICT), /nothing-changed \(allowed\)/);
  r.write('queue.js', 'export {};\n');
  r.commit();
  r.fails(1, /nothing-changed \(serious\)/, ...STRICT);
});

for (const [what, contract, amendment, passes] of [
  ['a question that is allowed under its claim passes', [], ALLOW, true],
  ['an issue with no work and no allowance fails', [], [], false],
  ['an issue with a scope is no question', ['--scope', 'src'], ALLOW, false],
  ['an issue with a command is no question', ['--run', 'test -d test'], ALLOW, false],
  ['an answer excuses no other weakening', ['--dod', 'A queue is chosen'], [...ALLOW, '--dod', 'Any'], false],
  ['an answer excuses no other allowance', [], [...ALLOW, '--allow', 'tests-weakened'], false],
]) {
  test(what, () => {
    const r = branch((r) => r.ok('create', 'Which queue?', '--id', 'Q', ...contract));
    answer(r, ...amendment);
    assert.match(r.arm(...STRICT).text, passes ? /branch passes/ : /does not pass/);
  });
}

test('a reviewer accepts the caveats of one issue at a time, or all, and they are still shown', () => {
  const r = branch((r) => {
    r.config('require: []\nrefuse: [tests-weakened]');
    for (const id of ['a', 'b']) r.ok('create', 'Drop a test', '--id', id, '--scope', `test/${id}.test.js`);
  });
  const skip = (name) => r.replace(`test/${name}.test.js`, 'test(', 'test.skip(');
  for (const id of ['a', 'b']) {
    const done = ['done', id, '--outcome', 'The test for the old browser is skipped'];
    r.ok('claim', id);
    skip(id);
    r.fails(1, new RegExp(`strict audit then fails.*--accept ${id}`), ...done);
    r.ok('amend', id, '--allow', 'tests-weakened', '--reason', 'An old browser');
    r.ok(...done);
    r.commit();
  }
  r.fails(1, /--accept ID/, ...STRICT);
  r.fails(1, /\(accepted\): test\/a.*\(serious\): test\/b/s, ...STRICT, '--accept', 'a');
  r.fails(1, /--accept x names no issue/, ...STRICT, '--accept', 'x');
  const both = [...STRICT, '--accept', 'A', '--accept', 'b'];
  assert.match(r.ok(...both), /tests-weakened \(accepted\): test\/b/);
  skip('c');
  r.commit();
  r.fails(1, /\(serious\): test\/c/, ...both);
  assert.equal(r.json(...STRICT, '--accept', 'all').caveats[0].accepted, true);
  const workflow = 'jobs: {audit: {steps: [{with: {fetch-depth: 0}}, {with: {strict: true, since: trunk}}]}}';
  const { output, summary } = runAction(r, workflow, 'trunk', {}, 'all');
  assert.match(output, /::notice file=test\/c.*exit 0$/s);
  assert.match(summary, /\(accepted\): test\/c/);
  r.fails(2, /--since/, 'audit', 'a', '--accept', 'a');
});

test("the action finds the label in the event, and in a merge queue asks for the pull request's", () => {
  const r = repo();
  const { steps } = yaml.safeLoad(readFileSync(join(PROJECT, 'action.yml'), 'utf8')).runs;
  r.write('step.sh', steps.find(({ id }) => id === 'label').run);
  r.write(
    'bin/gh',
    '#!/bin/sh\ncase "$2" in */pulls/7) echo Accepted;; */pulls/8) echo not-accepted;; *) exit 1;; esac\n',
  );
  const run = (env) =>
    r
      .with({ LABEL: 'accepted', LABELLED: 'false', QUEUE_REF: '', GITHUB_OUTPUT: 'out', ...env })
      .sh('chmod +x bin/gh; : >out; PATH="$PWD/bin:$PATH" bash -eo pipefail step.sh && cat out');
  const queued = (number) => run({ QUEUE_REF: `refs/heads/gh-readonly-queue/pr-1-fixes/pr-${number}-0a1b2c` });
  assert.match(run({ LABELLED: 'true' }), /accept=all/);
  assert.match(queued(7), /accept=all/);
  for (const output of [run({}), queued(8), queued(9)]) assert.doesNotMatch(output, /accept=/);
  assert.match(queued(9), /::warning::.*pull-requests: read/);
});
