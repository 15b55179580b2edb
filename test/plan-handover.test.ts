import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { test } from 'node:test';
import { repo } from './support/repo.ts';

const SPEC = '.plan/phases/phase1_schema/spec.md';
const compacted = (agent) => agent.hook('SessionStart', { source: 'compact' }).context ?? '';
const prompted = (agent) => agent.hook('UserPromptSubmit', { prompt: 'go' }).context ?? '';
const rules = (width) => Array.from({ length: 59 }, (_, n) => `Rule ${n + 1} holds.`.padEnd(width, '.')).join('\n');
const taskPlan = (name) => `# ${name}\n\n## Goal\n${name} works.\n\n## Phase 1: Mend\n- [ ] Mend it\n- [ ] Test it\n`;

function running(spec) {
  const r = repo();
  const agent = r.agent();
  agent.bash('arm plan init --goal "Read the new table" --phase Schema --phase Backfill');
  r.write(SPEC, `# Schema\n${spec}\n`);
  r.ok('plan', 'approve');
  return { r, agent };
}

test('a spec of 60 lines comes back whole and once, with the names of the files', () => {
  const { r, agent } = running(rules(90));
  assert.match(prompted(agent), /Rule 59 holds/);
  for (const text of [compacted(agent), r.ok('plan', 'resume')]) {
    assert.match(text, /Files: .plan\/overview.md, .*phase1_schema\/spec.md[\s\S]*Rule 59 holds/);
    assert.doesNotMatch(text, /phase2_backfill\//);
  }
  assert.equal(prompted(agent), '');
});

test('a spec that does not fit beside a claim says that it is cut, and a changed sealed one is withheld', () => {
  const { r, agent } = running(rules(900));
  r.issue('T1', { dod: 'It works. '.repeat(250) });
  agent.bash('arm claim T1');
  const text = compacted(agent);
  assert.match(text, /T1[\s\S]*from .plan\/phases\/phase1_schema\/spec.md[\s\S]*Cut here/);
  assert.ok(text.length < 8500, `${text.length} characters`);
  r.ok('plan', 'attest');
  r.write(SPEC, '# Schema\nDrop the table.\n');
  assert.match(compacted(agent), /PLAN TAMPERED/);
  assert.doesNotMatch(compacted(agent), /Drop the table/);
});

for (const file of ['shop/.planning/login/task_plan.md', 'apps/shop/task_plan.md', 'shop/.plan/overview.md']) {
  test(`${file} belongs to the session that changes it, and is active in its subproject`, () => {
    const folder = file.replace(/shop\/.*/, 'shop');
    const files = { 'task_plan.md': taskPlan('Records'), [file]: taskPlan('Login'), [`${folder}/src/a.js`]: '' };
    const r = repo({ files });
    assert.equal(r.json('plan', 'resume').file, 'task_plan.md');
    assert.equal(r.in(`${folder}/src`).json('plan', 'resume').file, file);
    r.agent('editor').write(file, taskPlan('Login').replace('[ ]', '[x]'));
    r.agent('shell').bash(`echo '- [ ] Ship it' >> ${file}`);
    r.agent('command').bash(`cd ${folder} && arm plan progress "Mended the form"`);
    for (const session of ['editor', 'shell', 'command'])
      assert.match(compacted(r.agent(session)), /Login works/, session);
  });
}

test("a subproject's pointer chooses among its plans, and a template or an archived plan is nobody's", () => {
  const inert = ['skill/templates/task_plan.md', 'shop/.plan/archive/old/task_plan.md'];
  const plans = ['shop/.planning/a/task_plan.md', 'shop/.planning/b/task_plan.md'];
  const r = repo({ files: Object.fromEntries([...plans, ...inert].map((file) => [file, taskPlan('Login')])) });
  for (const [at, name] of ['a', 'b'].entries()) {
    r.write('shop/.planning/.active_plan', `${name}\n`);
    assert.equal(r.in('shop').json('plan', 'resume').file, plans[at]);
  }
  for (const file of inert) r.agent().write(file, taskPlan('Sample'));
  assert.doesNotMatch(compacted(r.agent()), /Sample/);
  assert.equal(r.json('plan', 'list').total, 2);
});

test('resume names work that a shell made or committed, until the plan has caught up', () => {
  const r = repo({ files: { 'task_plan.md': taskPlan('Login') } });
  r.sh('git add -A && git commit -qm tracker && echo 1 > a.js && git add a.js && git commit -qm a && echo 2 > b.js');
  const justBefore = new Date(Date.now() - 5000);
  utimesSync(r.path('task_plan.md'), justBefore, justBefore);
  const unrecorded = () => r.json('plan', 'resume').unrecorded_edits.filter((path) => /^[ab]\.js/.test(path));
  assert.deepEqual(unrecorded().sort(), ['a.js', 'b.js']);
  r.ok('plan', 'progress', 'Wrote both');
  assert.deepEqual(r.json('plan', 'resume').unrecorded_edits, []);
});
