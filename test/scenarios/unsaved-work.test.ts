import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { addWorktree, removeIfSaved } from '../../lib/git/worktrees.ts';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { repo } from '../support/repo.ts';

test('a worktree is removed only if all in it is saved, whatever hides it from `git status`', () => {
  const r = repo({ files: { '.gitignore': 'inner\n' }, init: false });
  r.sh('git config status.showUntrackedFiles no');
  const states = [
    ['echo 1 > notes.md', /notes.md/],
    ['git update-index --assume-unchanged README.md && echo 1 >> README.md', /README.md/],
    ['git update-index --skip-worktree README.md && echo 1 >> README.md', /README.md/],
    ['git checkout -q --detach && git commit -qm idea --allow-empty', /detached commit/],
    ['git worktree add -q --detach inner', /another worktree/],
    ['git update-index --assume-unchanged README.md && git checkout -q --detach', undefined],
    ['git update-index --skip-worktree README.md && rm README.md', undefined],
  ];
  for (const [index, [command, reason]] of states.entries()) {
    const worktree = r.worktree(`w${index}`);
    worktree.sh(command);
    assert.match(removeIfSaved(r, worktree.dir) ?? '', reason ?? /^$/, command);
    assert.equal(worktree.exists('.'), reason !== undefined, command);
  }
});

test("a vanished worktree of ours is made again, and the user's on an unmounted disk stays", () => {
  const r = backlog({ A: {} });
  const ours = r.path('.armature-worktrees/B');
  addWorktree(r, ours, 'task/B', 'HEAD');
  r.sh('git worktree add -q -b task/A ../disk/A && mv ../disk ../away && rm -r .armature-worktrees');
  addWorktree(r, ours, 'task/B', 'HEAD');
  r.fails(1, /unmounted disk/, 'worktree', 'A');
  assert.match(r.ok('cleanup'), /Kept .*unmounted disk/);
  assert.equal(r.sh('mv ../away ../disk && git -C ../disk/A branch --show-current'), 'task/A');
});

for (const options of ['--squash', '--no-commit --no-ff -s ours']) {
  test(`work lands beside the target's new commit with mergeOptions ${options}`, () => {
    const r = backlog({ A: {} });
    for (const branch of ['work', 'task/A']) r.sh(`git config branch.${branch}.mergeOptions '${options}'`);
    r.sh('git config pull.twohead ours');
    const rival = `(cd '${r.dir}' && echo theirs > README.md && git commit -qm theirs README.md)`;
    r.ok('orchestrate', '--retries', '0', '--command', `${HONEST}; ${rival}`);
    assert.equal(r.sh('git show work:src/A.js work:README.md; git status --porcelain'), '42\ntheirs');
  });
}

test('an issue is not merged when a hook takes the target back', () => {
  const r = backlog({ A: {} });
  r.write('.git/hooks/post-merge', '#!/bin/sh\ngit reset -q --keep ORIG_HEAD\n');
  chmodSync(r.path('.git/hooks/post-merge'), 0o755);
  r.fails(1, /A blocked: .*work does not hold/, 'orchestrate', '--command', HONEST);
  assert.deepEqual([features(r), r.sh('git show task/A:src/A.js')], [[], '42']);
});

test("a run commits its own issues and the new ones that they need, and nobody else's edits", () => {
  const r = backlog({ B: {} });
  r.issue('S', { type: 'story' });
  r.issue('A', { parent: 'S' });
  r.issue('C');
  r.sh('echo Half a thought >> .armature/issues/B.md && git add .armature/issues/B.md');
  r.ok('orchestrate', 'A', '--command', HONEST);
  assert.equal(r.sh('git status --porcelain'), 'M  .armature/issues/B.md\n?? .armature/issues/C.md');
});
