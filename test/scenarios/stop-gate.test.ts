import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sleep } from '../../lib/files/write.ts';
import { repo } from '../support/repo.ts';

const NOT_DONE = 'Armature: A is not done: `sh check.sh` has not passed.';
const TEAMMATE = { background_tasks: [{ id: 't1', type: 'teammate', status: 'running' }] };
const prompt = (agent, text = 'go on') => agent.hook('UserPromptSubmit', { prompt: text });

function holding(settings = '') {
  const r = repo({ files: { 'check.sh': 'grep -q yes src/A.js\n' } });
  r.config(settings);
  r.issue('A', { acceptance: '[{run: sh check.sh}]' });
  r.commit();
  const agent = r.agent();
  assert.equal(agent.bash('arm claim A').code, 0);
  return { r, agent };
}

/** Stops as a stubborn agent would, until the gate lets go. */
function stopForGood(agent, fields?) {
  const holds = [];
  let reply = agent.stop(fields);
  for (; reply.block; reply = agent.stop(fields)) assert.ok(holds.push(reply.block) <= 12);
  return { holds, notice: reply.notice };
}

function editAndStop(agent, content) {
  agent.write('src/A.js', content);
  return stopForGood(agent);
}

test('the first hold says what is left, repeats are one line, and each turn is held by default', () => {
  const { r, agent } = holding();
  const boxes = Array.from({ length: 30 }, (_, n) => `- [ ] Step ${n}\n`).join('');
  r.replace(r.file('A'), '\n---\n', `\n---\n${boxes}\n`);
  const { holds, notice } = editAndStop(agent, 'no');
  assert.match(holds[0], /Step 0.*27 more[\s\S]*sh check.sh[\s\S]*arm done[\s\S]*arm block[\s\S]*arm release A/);
  assert.ok(holds[0].length < 600, holds[0]);
  assert.deepEqual(holds.slice(1), Array(2).fill(`${NOT_DONE} Run \`arm verify A\` and get it to pass.`));
  assert.equal(notice, 'Armature let the agent stop after 3 reminders. A is not done: `sh check.sh` has not passed.');
  prompt(agent);
  assert.deepEqual(editAndStop(agent, 'still no').holds, holds);
});

test('a turn that changes nothing is not held, and one that changes something is, whatever the command', () => {
  const { r, agent } = holding();
  editAndStop(agent, 'no');
  const holdsAfter = (command) => {
    prompt(agent);
    assert.equal(agent.bash(command).code, 0);
    return stopForGood(agent).holds.length;
  };
  for (const command of ['git branch --show-current', 'node --version', 'git add -A && git commit -qm work'])
    assert.equal(holdsAfter(command), 0, command);
  r.write('src/A.js', 'by the person');
  // A change within one tick of the clock before a command counts as made during it.
  sleep(25);
  assert.equal(holdsAfter('sh check.sh || true'), 0);
  for (const command of ['echo 1 > src/A.js', 'echo 2 > src/A.js && git commit -qam more', 'rm src/A.js'])
    assert.equal(holdsAfter(command), 3, command);
  prompt(agent);
  agent.bash("sed -i.bak 's/status: in-progress/status: done/' .armature/issues/A.md");
  const disputed = stopForGood(agent);
  assert.equal(disputed.holds.length, 3);
  assert.match(disputed.notice, /A is not done: a shell command changed its file/);
  assert.equal(holdsAfter('node --version'), 0);
});

test('the person hears of changed work that is not done, once for each reason', () => {
  const { r, agent } = holding();
  const offer = { last_assistant_message: 'All done. Want me to commit it?' };
  assert.equal(agent.stop(offer).raw, '');
  agent.write('src/A.js', 'no');
  assert.deepEqual(stopForGood(agent, offer), { holds: [], notice: NOT_DONE });
  assert.equal(agent.stop({ background_tasks: [{ type: 'shell', status: 'running' }] }).raw, '');
  assert.equal(r.agent('s2').stop().raw, '');
  agent.bash('echo yes > src/A.js && arm verify A');
  assert.equal(agent.stop(offer).notice, 'Armature: A is not done: it is still in progress.');
  agent.bash('arm transition A --to done --outcome "A says yes"');
  assert.equal(agent.stop(offer).notice, 'Armature: A is done, verified by `sh check.sh`.');
});

test('until-steered: a claim that the gate let go holds no later turn, but a new claim does', () => {
  const { r, agent } = holding('stop_gate: until-steered');
  assert.equal(editAndStop(agent, '1').holds.length, 3);
  assert.equal(agent.stop().block, undefined);
  prompt(agent, '<task-notification>The build ended.');
  assert.equal(editAndStop(agent, '2').holds.length, 3, 'the person has not spoken yet');
  prompt(agent);
  assert.deepEqual(editAndStop(agent, '3'), { holds: [], notice: undefined });
  const cleared = r.agent('s2');
  cleared.hook('SessionStart', { source: 'clear' });
  assert.deepEqual(editAndStop(cleared, '4'), { holds: [], notice: NOT_DONE });
  assert.equal(cleared.bash('arm release A && arm claim A').code, 0);
  assert.equal(editAndStop(cleared, '5').holds.length, 3);
});

