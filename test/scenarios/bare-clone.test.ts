import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

function firstWorktree() {
  const origin = repo();
  origin.issue('T1');
  origin.commit();
  origin.sh('git clone -q --bare . ../bare.git && git -C ../bare.git worktree add -q ../one work');
  return origin.in('../one');
}

test('the only worktree of a bare clone holds the store, and keeps it when others are added', () => {
  const one = firstWorktree();
  one.ok('list');
  one.worktree('two').ok('claim', 'T1');
  assert.match(one.read('.armature/issues/T1.md'), /status: in-progress/);
});

test('a fresh bare clone with two worktrees refuses until one is chosen', () => {
  const one = firstWorktree();
  const two = one.worktree('two');
  for (const tree of [one, two]) tree.fails(1, /`arm init` in the worktree that should hold it/, 'claim', 'T1');
  two.ok('init');
  one.ok('claim', 'T1');
  assert.match(two.read('.armature/issues/T1.md'), /status: in-progress/);
});
