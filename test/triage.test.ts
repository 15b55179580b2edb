import assert from 'node:assert/strict';
import { test } from 'node:test';
import { amend, claimNext, createIssue, list, ready } from '../lib/index.ts';
import { mergeFields } from '../lib/issues/team/merge-fields.ts';
import { repo } from './support/repo.ts';

const unreadValues = (r) => r.warnings().filter((rule) => rule === 'unread-value').length;
const ids = (issues) => issues.map(({ id }) => id);

test('labels, an assignee and a date are set, shown and taken off again', () => {
  const r = repo();
  r.sh('arm create --id A --title Cart --label ui,UI --label api --assignee ana --defer 2099-01-01');
  assert.match(r.ok('show', 'A'), /labels: +ui, api\nassignee: +ana\ndefer: +2099-01-01/);
  r.sh('arm amend A --label docs --remove-label API --assignee bo');
  const [exported] = r.json('export').issues;
  assert.deepEqual([exported.labels, exported.assignee, exported.defer], [['ui', 'docs'], 'bo', '2099-01-01']);
  r.fails(2, /not a date/, 'amend', 'A', '--defer', '2099-02-30');
  r.fails(2, /not a date/, 'create', 'Mail', '--defer', '01/02/2099');
  r.fails(2, /--label needs a name/, 'amend', 'A', '--label', '');
  r.ok('amend', 'A', '--remove-label', 'ui,docs', '--assignee', '', '--defer', '');
  assert.doesNotMatch(r.text('A'), /^(labels|assignee|defer):/m);
  assert.match(r.text('A'), /amended labels "ui, docs" -> ""; assignee "bo" -> ""/);
});

test('list, ready and claim --next take the same filters', () => {
  const r = repo();
  r.issue('A', { labels: '[ui, api]', assignee: '["@Ana", "@bo"]' });
  r.issue('B', { labels: 'ui, docs', priority: 'high' });
  r.issue('C', { assignee: 'bo', priority: 'low' });
  assert.deepEqual(r.ready('--label', 'UI'), ['B', 'A']);
  assert.deepEqual(r.ready('--label', 'ui', '--label', 'api'), ['A']);
  assert.deepEqual(r.ready('--assignee', ''), ['B']);
  assert.deepEqual(ids(r.json('list', '--assignee', 'ana').issues), ['A']);
  assert.deepEqual(ids(list(r.ws(), { priority: ['high', 'low'] })), ['B', 'C']);
  assert.match(r.ok('ready', '--label', 'none'), /No unfinished task matches the filters/);
  r.fails(2, /go with --next/, 'claim', 'A', '--assignee', 'bo');
  assert.equal(r.json('claim', '--next', '--assignee', 'bo', '--priority', 'low').id, 'C');
  assert.equal(claimNext(r.as('other').ws(), { labels: ['api'] }).issue.id, 'A');
});

test('deferred work, and all under it, is ready from its date on', () => {
  const r = repo();
  r.issue('S', { type: 'story', defer: '2099-01-01' });
  r.issue('A', { parent: 'S' });
  r.issue('B', { defer: '2099-06-01T09:00+02:00' });
  r.issue('C', { defer: '2020-01-01' });
  assert.match(r.ok('ready', '--explain'), /A: its ancestor S is deferred until 2099-01-01[\s\S]*B: it is deferred/);
  assert.deepEqual(r.json('ready', '--waves').stuck, ['A', 'B']);
  assert.deepEqual(ids(r.json('list', '--deferred').issues), ['A', 'B', 'S']);
  r.fails(1, /arm amend B --defer ""/, 'claim', 'B');
  const readyAt = (time) => ids(ready({ ...r.ws(), now: () => new Date(time).getTime() }));
  assert.deepEqual(readyAt('2098-12-31T23:59'), ['C']);
  assert.deepEqual(readyAt('2099-01-01T00:00'), ['A', 'C']);
  assert.deepEqual(readyAt('2099-06-01T07:00Z'), ['A', 'B', 'C']);
  assert.throws(() => createIssue(r.ws(), { title: 'Mail', defer: 'soon' }), /not a date/);
  assert.equal(amend(r.ws(), 'B', { defer: '', labels: ['ui'] }).defer, undefined);
});

test('a date typed by hand is read if it has one meaning, and is a finding otherwise', () => {
  const r = repo();
  const read = {
    '2999/03/01': '2999-03-01',
    '2999-3-1': '2999-03-01',
    '29990301': '2999-03-01',
    'March 1, 2999': '2999-03-01',
    '1st Sept. 2999': '2999-09-01',
    '25.12.2999': '2999-12-25',
    '12/25/2999': '2999-12-25',
    '2999-03-01 9:00 UTC': '2999-03-01T09:00Z',
  };
  const unread = ['01/02/2999', '2999/02/30', '1/3/99', 'March 2999', 'next week', '2999-03-01 25:00'];
  for (const [at, defer] of Object.keys(read).entries()) r.issue(`R${at}`, { defer });
  for (const [at, defer] of unread.entries()) r.issue(`U${at}`, { defer });
  const dates = r.json('list', '--deferred').issues.map(({ defer }) => defer);
  assert.deepEqual(dates, Object.values(read));
  assert.equal(unreadValues(r), unread.length);
  r.fails(1, /U0.md:\d+: .*`defer: 01\/02\/2999` cannot be read/, 'validate', '--strict');
  r.ok('amend', 'R0', '--defer', '2 May 2999');
  assert.match(r.text('R0'), /^defer: "?2999-05-02/m);
});

test('a misspelt key or kind of caveat is a warning, and a key of your own is none', () => {
  const r = repo();
  r.issue('A', { allow: '[test-weakened, forced]', blockedBy: 'B', estimate: '3d' });
  r.issue('B', { status: 'cancelled', defer: 'soon' });
  assert.deepEqual([unreadValues(r), r.rules()], [2, []]);
  assert.match(r.ok('validate'), /`allow: test-weakened` names no kind of caveat/);
});

test('a value of another shape breaks nothing, and is never overwritten', () => {
  const r = repo();
  r.issue('A', { labels: '{ team: core }', assignee: '[{ login: ana }]', defer: 'true' });
  assert.deepEqual([r.ready(), r.rules(), r.ready('--label', 'core')], [['A'], [], []]);
  assert.equal(unreadValues(r), 3);
  assert.match(r.ok('show', 'A'), /`defer` holds "true", which is not a date/);
  for (const flag of ['--label', '--assignee'])
    r.fails(1, /would be lost[\s\S]*rename that key/, 'amend', 'A', flag, 'x');
  r.fails(1, /would be lost/, 'amend', 'A', '--defer', '');
  r.sh('arm amend A --priority high && arm claim A');
  assert.match(r.text('A'), /labels: \{ team: core \}\nassignee: \[\{ login: ana \}\]\ndefer: true\n/);
  assert.deepEqual(r.json('export').issues[0].extra.labels, { team: 'core' });
});

test("a merge joins both sides' labels, and records two assignees or two values of another shape", () => {
  const merged = mergeFields(
    { labels: 'a, b' },
    { labels: 'a, c', assignee: 'ana' },
    { labels: 'a, b, d', assignee: 'bo' },
  );
  assert.deepEqual(merged.fields, { labels: ['a', 'c', 'd'], assignee: 'ana' });
  assert.deepEqual(merged.conflicts, ['assignee: kept "ana", and the other side had "bo"']);
  const maps = mergeFields({}, { labels: { team: 'a' } }, { labels: { team: 'b' } });
  assert.deepEqual([maps.fields.labels, maps.conflicts.length], [{ team: 'a' }, 1]);
});
