import assert from 'node:assert/strict';
import { test } from 'node:test';
import { advancePlan } from '../../lib/index.ts';
import { repo } from '../support/repo.ts';

const OVERVIEW = '.plan/overview.md';
const CHECK = 'plan_check: true\ncheck: "echo 2 tests ran; test -f fixed"';

function running(phases, config = '') {
  const r = repo();
  r.config(config);
  r.ok('plan', 'init', 'cache', '--goal', 'Cache prices', ...phases.flatMap((title) => ['--phase', title]));
  r.ok('plan', 'approve');
  return r;
}

function approved(text) {
  const r = repo();
  r.config('plan_gate: off');
  r.commit();
  const agent = r.agent();
  const call = { tool_name: 'ExitPlanMode', tool_input: { plan: text } };
  agent.hook('PreToolUse', call);
  agent.hook('PostToolUse', { ...call, tool_response: { plan: text } });
  return { r, agent };
}

const planFiles = (r) => r.sh('find .plan -mindepth 1 | LC_ALL=C sort').split('\n');

test('a failing check shows its output and changes nothing, by every command and in the library', async () => {
  const r = running(['Write', 'Document'], CHECK);
  const refused = (...args) => {
    const before = [r.read(OVERVIEW), planFiles(r)];
    r.fails(1, /plan-check[\s\S]*failed \(exit 1\):\s+2 tests ran/, 'plan', ...args);
    assert.deepEqual([r.read(OVERVIEW), planFiles(r)], before);
  };
  refused('advance', '--next', 'Write the page');
  await assert.rejects(advancePlan(r.ws()), /2 tests ran/);
  r.write('fixed', '');
  assert.equal((await advancePlan(r.ws())).current_phase, 'phase2_document');
  r.sh('rm fixed');
  refused('close');
  refused('remove-phase', '2');
  r.replace(OVERVIEW, '[ ] phase2_document: Document → in_progress', '[x] phase2_document: Document → complete');
  refused('set', 'complete');
  r.replace(OVERVIEW, 'status: running', 'status: complete');
  refused('close');
  r.write('fixed', '');
  assert.equal(r.json('plan', 'close').status, 'complete');
});

test('the check runs only with the setting, only to complete work, and only when all else is in order', () => {
  const r = running(['Write', 'Document'], 'check: touch ran');
  r.ok('plan', 'advance');
  r.config('check: touch ran\nplan_check: true');
  r.sh('arm plan set paused && arm plan set running && arm plan progress "Read the code"');
  r.write('.plan/phases/phase2_document/checklist.md', '- [ ] Write the page\n');
  r.fails(1, /open checkboxes/, 'plan', 'advance');
  assert.ok(!r.exists('ran'));
  r.config('plan_check: true');
  r.fails(1, /no check to run[\s\S]*Set `check`/, 'plan', 'verify');
});

test('one command closes an approved plan of one step, and only its text is kept', () => {
  const texts = ['# Fix the typo\n\nChange teh to the.\n', '# Fix the typo\n\n## Phase 1: Fix\n\nChange teh to the.\n'];
  for (const text of texts) {
    const { r, agent } = approved(text);
    agent.write('README.md', '# The shop\n');
    const { folder } = JSON.parse(agent.bash('arm plan close --json').output);
    assert.deepEqual(planFiles(r), ['.plan/archive', folder, `${folder}/overview.md`, `${folder}/plan.md`]);
    assert.equal(r.read(`${folder}/plan.md`), text);
    assert.doesNotMatch(r.read('.armature/run/plan-bindings.json'), /overview/);
    assert.equal(agent.stop().raw, '');
    assert.doesNotMatch(r.agent('s2').hook('SessionStart').raw, /typo/);
    assert.equal(r.json('plan', 'init').file, OVERVIEW);
  }
});

test('closing keeps what somebody wrote, and does not skip open work', () => {
  const r = running(['Write', 'Document']);
  r.fails(1, /2 phases are left[\s\S]*plan advance/, 'plan', 'close');
  r.sh('arm plan remove-phase 2 && arm plan finding "Prices change hourly" && arm plan use cache');
  r.write('.plan/errors.md', '');
  r.write('.plan/phases/phase1_write/checklist.md', '- [ ] Expire entries\n');
  r.fails(1, /open checkboxes: Expire entries/, 'plan', 'close');
  r.replace('.plan/phases/phase1_write/checklist.md', '[ ]', '[x]');
  const { folder } = r.json('plan', 'close');
  assert.deepEqual(r.sh(`cd ${folder} && find . -type f | sort`).split('\n'), [
    './findings.md',
    './overview.md',
    './phases/phase1_write/checklist.md',
  ]);
  assert.equal(r.sh('ls -A .plan'), 'archive');
});

