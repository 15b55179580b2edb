import assert from 'node:assert/strict';
import { test } from 'node:test';
import { script, team } from '../support/team.ts';

const THREE = { T1: {}, T2: {}, T3: {} };
const onRemote = (r) => r.sh('git -C ../remote.git ls-tree --name-only _armature:issues').split('\n');

test('a loss of most issues reaches the remote by no command, and --restore undoes it', () => {
  const [a] = team(1, THREE);
  a.sh('rm .armature/issues/T[12].md');
  a.fails(1, /delete 2 files for everybody: issues\/T1.md[\s\S]*--restore/, 'sync');
  a.fails(1, /delete 2 files/, 'claim', 'T3');
  assert.equal(onRemote(a).length, 3);
  assert.match(a.ok('sync', '--restore'), /^Restored 2 files: .*T1.md.*\nNothing came in; nothing to push/);
  assert.deepEqual([a.ready(), onRemote(a).length], [['T1', 'T2', 'T3'], 3]);
});

test('--allow-deletions pushes them, and counts only once', () => {
  const [a, b] = team(2, THREE);
  a.sh('rm .armature/issues/T[12].md && arm sync --allow-deletions');
  b.ok('sync');
  assert.deepEqual(b.ready(), ['T3']);
  for (const id of ['T1', 'T2']) a.issue(id);
  a.sh('arm sync && rm .armature/issues/T[12].md');
  a.fails(1, /delete 2 files/, 'sync');
});

test('one rm, renamed files and a reverted decomposition need no flag', () => {
  const [a] = team(1, THREE);
  a.sh('rm .armature/issues/T3.md && arm sync');
  a.sh('cd .armature/issues && mv T1.md T1-a.md && mv T2.md T2-b.md && arm sync');
  const issues = ['A', 'B', 'C'].map((id) => ({ id, title: `Build ${id}`, dod: `${id} returns`, scope: [`${id}.js`] }));
  a.write('../plan.json', JSON.stringify({ issues }));
  a.sh('arm decompose-apply --plan ../plan.json && arm sync');
  assert.equal(onRemote(a).length, 5);
  a.sh('arm decompose-revert --plan ../plan.json && arm sync');
  assert.deepEqual(onRemote(a), ['T1-a.md', 'T2-b.md']);
});

test("init mends a deleted store folder, and leaves the user's absent worktree alone", () => {
  const [a] = team(1, THREE);
  a.sh('git worktree add -q --detach ../disk/armature-review && mv ../disk ../unmounted && rm -rf .armature');
  a.sh('arm init && arm sync && mv ../unmounted ../disk && git -C ../disk/armature-review status');
  assert.deepEqual([a.ready(), onRemote(a).length], [['T1', 'T2', 'T3'], 3]);
});

for (const failing of ['cat-file', 'update-ref', 'read-tree']) {
  test(`an init whose git ${failing} fails is finished by the next, with nothing deleted`, () => {
    const [a] = team(1, THREE);
    const real = a.sh('command -v git');
    a.sh('git clone -q ../remote.git ../second');
    const b = a.in('../second');
    script(a, `${a.env.HOME}/bin/git`, `#!/bin/sh\ntest "$1" = ${failing} && exit 128\nexec ${real} "$@"\n`);
    b.fails(1, new RegExp(`git ${failing} failed`), 'init');
    b.sh('rm $HOME/bin/git');
    b.sh('arm init && arm sync');
    assert.deepEqual([b.ready(), onRemote(a).length], [['T1', 'T2', 'T3'], 3]);
    assert.equal(b.sh('git worktree list').split('\n').length, 2);
  });
}
