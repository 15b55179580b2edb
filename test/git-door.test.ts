import assert from 'node:assert/strict';
import { test } from 'node:test';
import { contentsAt, hashFiles, listFiles } from '../lib/git/changes.ts';
import { recentCommits } from '../lib/git/history.ts';
import { findBlobs, readBlobs } from '../lib/git/objects.ts';
import { nameOfHead } from '../lib/git/ref-files.ts';
import { currentBranch, getSetting, isAncestor, mergeBase, resolveCommit } from '../lib/git/refs.ts';
import { gitVersionFault } from '../lib/git/version.ts';
import { repo } from './support/repo.ts';
import { script } from './support/team.ts';

const ABSENT = '1234567890'.repeat(4);

/** The same repository, with a script in git's place. */
function withGit(r, body) {
  script(r, '../fake/git', `#!/bin/sh\n${body}\n`);
  return r.with({ PATH: r.path('../fake') });
}

test('a failed or short answer from git throws', () => {
  const r = repo({ init: false });
  const answers = [
    ['echo broken >&2; exit 128', (git) => getSetting(git, 'user.name'), /broken/],
    ['kill -9 $$', (git) => isAncestor(git, 'HEAD', 'HEAD'), /merge-base failed/],
    ['exit 0', (git) => mergeBase(git, 'HEAD', 'HEAD'), /incomplete/],
    ["printf 'a\\0b'", listFiles, /incomplete/],
    [`echo ${ABSENT}`, (git) => contentsAt(git, 'HEAD', ['a', 'b']), /incomplete/],
    ['exit 0', (git) => hashFiles(git, ['README.md']), /incomplete/],
    [`printf '${ABSENT} blob 9\\nhalf\\n'`, (git) => findBlobs(git, [ABSENT]), /incomplete/],
  ];
  for (const [body, ask, error] of answers) assert.throws(() => ask(withGit(r, body)), error, body);
  assert.throws(() => readBlobs(r, [ABSENT]), /cannot read the stored file/);
});

test('what is honestly absent is no failure', () => {
  const r = repo({ init: false, files: { 'src/a.js': 'a\n' } });
  const names = ['HEAD:src', 'HEAD:none', 'HEAD:src/a.js'];
  assert.deepEqual(names.map(readBlobs(r, names)), [undefined, undefined, Buffer.from('a\n')]);
  assert.deepEqual([isAncestor(r, ABSENT, 'HEAD'), mergeBase(r, ABSENT, 'HEAD')], [false, undefined]);
  r.sh('git checkout -q --orphan new');
  assert.deepEqual([resolveCommit(r, 'HEAD'), currentBranch(r), recentCommits(r, 5, 'x')], [undefined, 'new', []]);
});

test('packed refs and a detached head are read without git', () => {
  const r = repo({ init: false });
  const head = r.sh('git branch task/T10 && git pack-refs --all && git rev-parse HEAD');
  const noGit = withGit(r, 'exit 128');
  const tips = ['task/T10', 'task/T1', 'task'].map((name) => resolveCommit(noGit, `refs/heads/${name}`));
  assert.deepEqual([nameOfHead(r.dir, 0), ...tips], [head, head, undefined, undefined]);
  r.sh('git checkout -q --detach');
  assert.deepEqual([resolveCommit(noGit, 'HEAD'), currentBranch(noGit)], [head, undefined]);
});

test('issues can be read and noted on a machine without git', () => {
  const r = repo();
  r.issue('T1');
  const noGit = r.with({ PATH: r.path('none') });
  assert.deepEqual(noGit.ready(), ['T1']);
  noGit.ok('note', 'T1', '--msg', 'Seen from a container');
  r.ok('note', 'T1', '--msg', 'Seen at home');
  assert.match(noGit.ok('show', 'T1'), /from a container[\s\S]*ada.*at home/);
});

test('init and doctor warn of an old git', () => {
  const r = repo({ init: false });
  const old = withGit(r, `[ "$1" = version ] && echo git version 2.30.2 || exec '${r.sh('command -v git')}' "$@"`);
  for (const command of ['init', 'doctor']) assert.match(old.arm(command).text, /2\.30\.2 is too old[\s\S]*2\.31/);
});

test('a git that is too old or missing is named', () => {
  const r = repo({ init: false, git: false });
  const fault = (version) => gitVersionFault(withGit(r, `echo 'git version ${version}'`));
  for (const old of ['2.30.2', '2.9.5', '1.99.0']) assert.match(fault(old).fix, /2\.31 or later/);
  for (const fine of ['2.31.0', '2.39.3 (Apple Git-146)', '2.100.0.windows.1', '3.0.0']) assert.ok(!fault(fine));
  assert.match(gitVersionFault(r.with({ PATH: r.path('none') })).message, /not installed/);
});
