import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { at, repo } from '../support/repo.ts';

const SUBMODULE = 'git -c protocol.file.allow=always submodule -q';
const TEST = "test('adds', () => {\n  assert.equal(add(1, 2), 3);\n});\n";
const FINISH = ['transition', 'T1', '--to', 'done', '--outcome', 'Built it with a test'];

/** `libs/core` is a submodule, and has `deep é` as one of its own. */
function superproject(scope) {
  const r = repo();
  const deep = repo({ init: false, files: { 'd.txt': 'd1\n' } });
  const lib = repo({ init: false, files: { 'a.txt': 'v1\n', 'add.test.js': TEST, '.gitignore': 'out/\n' } });
  lib.sh(`${SUBMODULE} add '${deep.dir}' 'deep é'`);
  lib.commit();
  r.sh(`${SUBMODULE} add '${lib.dir}' libs/core && ${SUBMODULE} update --init --recursive`);
  r.issue('T1', { scope, acceptance: '[{run: "true"}]' });
  r.commit();
  r.sh('git branch -f main');
  return r;
}

const deliveredPaths = (r) => r.show('T1').delivered.map((line) => line.replace(/^\w+ /, ''));

test('an edit in a submodule is judged by its path from the top, from outside and inside', () => {
  const r = superproject('[libs/core/a.txt]');
  r.config('protect: [libs/core/secret.txt]');
  r.with({ CLAUDE_CODE_SESSION_ID: 's1' }).in('libs/core').ok('claim', 'T1');
  for (const agent of [r.agent(), r.in('libs/core/deep é').agent()]) {
    const refusal = (file) => agent.write(r.path(file), 'x\n').deny;
    assert.equal(refusal('libs/core/a.txt'), undefined);
    assert.equal(refusal('libs/core/out/built.js'), undefined);
    assert.match(refusal('libs/core/b.txt'), /out-of-scope.*libs\/core\/b\.txt/);
    assert.match(refusal('libs/core/deep é/d.txt'), /out-of-scope/);
    assert.match(refusal('libs/core/secret.txt'), /protected/);
  }
});

test('the gate charges changes in submodules, committed there or not, and not those from before the claim', () => {
  const r = superproject('[libs/core/a.txt]');
  r.sh('git config submodule.libs/core.ignore all');
  r.write('libs/core/mine.txt', 'from before\n');
  r.ok('claim', 'T1');
  r.write('libs/core/a.txt', 'v2\n');
  r.write('libs/core/deep é/d.txt', 'd2\n');
  r.fails(1, /libs\/core\/deep é\/d\.txt/, ...FINISH);
  r.in('libs/core/deep é').commit();
  r.fails(1, /libs\/core\/deep é\/d\.txt/, ...FINISH);
  r.in('libs/core/deep é').sh('git reset -q --hard HEAD^');
  r.in('libs/core').sh('git commit -qam v2');
  r.in('libs/core').done('T1');
  assert.deepEqual(deliveredPaths(r), ['libs/core/a.txt']);
});

test('a receipt outlasts a commit in the submodule, and not an edit there', () => {
  const r = superproject('[libs/core]');
  const own = r.with({ CLAUDE_CODE_SESSION_ID: 's1' });
  const done = () => r.text('T1').replace('status: in-progress', 'status: done\noutcome: It holds version two now');
  own.ok('claim', 'T1');
  r.write('libs/core/a.txt', 'v2\n');
  own.ok('verify', 'T1');
  r.write('libs/core/a.txt', 'broken\n');
  assert.match(r.agent().write(r.file('T1'), done()).deny, /arm verify/);
  r.write('libs/core/a.txt', 'v2\n');
  r.in('libs/core').commit();
  assert.equal(r.agent().write(r.file('T1'), done()).deny, undefined);
});

test('a command that changes only a submodule is work for the Stop gate', () => {
  const r = superproject('[libs/core]');
  const agent = r.in('libs/core').agent();
  agent.bash('arm claim T1');
  agent.stop();
  agent.hook('UserPromptSubmit', { prompt: 'What does it do?' });
  agent.bash('cat a.txt');
  assert.equal(agent.stop().block, undefined);
  agent.hook('UserPromptSubmit', { prompt: 'Go on' });
  agent.bash('echo v2 > a.txt');
  assert.match(agent.stop().block, /T1/);
});

test('a test that is skipped in a submodule is a caveat', () => {
  const r = superproject('[libs/core]');
  r.ok('claim', 'T1');
  r.replace('libs/core/add.test.js', 'test(', 'test.skip(');
  r.in('libs/core').commit();
  assert.match(r.done('T1'), /tests-weakened.*libs\/core\/add\.test\.js/);
});

test('a delivery has landed once the pointers have, also when the files changed again', () => {
  const r = superproject('[libs/core]');
  const tree = r.worktree('feature');
  tree.sh(`${SUBMODULE} update --init --recursive`);
  tree.ok('claim', 'T1');
  tree.sh("rm libs/core/README.md && echo v2 > libs/core/a.txt && echo d2 > 'libs/core/deep é/d.txt'");
  tree.done('T1');
  tree.in('libs/core/deep é').commit();
  tree.in('libs/core').commit();
  r.fails(1, /libs\/core\/a\.txt/, 'merged', 'T1');
  tree.commit();
  tree.sh('cd libs/core && echo v3 > a.txt && git commit -qam later');
  tree.commit();
  r.sh('git merge -q feature');
  r.ok('merged', 'T1');
});

test('a deletion has not landed just because the submodule cannot be read', () => {
  const r = superproject('[libs/core]');
  r.ok('claim', 'T1');
  r.sh('rm libs/core/a.txt');
  r.done('T1');
  r.sh('git submodule -q deinit -f libs/core');
  r.fails(1, /libs\/core\/a\.txt/, 'merged', 'T1');
});

test('a submodule with a store keeps it, and a plain nested repository stays apart', () => {
  const r = superproject('[src]');
  r.ok('claim', 'T1');
  const lib = at(r.path('libs/core'), r.env);
  lib.ok('init');
  lib.issue('L1');
  assert.deepEqual(lib.in('deep é').ready(), ['L1']);
  r.sh('git init -q inner && echo x > inner/x.txt && echo x > src');
  r.in('inner').fails(3, /no Armature store/, 'list');
  r.done('T1');
  assert.deepEqual(deliveredPaths(r), ['src']);
});

test('a repository with no submodules is never asked about any', () => {
  const r = repo();
  r.issue('T1');
  r.write('../bin/git', `#!/bin/sh\necho "$*" >> '${r.path('../calls')}'\nexec '${r.sh('command -v git')}' "$@"\n`);
  chmodSync(r.path('../bin/git'), 0o755);
  const watched = r.with({ PATH: `${r.path('../bin')}:${r.env.PATH}` });
  watched.ok('claim', 'T1');
  r.write('src/T1.js', 'x\n');
  watched.done('T1');
  assert.match(r.read('../calls'), /hash-object/);
  assert.doesNotMatch(r.read('../calls'), /ls-tree|--stage|gitmodules|armature\.home/);
});
