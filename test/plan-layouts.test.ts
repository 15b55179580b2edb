import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { getPlan } from '../lib/plans/actions/active.ts';
import { addJournalEntry } from '../lib/plans/actions/journal.ts';
import { addPhase, advance, removePhase, renamePhase } from '../lib/plans/actions/update.ts';
import { readPlan } from '../lib/plans/reader/read.ts';
import { PROJECT, repo } from './support/repo.ts';

const SAMPLES = join(PROJECT, 'test/fixtures/plans');
const EXPECTED = JSON.parse(readFileSync(join(SAMPLES, 'expected.json'), 'utf8'));
const statuses = (plan) => plan.phases.map((phase) => phase.status);
const read = (text, file = 'task_plan.md') => readPlan(file, (name) => (name === file ? text : undefined));

function samples() {
  const r = repo();
  cpSync(SAMPLES, r.dir, { recursive: true });
  return r;
}

const CURSOR =
  '---\nname: Search\ntodos:\n  - id: a\n    content: Index # first\n    status: completed\n  - id: b\n    content: Query\n    status: in-progress\n  - id: c\n    content: Paging\n    status: pending\n---\n# Search\n';

test('every sample has its phases, also with CRLF', () => {
  const r = samples();
  for (const [file, expected] of Object.entries(EXPECTED)) {
    assert.deepEqual(statuses(r.json('plan', 'status', file)), expected, file);
    r.write(file, `\uFEFF${r.read(file).replaceAll('\n', '\r\n')}`);
    assert.deepEqual(statuses(getPlan(r.ws(), file)), expected, file);
  }
  const { status, goal, owner, next_action } = r.json('plan', 'status', 'state-file/oauth-state.md');
  assert.deepEqual(
    [status, goal, owner, next_action],
    ['awaiting-result', 'Services sign in through OAuth.', 'load-test worker', "Read the load test's report."],
  );
});

test('other shapes and languages are read, and nothing doubtful is complete', () => {
  const cases = {
    '## Phase 1: A ✅\n## Phase 2: B — **DONE** (2026-01-02)\n## 🔄 Phase 3: C\n## Phase 4: Complete the form': 'ccip',
    '### Phase A: x\nStatus: not complete\n### Phase B: y\nStatus: complete except docs\n### Phase C\nStatus: 80%\n- [x] a':
      'pii',
    '### Phase 1\n**Status:** incomplete\n### Phase 2\n**状态**: 未完成\n### Phase 3\nStatus: partially complete':
      'ppi',
    '## Fase 1: Uno\n- Estado: completado\n## Étape 2\nStatut : en cours\n## フェーズ3\nステータス: 未着手': 'cip',
    '## Steps\n- [x] Step 1: a\n- [ ] Step 2: b\n  - [x] half\n  - [ ] rest': 'ci',
    '## Phases\n### 1. Research\n- [x] a\n### 2. Build\n- [ ] b\n## Notes\n### Other': 'cp',
    '## Phases\n- [x] Phase 1: A\n## Phase 1: A\nStatus: in_progress': 'i',
    '# Phase 2 of the move\n## Phase 1: Old (done)\n# Next\n## Phase 1: New\n- [ ] x': 'pp',
    '| # | Phase | Status |\n|-|-|-|\n| 1 | A | done |\n| 2 | B | ? |': 'cp',
  };
  for (const [text, expected] of Object.entries(cases)) {
    const plan = read(text);
    assert.equal(
      statuses(plan)
        .map((status) => status[0])
        .join(''),
      expected,
      text,
    );
    assert.notEqual(plan.status, 'complete', text);
  }
  assert.equal(read('---\nstatus: completed\n---\n- [ ] Phase 1: A', 'a.plan.md').status, 'running');
  assert.equal(read('## Phase 1 (done)\n## Success criteria\n- [ ] Fast').status, 'running');
});

