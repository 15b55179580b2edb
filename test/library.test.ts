import assert from 'node:assert/strict';
import { test } from 'node:test';
import matter from 'gray-matter';
import { parseDocument } from '../lib/files/frontmatter.ts';
import * as arm from '../lib/index.ts';
import { repo } from './support/repo.ts';

const PLAN = `# Invoices

## Phases

### Phase 1: Schema
- [ ] Add the table
- **Status:** in_progress

### Phase 2: Backfill
- [ ] Copy the rows
- **Status:** pending
`;

test('plans are read, checked and advanced as the commands do it, with no store', async () => {
  const r = repo({ init: false, files: { 'task_plan.md': PLAN, 'web/task_plan.md': PLAN.replace('Invoices', 'Web') } });
  assert.throws(() => r.ws(), { code: 'not-found' });
  const ws = r.ws({ allowNoStore: true });
  assert.deepEqual(arm.readPlan(ws), r.json('plan', 'status'));
  assert.equal(arm.readPlan(r.in('web').ws({ allowNoStore: true }), 'task_plan.md').title, 'Web');
  assert.throws(() => arm.readPlan(ws, 'gone.md'), { code: 'not-found' });

  const findings = arm.checkPlan(ws, PLAN, 'light').map((finding) => ({ ...finding, file: 'task_plan.md' }));
  assert.ok(findings.length);
  assert.deepEqual(findings, r.json('plan', 'check', 'task_plan.md', '--profile', 'light').findings);
  assert.deepEqual(arm.checkPlan(ws, PLAN, 'off'), []);
  assert.throws(() => arm.checkPlan(ws, PLAN, 'lite'), /lite/);

  await assert.rejects(arm.advancePlan(ws), { code: 'refused' });
  assert.equal(r.read('task_plan.md'), PLAN);
  r.replace('task_plan.md', '[ ] Add', '[x] Add');
  const plan = await arm.advancePlan(ws, { next: 'Run the job' });
  assert.deepEqual([plan.current_phase, plan.next_action], ['Phase 2: Backfill', 'Run the job']);
  assert.deepEqual(plan, r.json('plan', 'status'));
});

test('with no store, every function about issues or decisions says so and writes nothing', async () => {
  const r = repo({ init: false });
  const ws = r.ws({ allowNoStore: true });
  for (const [name, action] of Object.entries(arm)) {
    if (/Plan$|openWorkspace|ArmError/.test(name)) continue;
    await assert.rejects(async () => action(ws, {}), /There is no Armature store/, name);
  }
  assert.ok(!r.exists('.armature'));
});

test("a project's decision supersedes only the project's on its topic, and reaches every brief", () => {
  const r = repo();
  r.issue('T1');
  const ws = r.ws();
  const choices = (filter?) => arm.listDecisions(ws, filter).map(({ choice }) => choice);
  const first = arm.addDecision(ws, { topic: 'Storage', choice: 'Files', rationale: 'Simple' });
  const own = arm.addDecision(ws, { topic: 'storage', choice: 'Redis', rationale: 'It expires keys', issue: 't1' });
  assert.deepEqual([own.issue, own.supersedes], ['T1', undefined]);
  assert.equal(r.json('decision', '--topic', 'storage', '--choice', 'SQLite').supersedes, first.id);
  assert.deepEqual(choices().sort(), ['Redis', 'SQLite']);
  assert.deepEqual(choices({ issue: 'T1' }), ['Redis']);
  assert.deepEqual(choices({ topic: 'colour' }), []);
  assert.match(r.ok('decision', '--list'), /\(project\) +storage: SQLite/);
  assert.deepEqual(r.json('decision', '--list', 'T1').decisions, [JSON.parse(JSON.stringify(own))]);
  assert.match(r.ok('render-context', 'T1'), /storage: SQLite/);
  assert.deepEqual(r.rules(), []);

  assert.throws(() => arm.addDecision(ws, { topic: 'a', choice: 'b', rationale: 'c', issue: '' }), arm.ArmError);
  assert.throws(() => choices({ issue: 'GONE' }), { code: 'not-found' });
  r.fails(2, /exclude each other/, 'decision', '--list', '--choice', 'x');
  r.write('.armature/decisions/broken.md', '---\ntopic: x\n---\n');
  assert.match(r.ok('decision', '--list'), /warning: .*broken\.md/);
});

test("a brief over its budget cuts the project's decisions before the issue's", () => {
  const r = repo();
  r.issue('T1');
  const ws = r.ws();
  for (const topic of ['a', 'b', 'c']) arm.addDecision(ws, { topic, choice: 'Yes', rationale: 'Long. '.repeat(50) });
  arm.addDecision(ws, { topic: 'zone', choice: 'UTC', rationale: 'Servers move', issue: 'T1' });
  const { text, cut } = r.json('render-context', 'T1', '--budget', '200');
  assert.match(text, /zone: UTC.*\n- [abc]: Yes/);
  assert.deepEqual(cut, ['Decisions in force']);
  assert.ok(text.length <= 800);
});

test('gray-matter gets a well-formed file whole, and never one that needs repair or holds code', (t) => {
  // gray-matter looks up the language of each file that it splits, given all after the first fence.
  const splits = t.mock.method(matter, 'language');
  const read = (text) => {
    const { fields, body, bodyLine } = parseDocument(text);
    return [{ ...fields }, body, bodyLine];
  };
  assert.deepEqual(read('---\r\nid: 007\r\nok: no\r\n---\r\nBody\r\n'), [{ id: '007', ok: 'no' }, 'Body\r\n', 4]);
  assert.match(splits.mock.calls[0].arguments[0], /Body/);
  assert.deepEqual(read('---\ntitle: Closes #12\n---\n'), [{ title: 'Closes #12' }, '', 3]);
  assert.deepEqual(read('---js\n{ a: 1 }\n---\n'), [{}, '---js\n{ a: 1 }\n---\n', 0]);
  assert.equal(splits.mock.callCount(), 1);
  assert.deepEqual(read('---\ntitle: Fix: login\n---\nBody'), [{ title: 'Fix: login' }, 'Body', 3]);
  assert.throws(() => read('---\na: 1\n----\nb: 2\n---\n'), { line: 3 });
});