test('until-steered: a question before any hold, or an interrupted hold, does not use the gate up', () => {
  const { agent } = holding('stop_gate: until-steered');
  assert.equal(agent.stop({ last_assistant_message: 'Yes or no?' }).raw, '');
  prompt(agent);
  agent.write('src/A.js', '1');
  assert.ok(agent.stop().block);
  prompt(agent);
  assert.equal(editAndStop(agent, '2').holds.length, 3);
});

test('until-steered: a plan holds its first turn only, and the next plan holds again', () => {
  const r = repo();
  r.config('stop_gate: until-steered');
  const agent = r.agent();
  const plan = (goal) => `## Goal\n${goal}\n## Status\nrunning\n## Phase 1: Build\n- [ ] Write it\n`;
  agent.write('task_plan.md', plan('Cache the prices'));
  assert.equal(editAndStop(agent, '1').holds.length, 1);
  prompt(agent);
  assert.equal(editAndStop(agent, '2').holds.length, 0);
  prompt(agent);
  agent.write('task_plan.md', plan('Send the receipts'));
  assert.equal(editAndStop(agent, '3').holds.length, 1);
});

test("an orchestrator's worker is held whatever the setting, even if it changed nothing", () => {
  const { r, agent } = holding('stop_gate: until-steered');
  r.replace('.armature/run/leases.json', '"id":"A"', '"id":"A","managed":true');
  for (const turn of [1, 2]) {
    prompt(agent);
    agent.bash('sh check.sh');
    const { holds } = stopForGood(agent);
    assert.equal(holds.length, 3, `turn ${turn}`);
    assert.match(holds[0], /`arm verify A`, then stop/);
  }
});

test('an idle teammate excuses no stop, and a working one does', () => {
  const { r, agent } = holding();
  const teammate = r.agent('s1', 'mate');
  assert.ok(agent.stop(TEAMMATE).block);
  teammate.write('src/A.js', 'no');
  assert.equal(agent.stop(TEAMMATE).block, undefined);
  teammate.stop(TEAMMATE);
  assert.ok(agent.stop(TEAMMATE).block);
});

test('10 prompts and 100 tool calls with a claim, a plan and unfinished edits send the model under 3,500 characters', (t) => {
  const r = repo({ init: false, files: { 'package.json': '{"scripts": {"test": "node --test"}}\n' } });
  r.ok('init', '--yes');
  r.issue('A', { scope: '[src/**]' }, '- [ ] Expire entries\n- [ ] Log misses\n');
  const agent = r.agent();
  agent.bash('arm claim A && arm plan init --goal "Cache the prices" --phase Store --phase Expiry --phase Docs');
  r.write(
    '.plan/phases/phase1_store/spec.md',
    'A line of the specification, with enough words to fill it.\n'.repeat(60),
  );
  r.write('.plan/phases/phase1_store/checklist.md', '- [ ] Add the map\n');
  r.ok('plan', 'approve');

  const texts = [agent.hook('SessionStart', { source: 'startup' }).context];
  for (let turn = 0; turn < 10; turn++) {
    const replies = [prompt(agent), agent.write('src/A.js', `${turn}`), agent.bash('git status')];
    for (let call = 0; call < 8; call++) replies.push(agent.hook('PostToolUse', { tool_name: 'Read', tool_input: {} }));
    const { holds, notice } = stopForGood(agent);
    assert.match(notice ?? '', turn ? /^$/ : /A is not done: `npm test` has not passed/);
    texts.push(...replies.map((reply) => reply.context ?? reply.deny ?? ''), ...holds);
  }
  const sent = texts.join('');
  t.diagnostic(`${sent.length} characters`);
  for (const part of [/you hold A:/, /The current phase/, /honest exits/, /stop honestly/]) assert.match(sent, part);
  assert.ok(sent.length < 3500, sent);
});

test('10 prompts and 100 tool calls with nothing claimed, planned or weakened send nothing after the start', () => {
  const r = repo({ init: false, files: { 'package.json': '{"scripts": {"test": "node --test"}}\n' } });
  r.ok('init', '--yes');
  r.issue('A');
  const agent = r.agent();
  assert.ok(agent.hook('SessionStart', { source: 'startup' }).context.length < 3500);
  for (let turn = 0; turn < 10; turn++) {
    const added = `test('case ${turn}', () => { assert.equal(price(${turn}), ${turn}); });\n`;
    const replies = [prompt(agent), agent.write('src/B.js', `${turn}`), agent.write(`test/${turn}.test.js`, added)];
    replies.push(agent.bash('git status'));
    for (let call = 0; call < 7; call++) replies.push(agent.hook('PostToolUse', { tool_name: 'Read', tool_input: {} }));
    assert.equal([...replies, agent.stop()].map(({ raw }) => raw).join(''), '', `turn ${turn}`);
  }
});
