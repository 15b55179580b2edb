import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

function blocked(...ids) {
  const r = repo();
  for (const id of ids) r.issue(id, { status: 'blocked', reason: 'No credit' });
  return r;
}

test('a batch is reopened with one command, and one ID still answers with the issue itself', () => {
  const r = blocked('A', 'B', 'C');
  assert.equal(r.ok('transition', 'A', 'b', 'B', '--to', 'open'), 'A is open.\nB is open.\n');
  assert.deepEqual(r.ready(), ['A', 'B']);
  assert.equal(r.json('transition', 'C', '--to', 'open').status, 'open');
});

test('a name that is no issue changes nothing', () => {
  const r = blocked('A', 'B');
  r.fails(3, /typo/, 'transition', 'A', 'typo', 'B', '--to', 'open');
  r.fails(2, /Two issues/, 'transition', '--issue', 'A', 'B', '--to', 'open');
  assert.deepEqual(r.ready(), []);
});

test('an issue that is refused is named, and the others move', () => {
  const r = blocked('B');
  r.issue('A', { status: 'draft', dod: undefined });
  const { issues, refused } = r.json('transition', 'A', 'B', '--to', 'open');
  assert.deepEqual([issues.map(({ id }) => id), refused.map(({ id }) => id)], [['B'], ['A']]);
  r.fails(1, /A is unchanged:\n.*dod[\s\S]*B is open/, 'transition', 'A', 'B', '--to', 'open');
});

test("other tools' words are answered with the command that does it here", () => {
  const r = repo({ init: false, git: false });
  r.fails(2, /`arm orchestrate`/, 'work');
  r.fails(2, /`arm orchestrate --parallel`/, 'parallel', '--max-workers', '3');
  r.fails(2, /`arm init --yes`/, 'setup');
});
