import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PROJECT, repo } from './support/repo.ts';

function withSamples() {
  const r = repo();
  cpSync(join(PROJECT, 'test/fixtures/imports'), r.path('in'), { recursive: true });
  r.commit();
  return r;
}

const jsonl = (...records) =>
  records.map((record) => (typeof record === 'string' ? record : JSON.stringify(record))).join('\n');
const shape = (r) =>
  r
    .json('list')
    .issues.map(({ id, status, parent, blocked_by }) => [id, status, parent ?? '', blocked_by.join()].join(' ').trim())
    .sort();

test('Backlog.md: folders, invalid YAML, a renamed prefix and a duplicate ID', () => {
  const r = withSamples();
  r.write(
    'in/backlog/archive/tasks/shop-2 - Old.md',
    '---\nid: SHOP-2\ntitle: Old\ntitle: Older\nstatus: To Do\n---\nMy words.\n',
  );
  r.commit();
  assert.match(r.ok('import', 'in/backlog', '--dry-run'), /Read 4 backlog-md issues: 4 to write/);
  assert.equal(r.sh('git status --porcelain'), '');
  const report = r.json('import', 'in/backlog');
  assert.deepEqual(
    [report.written, report.renamed, report.unmapped.length],
    [4, [{ from: 'SHOP-2', to: 'SHOP-2-2' }], 1],
  );
  assert.deepEqual(shape(r), ['SHOP-1 done', 'SHOP-2 open', 'SHOP-2-2 cancelled', 'SHOP-2.1 open SHOP-2 SHOP-1']);
  assert.match(r.text('SHOP-1') + r.text('SHOP-2-2'), /"@kim"[\s\S]*title: Older[\s\S]*My words/);
  assert.deepEqual([r.show('SHOP-2.1').acceptance, r.rules()], [['A declined card shows the reason'], []]);
  r.commit();
  assert.deepEqual([r.json('import', 'in/backlog').unchanged, r.sh('git status --porcelain')], [4, '']);
  r.ok('claim', '--next');
  assert.ok(r.warnings().includes('contract'));
});

test('Task Master, tagged or not, and context/backlog', () => {
  const r = withSamples();
  r.fails(2, /several trackers/, 'import', 'in');
  r.ok('import', 'in/taskmaster-tagged.json');
  r.ok('import', 'in', '--from', 'context-backlog');
  r.write('tasks.json', JSON.stringify({ tasks: [{ id: 1, title: 'Plain', dependencies: [9] }] }));
  assert.match(r.ok('import', 'tasks.json'), /1 as master-1[\s\S]*refers to 9, which is not in the source/);
  assert.deepEqual(shape(r), [
    '1 done',
    '2 open  1',
    '2.1 in-progress 2',
    '2.2 blocked 2 2.1',
    'TASK-001 done',
    'TASK-002 open  TASK-001',
    'mail-1 in-progress',
    'master-1 open  9',
  ]);
  assert.match(r.text('TASK-002'), /priority: high[\s\S]*A receipt is sent once[\s\S]*size: small/);
  assert.deepEqual([r.rules(), r.ready()], [['missing-blocker'], ['TASK-002', '2.1', 'mail-1']]);
});

test('beads: only `blocks` blocks; comments and unknown fields are kept; a bad line is counted', () => {
  const r = repo();
  const edge = (type, depends_on_id) => ({ type, depends_on_id });
  const comments = [{ author: 'kim', text: 'Two\nlines', created_at: '2025-01-01T10:00:00+02:00' }];
  r.write(
    '.beads/issues.jsonl',
    jsonl(
      { id: 'bd-1', title: 'Epic', issue_type: 'epic', status: 'open' },
      { id: 'bd-2', title: 'Done', status: 'closed', close_reason: 'Shipped the form' },
      '{"id": "bd-9", "tit',
      {
        id: 'bd-3',
        title: 'Work',
        issue_type: 'chore',
        priority: 0,
        comments,
        labels: ['ui'],
        scope: 'big',
        dependencies: [edge('parent-child', 'bd-1'), edge('blocks', 'bd-2'), edge('related', 'bd-4')],
      },
      { id: '../bd 4', title: 'Odd', status: 'pinned' },
    ),
  );
  const { read, written, unmapped } = r.json('import', '.');
  assert.deepEqual([read, written, unmapped.map(({ where }) => where)], [5, 4, ['issues.jsonl:3', 'issues.jsonl:5']]);
  assert.deepEqual(shape(r), ['bd-1 open', 'bd-2 done', 'bd-3 open bd-1 bd-2', 'bd-4 open']);
  const { priority, extra, log } = r.json('export').issues.find(({ id }) => id === 'bd-3');
  assert.deepEqual(
    [priority, log],
    ['critical', [{ time: '2025-01-01T08:00:00Z', worker: 'kim', text: 'Two\nlines', note: true }]],
  );
  assert.deepEqual(extra, {
    labels: ['ui'],
    source_scope: 'big',
    source_priority: '0',
    source_type: 'chore',
    links: ['related bd-4'],
  });
});

test("the Go Armature's logs are offered, and replayed in time order across workers", () => {
  const r = repo({ init: false });
  r.write(
    '.armature/ops/a.log',
    jsonl(
      ['transition', 'A', 30, 'a', { to: 'done', outcome: 'Built the form' }],
      ['link', 'B', 12, 'a', { dep: 'A', rel: 'blocked_by' }],
      ['note', 'GONE', 40, 'a', { msg: 'x' }],
    ),
  );
  r.write(
    '.armature/ops/b.log',
    jsonl(
      ['create', 'A', 10, 'b', { title: 'Form', scope: ['old/a.go, b.go'] }],
      ['create', 'B', 11, 'b', { title: 'Mail', confidence: 'draft' }],
      ['claim', 'A', 20, 'b', { ttl: 60 }],
      ['amend', 'A', 21, 'b', { acceptance: [{ type: 'test', cmd: 'go test' }] }],
      ['scope-rename', 'A', 22, 'b', { old_path: 'old', new_path: 'new' }],
      ['decision', 'A', 23, 'b', { topic: 'db', choice: 'SQL' }],
      ['dag-transition', 'B', 24, 'b', { to: 'verified' }],
    ),
  );
  assert.match(r.ok('init') + r.ok('doctor'), /arm import \.armature[\s\S]*arm import \.armature/);
  assert.match(r.ok('import', '.armature'), /2 written[\s\S]*GONE, which was never created/);
  const a = r.show('A');
  assert.deepEqual(
    [shape(r), a.scope, a.outcome, a.decisions[0].choice],
    [['A done', 'B open  A'], ['new/a.go', 'b.go'], 'Built the form', 'SQL'],
  );
  assert.deepEqual([r.rules(), r.json('doctor').findings, r.exists('.armature/ops/a.log')], [[], [], true]);
});

test('a second tracker of the same format is no repeat of the first', () => {
  const r = repo();
  r.write('a.json', '{"tasks": [{"id": 1, "title": "Cart"}]}');
  r.write('b.json', '{"tasks": [{"id": 1, "title": "Mail"}, {"id": 2, "title": "Send", "dependencies": [1]}]}');
  r.sh('arm import a.json && arm import b.json && arm import b.json');
  assert.deepEqual(shape(r), ['1 open', '2 open  master-1', 'master-1 open']);
});
