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
    'mail-1 blocked',
    'master-1 open  9',
  ]);
  assert.match(r.text('TASK-002'), /priority: high[\s\S]*A receipt is sent once[\s\S]*size: small/);
  assert.deepEqual([r.rules(), r.ready()], [['missing-blocker'], ['TASK-002', '2.1']]);
});

test('beads: `related` does not block; comments and unknown fields are kept; a bad line is counted', () => {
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
  assert.deepEqual([read, written, unmapped.map(({ where }) => where)], [5, 4, ['issues.jsonl:3']]);
  assert.deepEqual(shape(r), ['bd-1 open', 'bd-2 done', 'bd-3 open bd-1 bd-2', 'bd-4 blocked']);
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
      ['assign', 'B', 24, 'b', { assigned_to: 'kim' }],
      ['dag-transition', 'B', 24, 'b', { to: 'verified' }],
    ),
  );
  assert.match(r.ok('init') + r.ok('doctor'), /arm import \.armature[\s\S]*arm import \.armature/);
  assert.match(r.ok('import', '.armature'), /2 written[\s\S]*GONE, which was never created/);
  assert.equal(r.show('B').assignee, 'kim');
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

test('current beads data: what blocks, what is not ready, and what is no issue', () => {
  const r = repo();
  const issue = (id, fields = {}) => ({ _type: 'issue', id, title: `Do ${id}`, status: 'open', ...fields });
  const edges = (...pairs) => ({ dependencies: pairs.map(([type, depends_on_id]) => ({ type, depends_on_id })) });
  r.write(
    'issues.jsonl',
    jsonl(
      issue('a', { labels: ['db'], assignee: 'kim', defer_until: '2020-01-01T00:00:00Z' }),
      issue('if-a-fails', edges(['conditional-blocks', 'a'])),
      issue('after-a', edges(['waits-for', 'a'])),
      issue('spawner', { status: 'closed' }),
      issue('spawned', edges(['parent-child', 'spawner'])),
      issue('gather', edges(['waits-for', 'spawner'])),
      issue('last-child', edges(['parent-child', 'spawner'], ['waits-for', 'spawner'])),
      issue('later', { defer_until: '2099-01-01T00:00:00.123456789-08:00' }),
      issue('shelved', { status: 'deferred' }),
      issue('pin', { status: 'pinned' }),
      issue('flagged', { pinned: true, labels: [{ name: 'x' }] }),
      issue('template', { is_template: true }),
      { _type: 'memory', key: 'db', value: 'We use Postgres' },
    ),
  );
  assert.match(r.ok('import', 'issues.jsonl'), /12 written[\s\S]*this memory is no issue[\s\S]*only if a fails/);
  assert.deepEqual([r.ready(), r.rules()], [['a', 'spawned'], []]);
  assert.deepEqual(r.ready('--label', 'db', '--assignee', 'kim'), ['a']);
  assert.match(r.text('flagged'), /reason: It is pinned in beads[\s\S]*source_labels:\n {2}- name: x/);
  r.write('issues.jsonl', jsonl(issue('new'), '{"id": "cut', {}));
  r.fails(1, /1 to write[\s\S]*Skipped: 2/, 'import', 'issues.jsonl', '--dry-run');
  r.fails(1, /1 written/, 'import', 'issues.jsonl');
});

test('an import exits 1 only when what it left out may be an issue', () => {
  const r = repo();
  const create = ['create', 'A', 10, 'b', { title: 'Form' }];
  r.write('old/sources/manifest.json', '{"entries": {"spec": {}}}');
  r.write('old/ops/a.log', jsonl(create, '["note","A",17'));
  assert.match(r.ok('import', 'old'), /1 written[\s\S]*a.log:2: not imported[\s\S]*spec has no usable ID/);
  r.write('old/sources/manifest.json', '{"entr');
  assert.match(r.ok('import', 'old'), /manifest.json: not imported/);
  for (const torn of ['["create","B",1', '["cre', '["note","A",1["create","B",11,"b",{}]']) {
    r.write('old/ops/a.log', jsonl(create, torn));
    r.fails(1, /Skipped: 1/, 'import', 'old');
  }
  r.write('issues.jsonl', jsonl({ id: 'b1', title: 'Mail' }, '{"_type":"memory","key":"d'));
  assert.match(r.ok('import', 'issues.jsonl'), /Read 1 beads issue: 1 written[\s\S]*issues.jsonl:2: not imported/);
  r.write('issues.jsonl', jsonl({ id: 'b1', title: 'Mail' }, '{"_type":"memory","key":"d{"id":"b2"}'));
  r.fails(1, /Skipped: 1/, 'import', 'issues.jsonl');
});

