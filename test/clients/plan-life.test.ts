// Each way in which a person approves, revises or abandons a plan in the interactive client.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { FEES, FEES_REVISED, planStatuses } from '../support/plans.ts';
import { repo } from '../support/repo.ts';
import { bash, use, write } from './claude.ts';
import { openTerminal } from './terminal.ts';

// Auto mode asks the real service about each command, so the dialog is made to offer "auto-accept edits" instead.
const SETTINGS = { showClearContextOnPlanAccept: true, permissions: { disableAutoMode: 'disable' } };
const ARGS = ['--allowedTools', 'Bash,Write', '--settings', JSON.stringify(SETTINGS)];
const PLAN_FILE = /\/\S+\/\.claude\/plans\/\S+\.md/g;
const CLEAR_CONTEXT = /(\d)\. Yes, clear context/;
const AUTOMATIC = /(\d)\. Yes, auto-accept edits/;
const MANUAL = /(\d)\. Yes, manually approve/;
const FEEDBACK = /(\d)\. (?:No, keep planning|Tell Claude what to change|Type here)/;

const submission = (plan) => [(text) => write(text.match(PLAN_FILE).at(-1), plan), use('ExitPlanMode')];

/** Opens the client in plan mode, and brings it to the dialog that asks about the plan `FEES`. */
async function atDialog(t) {
  const r = repo();
  r.config('plan_gate: light');
  const terminal = await openTerminal(t, r, { mode: 'plan', args: ARGS });
  await propose(terminal, 'Plan the fees', ...submission(FEES));
  return { r, terminal, edit: (file) => write(r.path(file), 'round();\n') };
}

async function propose(terminal, prompt, ...steps) {
  terminal.script(...steps);
  await terminal.enter(prompt);
  await terminal.shows(MANUAL);
}

const choose = async (terminal, option) => terminal.press(option.exec(await terminal.screen())[1]);

/** Picks an option of the dialog, after which the model takes these steps. */
async function answer(terminal, option, ...steps) {
  const told = terminal.finish(...steps);
  await choose(terminal, option);
  return told;
}

async function dismiss(terminal) {
  await terminal.press('Escape');
  await terminal.until(async () => !MANUAL.test(await terminal.screen()), 'the dialog to close');
}

async function clear(terminal) {
  await terminal.enter('/clear');
  await terminal.until(async () => !(await terminal.screen()).includes('Plan the fees'), 'an empty screen');
}

for (const [name, option] of Object.entries({ automatic: AUTOMATIC, manual: MANUAL, 'clear context': CLEAR_CONTEXT })) {
  test(`approved (${name}): the plan is saved, holds its session, and ends with the hold's command`, async (t) => {
    const { r, terminal, edit } = await atDialog(t);
    assert.ok(!r.exists('.plan'));
    const obey = (text) => {
      assert.equal(r.read('.plan/plan.md'), FEES);
      return bash(/When the plan is done, run `(.+?)`/.exec(text)[1]);
    };
    assert.match(await answer(terminal, option, edit('src/a.js'), 'Rounded.', obey), /saved the approved plan/);
    const screen = await terminal.screen();
    assert.match(screen, /is not finished/);
    assert.doesNotMatch(screen, /PLAN DATA|not instructions/);
    assert.ok(!Object.values(planStatuses(r)).includes('running'));
  });
}

test('feedback, then approval: only the second text is saved', async (t) => {
  const { r, terminal } = await atDialog(t);
  terminal.script(...submission(FEES_REVISED));
  await choose(terminal, FEEDBACK);
  await terminal.enter('Round down instead');
  await terminal.shows(/Every fee is rounded down[\s\S]*Yes, manually approve/);
  assert.ok(!r.exists('.plan'));
  await answer(terminal, MANUAL);
  assert.equal(r.read('.plan/plan.md'), FEES_REVISED);
  assert.ok(!r.exists('.plan/archive'));
});

for (const [name, option] of Object.entries({ 'in place': MANUAL, 'with "clear context"': CLEAR_CONTEXT })) {
  test(`a revision approved ${name} retires the first plan`, async (t) => {
    const { r, terminal } = await atDialog(t);
    await answer(terminal, MANUAL);
    await propose(terminal, 'Think again', use('EnterPlanMode'), ...submission(FEES_REVISED));
    await answer(terminal, option, bash('arm plan status'));
    assert.deepEqual(Object.values(planStatuses(r)), ['running']);
    assert.equal(r.read('.plan/plan.md'), FEES_REVISED);
    const [retired] = readdirSync(r.path('.plan/archive'));
    assert.equal(r.read(`.plan/archive/${retired}/plan.md`), FEES);
    assert.match(await terminal.screen(), /replaces an earlier one/);
  });
}

test('"clear context", interrupted before the first tool call, is still an approval', async (t) => {
  const { r, terminal } = await atDialog(t);
  const asked = terminal.requests.length;
  let reply = () => {};
  terminal.script(() => new Promise((resolve) => (reply = () => resolve('Too late.'))));
  await choose(terminal, CLEAR_CONTEXT);
  await terminal.until(() => terminal.requests.length > asked, 'the first request');
  await terminal.press('Escape');
  await terminal.shows(/Interrupted/);
  reply();
  assert.match(await terminal.turn('Carry on'), /saved the approved plan/);
  assert.equal(r.read('.plan/plan.md'), FEES);
});

for (const clears of [false, true]) {
  test(`Esc${clears ? ' and then /clear' : ''} approves nothing`, async (t) => {
    const { r, terminal, edit } = await atDialog(t);
    await dismiss(terminal);
    if (clears) await clear(terminal);
    await terminal.press('BTab');
    assert.doesNotMatch(await terminal.turn('Fix the typo', edit('typo.js')), /approved plan|PLAN DATA/);
    assert.deepEqual([r.exists('typo.js'), r.exists('.plan')], [true, false]);
  });
}

test('Esc at a revision and then /clear brings the first plan back', async (t) => {
  const { r, terminal } = await atDialog(t);
  await answer(terminal, MANUAL);
  await propose(terminal, 'Think again', use('EnterPlanMode'), ...submission(FEES_REVISED));
  await dismiss(terminal);
  await clear(terminal);
  assert.match(await terminal.turn('Where were we?'), /BEGIN PLAN DATA[\s\S]*rounded to whole cents/);
  assert.equal(r.read('.plan/plan.md'), FEES);
});

test('a plan left unfinished is one line to the next session, and comes back to its own', async (t) => {
  const { r, terminal, edit } = await atDialog(t);
  await answer(terminal, MANUAL, bash('echo "$CLAUDE_CODE_SESSION_ID" > ../session'));
  await terminal.quit();

  const next = await openTerminal(t, r);
  const told = await next.turn('Fix the typo', edit('typo.js'));
  assert.match(told, /there is an unfinished plan in \.plan\/overview\.md/);
  assert.doesNotMatch(told, /PLAN DATA|not finished/);

  await next.enter(`/resume ${r.read('../session').trim()}`);
  await next.shows(/Plan the fees/);
  assert.match(await next.turn('Go on'), /BEGIN PLAN DATA[\s\S]*rounded to whole cents/);
});