test('a plan with no phase closes too, and one in another layout stays where it is', () => {
  const r = running([]);
  assert.equal(r.json('plan', 'close').status, 'complete');
  r.write('cache.plan.md', '# Cache\n\n- [ ] Phase 1: Write\n');
  r.ok('plan', 'use', 'cache.plan.md');
  assert.match(r.ok('plan', 'close'), /stays in cache.plan.md/);
  assert.deepEqual([r.read('cache.plan.md'), r.sh('ls -A .plan')], ['# Cache\n\n- [x] Phase 1: Write\n', 'archive']);
});

test('a wait can end in blocked or paused, and its checkpoint moves to the log', () => {
  const r = running(['Write']);
  const wait = () => r.ok('plan', 'set', 'awaiting-result', '--owner', 'CI', '--checkpoint', '2020-01-01');
  wait();
  r.fails(1, /needs a blocker/, 'plan', 'set', 'blocked');
  assert.ok(!r.exists('.plan/progress.md'));
  r.ok('plan', 'set', 'blocked', '--blocker', 'CI is down');
  const { status, overdue, done } = r.json('plan', 'resume');
  assert.deepEqual([status, overdue], ['blocked', false]);
  assert.match(done.join(), /No longer waiting for: 2020-01-01/);
  r.ok('plan', 'set', 'running');
  wait();
  assert.equal(r.agent().edit(OVERVIEW, 'status: awaiting-result', 'status: paused').deny, undefined);
});

test('--yes fits the light gate, and the plan check where there is a check', () => {
  const r = repo();
  const fitted = (...flags) => {
    const { plan_gate, plan_check } = r.json('init', '--yes', '--dry-run', ...flags).settings;
    return [plan_gate, plan_check];
  };
  assert.deepEqual(fitted(), ['light', undefined]);
  r.config('check: make ci');
  assert.deepEqual(fitted('--plan-gate', 'full'), [undefined, true]);
  r.config('check: make ci\nplan_check: false\nplan_gate: off');
  assert.deepEqual(fitted(), [undefined, undefined]);
});

test('an edit that completes work needs a receipt for the same content, and no hook runs the check', () => {
  const r = running(['Write'], 'plan_check: true\ncheck: "echo >> ../runs; test -f fixed"');
  const agent = r.agent();
  const finish = () =>
    agent.edit(OVERVIEW, '[ ] phase1_write: Write → in_progress', '[x] phase1_write: Write → complete');
  assert.match(finish().deny, /plan-check.*has not run[\s\S]*arm plan verify .plan\/overview.md/);
  assert.ok(!r.exists('../runs'));
  r.fails(1, /failed \(exit 1\)/, 'plan', 'verify');
  assert.match(finish().deny, /failed on the work as it is now/);
  r.write('fixed', '');
  r.ok('plan', 'verify');
  r.write('fixed', 'changed since');
  assert.match(finish().deny, /has not run/);
  r.sh('arm plan verify && arm plan progress "Wrote it"');
  r.commit();
  assert.equal(finish().deny, undefined);
  assert.equal(agent.edit(OVERVIEW, 'status: running', 'status: complete').deny, undefined);
  assert.equal(r.read('../runs'), '\n\n\n');
});

test("the last tick in another tool's task list needs the check, with or without git, and earlier ticks do not", () => {
  const tasks = 'specs/001-cache/tasks.md';
  for (const git of [true, false]) {
    const r = repo({ git, files: { [tasks]: '# Tasks\n\n## Phase 1: Setup\n\n- [ ] T001 Write\n- [ ] T002 Test\n' } });
    r.config('plan_check: true\ncheck: test -f README.md');
    const agent = r.agent();
    assert.equal(agent.edit(tasks, '[ ] T001', '[x] T001').deny, undefined);
    const command = /`(arm plan verify .*?)`/.exec(agent.edit(tasks, '[ ] T002', '[x] T002').deny)[1];
    assert.equal(agent.bash(command).code, 0);
    assert.equal(agent.edit(tasks, '[ ] T002', '[x] T002').deny, undefined);
  }
});

test('a plan finished through the shell holds the stop until the check passes, and not for later work', () => {
  const r = running(['Write'], CHECK);
  const agent = r.agent();
  agent.bash('arm plan use cache');
  const finish = `sed -i 's/\\[ \\]/[x]/; s/in_progress/complete/; s/running/complete/' ${OVERVIEW}`;
  assert.match(agent.bash(finish).context, /finished, unchecked/);
  assert.match(agent.stop().block, /arm plan verify/);
  agent.write('fixed', '');
  agent.bash('arm plan verify');
  agent.hook('UserPromptSubmit', { prompt: 'Now fix a typo' });
  agent.write('README.md', '# The shop\n');
  assert.equal(agent.stop().raw, '');
});

test('a plan with no phases is not closed over an open box', () => {
  const r = repo();
  r.write('cache.plan.md', '# Cache\n\nSome prose.\n\n## Notes\n\n- [ ] Expire entries\n');
  r.fails(1, /Expire entries/, 'plan', 'close', 'cache.plan.md');
});