test("a context backlog's epic files give all their tasks, and orchestrate points to them", () => {
  const r = repo();
  const files = {
    'by-epic/E1-login.md': [
      '# Epic E1: Logins\n\n**Status:** In Progress (1/3 complete)\n\n## Tasks\n',
      '| ID | Title | Priority |\n|---|---|---|\n| TASK-002 | Expire | High |\n| TASK-003 | Warn | Low |\n',
      '### TASK-001: Form\n\n**Status:** ✅ Complete | **Size:** S\n',
      '### TASK-002: Expire\n\n- Status: ready\n- Labels: auth, api\n- Depends on: TASK-001\n',
      '**Acceptance Criteria:**\n- [ ] An idle login is refused\n\n#### AC-1: Not a task\n',
      '## Risks\n\n- RISK-1: Clocks differ\n\n```\n### TASK-009: A sample\n```',
    ],
    'epic-mail.md': [
      '# Mail\n\n- [x] MAIL-1: Sender\n- [ ] MAIL-2: Receipts\n  Blocked by: TASK-002\n- [ ] TASK-004: Own file',
    ],
    'pay.md': [
      '# Pay\n\n## Task 1: Cart\n## Status: ready\n\n## Task 2: Card\n## Status: ready\n### Dependencies\n- Task 1',
    ],
    'TASK-004-bounce.md': ['# TASK-004: Bounces\n\n## Status: ready\n## Assignee: kim'],
    'ready.md': ['# Ready\n\n## TASK-004: Bounces\nStatus: ready'],
  };
  for (const [name, lines] of Object.entries(files)) r.write(`context/backlog/${name}`, `${lines.join('\n')}\n`);
  assert.match(r.ok('orchestrate', '--dry-run'), /no issues.*`arm import context\/backlog --from context-backlog`/);
  assert.match(r.ok('import', 'context/backlog'), /11 written[\s\S]*ready.md: not a task file/);
  assert.deepEqual(shape(r), [
    'E1 open',
    'MAIL-1 done epic-mail',
    'MAIL-2 open epic-mail TASK-002',
    'TASK-001 done E1',
    'TASK-002 open E1 TASK-001',
    'TASK-003 open E1',
    'TASK-004 open epic-mail',
    'epic-mail open',
    'pay open',
    'pay-1 open pay',
    'pay-2 open pay pay-1',
  ]);
  const { priority, labels, acceptance } = r.show('TASK-002');
  assert.deepEqual([priority, labels, acceptance], ['high', ['auth', 'api'], ['An idle login is refused']]);
  assert.deepEqual([r.show('E1').checklist, r.show('TASK-004').assignee, r.rules()], [[], 'kim', []]);
  assert.equal(r.json('import', '.').unchanged, 11);
  assert.doesNotMatch(r.ok('orchestrate', '--dry-run'), /arm import/);
});

test('a task file that is numbered after its epic is no epic', () => {
  const r = repo();
  r.write('context/backlog/E1-001-cart.md', '# Cart\n\n## Status: ready\n');
  r.write('context/backlog/E1-T2-pay.MD', '# E1-T2: Pay\n\n## Status: ready\n');
  r.ok('import', '.');
  assert.deepEqual(r.ready(), ['E1-001', 'E1-T2']);
});

