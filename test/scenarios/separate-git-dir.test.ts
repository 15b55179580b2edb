import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

function cloned() {
  const origin = repo();
  origin.issue('T1');
  origin.commit();
  origin.sh('git clone -q --separate-git-dir ../git-dir . ../clone');
  return origin.in('../clone');
}

test('the worktrees of a checkout with a separate git dir share its store, also after it moves', () => {
  const r = cloned();
  const tree = r.worktree('two');
  r.as('one').ok('claim', 'T1');
  assert.match(tree.as('two').arm('claim', 'T1').text, /one/);
  tree.sh('mv ../clone ../moved');
  tree.in('../moved').ok('list');
  tree.ok('create', '--id', 'T2', '--title', 'Second');
  assert.ok(tree.exists('../moved/.armature/issues/T2.md'));
});

test('a worktree that cannot find the main checkout refuses, until `arm init` has run there', () => {
  const r = cloned();
  const tree = r.worktree('two');
  tree.fails(1, /`arm init` in the main checkout/, 'claim', 'T1');
  tree.fails(1, /`arm init` in the main checkout/, 'init');
  r.ok('init');
  tree.ok('claim', 'T1');
  assert.match(r.read('.armature/issues/T1.md'), /status: in-progress/);
});