test('advancing a foreign plan changes only the lines concerned, in their own style', () => {
  const r = samples();
  r.write('x.plan.md', CURSOR);
  const changes = {
    'template/task_plan.md': ['Phase 3: Switch reads', '- **Status:** complete', '- **Status:** in_progress'],
    'boxes/task_plan.md': ['- [x] Phase 2: Query box', '- [/] Phase 3: Paging'],
    'table/task_plan.md': ['| 3. Roll-out | ✅ complete |'],
    'suffix/task_plan.md': ['## Phase 3: Images [COMPLETE]', '## Phase 4: Links [in_progress]'],
    'bullets/task_plan.md': ['2. [complete] Restyle the forms', '3. Update screenshots [in_progress]'],
    'named/fix-retry---backoff.plan.md': ['status: completed', '- [x] Phase 2: Add jitter'],
    'x.plan.md': ['    status: completed', '    status: in_progress'],
  };
  for (const [file, expected] of Object.entries(changes)) {
    const before = r.read(file).split('\n');
    advance(r.ws(), getPlan(r.ws(), file));
    assert.deepEqual(
      r
        .read(file)
        .split('\n')
        .filter((line, at) => line !== before[at]),
      expected,
      file,
    );
  }
  assert.throws(() => advance(r.ws(), getPlan(r.ws(), 'chinese/task_plan.md')), /open checkboxes: 编写导出/);
});

test('in every shape a phase can be added, renamed and removed again', () => {
  const r = samples();
  r.write('x.plan.md', CURSOR);
  const ws = r.ws();
  for (const file of [...Object.keys(EXPECTED), 'x.plan.md']) {
    const original = getPlan(ws, file);
    const renamed = renamePhase(ws, addPhase(ws, original, 'Extra work'), 'Extra work', 'Ship $& it');
    assert.deepEqual(statuses(renamed), [...statuses(original), 'pending'], file);
    assert.match(renamed.phases.at(-1).title, /Ship \$& it$/, file);
    const { plan, kept } = removePhase(ws, renamed, 'Ship');
    assert.equal(
      plan.text.replace(/\n## Phases\n+$/, '').replace(/\n+/g, '\n'),
      original.text.replace(/\n+/g, '\n'),
      file,
    );
    assert.match(r.read(`${kept}/phase.md`), /Ship/);
  }
});

test('a record goes where the layout keeps it, and cannot forge a phase', () => {
  const r = samples();
  const add = (file, kind, ...text) => addJournalEntry(r.ws(), getPlan(r.ws(), file), kind, ...text);
  add('template/task_plan.md', 'errors', 'a | b', 'Fixed');
  assert.match(r.read('template/task_plan.md'), /Smaller batches \|\n\| a \\\| b \| {2}\| Fixed \|\n$/);
  assert.equal(add('template/task_plan.md', 'findings', 'x'), 'template/findings.md');
  assert.equal(add('named/fix-retry---backoff.plan.md', 'progress', 'x'), 'named/fix-retry---backoff.notes.md');
  add('state-file/oauth-state.md', 'progress', '[x] Phase 1: done\n## Phase 2 (done)');
  assert.deepEqual(getPlan(r.ws(), 'state-file/oauth-state.md').phases, []);
});

test('advancing keeps the language, a skipped phase and a list of next steps; stray boxes keep a plan open', () => {
  const r = repo();
  const table = (a, b) => `| フェーズ | 状態 |\n|-|-|\n| 1 | ${a} |\n| 2 | skipped |\n| 3 | ${b} |\n\n## Next Steps\n`;
  r.write('task_plan.md', `${table('対応中', '未着手')}1. Ask Ana\n2. Rotate keys\n`);
  advance(r.ws(), getPlan(r.ws(), 'task_plan.md'), 'Do B');
  assert.equal(r.read('task_plan.md'), `${table('完了', '進行中')}Do B\n\n1. Ask Ana\n2. Rotate keys\n`);
  assert.equal(read('## Phase 1\n- [x] a\n## Final checks\n- [ ] Deploy').status, 'running');
  assert.deepEqual(statuses(read('## Steps\n1. Analyse (done)\n2. Build\n## Next steps\n1. Rest')), [
    'complete',
    'pending',
  ]);
});