test('beads: a gate is no work, link types are read in any case, and a missing export is named', () => {
  const r = repo();
  r.write('.beads/metadata.json', '{}');
  for (const args of [['.'], ['.beads', '--from', 'beads'], ['.beads/issues.jsonl']])
    assert.throws(() => r.ok('import', ...args), /bd export/);
  const needs = (type, depends_on_id) => [{ type, depends_on_id }];
  r.write(
    '.beads/issues.jsonl',
    jsonl(
      { id: 'a', title: 'Approval', issue_type: 'gate' },
      { id: 'b', title: 'Drop it', dependencies: needs('Blocks', 'a') },
      { id: 'c', title: 'Waits', status: 'blocked', dependencies: needs('BLOCKS', 'b') },
      { id: 'd', title: 'Later', status: 'deferred', dependencies: needs('blocks', 'b') },
    ),
  );
  r.ok('import', '.');
  assert.deepEqual([shape(r), r.ready()], [['a blocked', 'b open  a', 'c open  b', 'd blocked  b'], []]);
  r.ok('unlink', '--source', 'b', '--dep', 'a');
  assert.deepEqual(r.ready(), ['b']);
});

test('Task Master: neither the subtasks of a done task nor work in review is ready', () => {
  const r = repo();
  const subtasks = ['pending', 'cancelled'].map((status) => ({ title: status, status }));
  const tasks = [
    { title: 'Login', status: 'done', subtasks },
    { title: 'Logout', status: 'review' },
    { title: 'Audit', status: 'pending', dependencies: [2] },
  ];
  r.write('tasks.json', JSON.stringify({ tasks }));
  r.ok('import', 'tasks.json');
  assert.deepEqual([shape(r), r.ready()], [['1 done', '1.1 done 1', '1.2 cancelled 1', '2 blocked', '3 open  2'], []]);
});

test('Backlog.md: its own folder and last status are followed, and comments become notes', () => {
  const comments = (text) => `Mine.\n\n## Comments\n\n<!-- COMMENTS:BEGIN -->\n${text}\n<!-- COMMENTS:END -->\n`;
  for (const [config, folder, path] of [
    ['backlog.config.yml', 'pm/work', '.'],
    ['backlog.config.yml', 'pm/work', 'pm/work'],
    ['backlog/config.yml', 'backlog', '.'],
  ]) {
    const r = repo();
    r.write(config, 'statuses: ["To Do", "Live Now"]\nbacklog_directory: pm/work\n');
    const written =
      'author: kim\ncreated: 2025-01-01 09:30\n---\nTwo\nlines\n---\ncreated: 2025-01-02 09:30\n---\nMore\n---';
    r.write(`${folder}/tasks/t-1 - A.md`, `---\nstatus: live now\n---\n${comments(written)}`);
    r.write(`${folder}/tasks/t-2 - B.md`, `---\nstatus: To Do\n---\n${comments('Written by hand')}`);
    assert.deepEqual([r.json('import', path).unmapped, shape(r)], [[], ['t-1 done', 't-2 open']]);
    assert.deepEqual(r.json('export').issues.find(({ id }) => id === 't-1').log, [
      { time: '2025-01-01T09:30:00Z', worker: 'kim', text: 'Two\nlines', note: true },
      { time: '2025-01-02T09:30:00Z', worker: 'unknown', text: 'More', note: true },
    ]);
    assert.doesNotMatch(r.text('t-1'), /COMMENTS/);
    assert.match(r.text('t-2'), /Written by hand/);
  }
});

test('work that is blocked only by a dependency is open, and work with another reason stays blocked', () => {
  const r = repo();
  const statuses = ['ready', 'blocked', '🚫 Blocked (by T-1)', 'blocked (legal)', 'on hold'];
  for (const [at, status] of statuses.entries())
    r.write(
      `context/backlog/T-${at + 1}.md`,
      `# Work\n\n**Status:** ${status}\n${at ? '**Dependencies:** T-1\n' : ''}`,
    );
  r.write('context/backlog/T-6.md', '# Work\n\n**Status:** blocked\n**Blocked by:** T-1, legal sign-off\n');
  r.ok('import', 'context/backlog');
  assert.equal(r.show('T-6').reason, 'It waits for: legal sign-off');
  assert.deepEqual(shape(r).slice(0, 5), [
    'T-1 open',
    'T-2 open  T-1',
    'T-3 open  T-1',
    'T-4 blocked  T-1',
    'T-5 blocked  T-1',
  ]);
});
