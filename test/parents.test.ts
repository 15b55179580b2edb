import assert from 'node:assert/strict';
import { test } from 'node:test';
import { issueText, repo } from './support/repo.ts';

/** The epic E holds the story S, which holds A and B. All are done, and A and B changed one file. */
function finished() {
  const r = repo();
  const done = { status: 'done', outcome: 'The cart adds up its lines' };
  r.issue('E', { type: 'epic', ...done });
  r.issue('S', { type: 'story', parent: 'E', ...done });
  for (const id of ['A', 'B']) r.issue(id, { parent: 'S', scope: '[src/cart.js]', ...done });
  return r;
}

const statuses = (r) => ['S', 'E'].map((id) => r.show(id).status);

for (const [how, ...args] of [
  ['reopened', 'reopen', 'A'],
  ['created', 'create', 'Totals', '--parent', 's'],
  ['moved there', 'amend', 'LOOSE', '--parent', 'S'],
]) {
  test(`a child that is ${how} reopens the done issues above it, and says so`, () => {
    const r = finished();
    r.issue('LOOSE');
    const { err } = r.arm(...args);
    assert.match(err, /S was done, and is open again: its child \S+ is (open|draft)/);
    assert.match(err, /E was done, and is open again: its child S is open/);
    assert.deepEqual(statuses(r), ['open', 'open']);
    assert.match(r.text('S'), /reopened: its child .*the outcome was: The cart adds up/);
  });
}

test("an agent's new file reopens the story too, and the agent hears of it", () => {
  const r = finished();
  const answer = r.agent().write(r.file('N'), issueText('N', { parent: 'S' }));
  assert.match(JSON.stringify(answer), /S was done, and is open again/);
  assert.deepEqual(statuses(r), ['open', 'open']);
});

test('a finished child leaves the story done, and an open one that no hook saw is a warning', () => {
  const r = finished();
  r.issue('OLD', { status: 'cancelled' });
  r.ok('amend', 'OLD', '--parent', 'S');
  assert.deepEqual([statuses(r), r.warnings()], [['done', 'done'], []]);
  r.issue('N', { parent: 'S' });
  r.fails(1, /N is open, but its parent S is done[\s\S]*arm reopen S/, 'validate', '--strict');
});

test('cancelling an epic names what is open under it, with a command that cancels them', () => {
  const r = finished();
  r.ok('reopen', 'A');
  const [, command] = /under E: A, S\. .*`(.*)`/.exec(r.ok('cancel', 'E', '--reason', 'Dropped')) ?? [];
  assert.equal(r.show('A').status, 'open');
  assert.doesNotMatch(r.sh(`${command} 2>&1`), /Still unfinished/);
  const after = ['S', 'A', 'B'].map((id) => r.show(id).status);
  assert.deepEqual(after, ['cancelled', 'cancelled', 'done']);
});

test('two finished tasks that shared a file are no overlap, and two open ones are', () => {
  const r = finished();
  const passes = () => r.json('audit', 'S').checks.find(({ name }) => name === 'scope overlap').passed;
  assert.equal(passes(), true);
  r.ok('reopen', 'A', 'B');
  assert.equal(passes(), false);
});
