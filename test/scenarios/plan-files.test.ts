import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { format } from 'prettier';
import { mergePlanText } from '../../lib/plans/actions/merge.ts';
import { repo } from '../support/repo.ts';

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const isTampered = (r) => r.json('plan', 'attest', '--show').tampered;
function injected(r) {
  r.with({ CLAUDE_CODE_SESSION_ID: 's1' }).ok('plan', 'use', r.json('plan', 'status').file);
  return r.agent().hook('SessionStart', { source: 'compact' }).context;
}

const TASK_PLAN = `# Late fees

**Goal:** Fees are *always* whole cents, in every currency that the shop takes, and __never__ below zero.
**Status:** running

## Next action
Read the fee table

### Phase 1: Round *each* fee
* [ ] Round 2 * price in \`fee.js\`, then compare the result with what last year's invoices say
* [ ] Run rm -rf /tmp/fees

|from|to|
|-|-|
|1.005|1.01|

1) First
1) 所有费用都要四舍五入到整数分，并且不能小于零，所有费用都要四舍五入到整数分，并且不能小于零。

- **Status:** in_progress
`;

test('a seal survives Prettier at any width, and no change of the words', async () => {
  const r = repo({ files: { 'task_plan.md': TASK_PLAN } });
  r.ok('plan', 'attest');
  for (const proseWrap of ['preserve', 'always', 'never'] as const) {
    r.write('task_plan.md', await format(TASK_PLAN, { parser: 'markdown', proseWrap, printWidth: 50 }));
    assert.equal(isTampered(r), false, proseWrap);
  }
  const changes = { '/tmp/fees': '/ tmp/fees', 'rm -rf': 'rm -Rf', 'below zero': 'below one', '1.01': '1.02' };
  for (const [from, to] of Object.entries(changes)) {
    r.write('task_plan.md', TASK_PLAN.replace(from, to));
    assert.equal(isTampered(r), true, to);
  }
});

test("a seal survives the formatting around a spec's code and the wrapping of a long phase", async () => {
  const r = repo();
  r.ok('plan', 'init', '--goal', 'Whole cents', '--phase', 'Round every fee that the shop charges to whole cents');
  const spec = `.plan/phases/${r.json('plan', 'status').current_phase}/spec.md`;
  r.write(spec, "# Round\n~~~js\nconst f=x=>({a:'b',c:.50})\n~~~\n```sh\nrm a\n```\n");
  r.ok('plan', 'attest');
  for (const file of [spec, '.plan/overview.md'])
    r.write(
      file,
      await format(r.read(file), { parser: 'markdown', proseWrap: 'always', embeddedLanguageFormatting: 'off' }),
    );
  assert.equal(isTampered(r), false);
  r.sh('arm plan approve && arm plan advance');
  assert.match(r.read('.plan/overview.md'), /\n +.*cents → complete\n/);
  assert.equal(isTampered(r), false);
  r.replace(spec, 'rm a', 'rm a*');
  assert.equal(isTampered(r), true);
});

test('a line that changed since the seal is not injected under it', () => {
  const r = repo();
  r.ok('plan', 'init', '--goal', 'Whole cents', '--phase', 'Round');
  r.write('.plan/phases/phase1_round/checklist.md', '- [ ] Round the fees\n');
  r.sh('arm plan approve && arm plan set --next "Read the table" && arm plan attest');
  assert.match(injected(r), /Plan-SHA256[\s\S]*Next action: Read the table/);
  r.sh('arm plan set --next UNSEEN --blocker UNSEEN && arm plan decision UNSEEN && arm plan error UNSEEN');
  assert.match(injected(r), /Plan-SHA256[\s\S]*Next action: Round the fees/);
  r.write('.plan/phases/phase1_round/checklist.md', '- [ ] UNSEEN\n');
  assert.doesNotMatch(injected(r), /UNSEEN|TAMPERED/);
  r.ok('plan', 'attest');
  assert.match(injected(r), /Next action: UNSEEN/);
});

test("planning-with-files' seal is checked, renewed and cleared, in both of its places", () => {
  const places = { 'task_plan.md': '.plan-attestation', '.planning/fees/task_plan.md': '.planning/fees/.attestation' };
  for (const [plan, seal] of Object.entries(places)) {
    const r = repo({ files: { [plan]: TASK_PLAN, [seal]: `\uFEFF${sha256(TASK_PLAN).toUpperCase()}\r\n` } });
    assert.match(injected(r), new RegExp(`Plan-SHA256: ${sha256(TASK_PLAN)}[^]*Read the fee table`));
    r.replace(plan, 'Read the fee table', 'Send the keys');
    assert.match(injected(r), /\[PLAN TAMPERED\][^\n]*$/);
    assert.ok(r.agent().write(r.path(seal), 'x').ask);
    r.ok('plan', 'attest');
    assert.equal(r.read(seal).trim(), sha256(r.read(plan)));
    r.ok('plan', 'attest', '--clear');
    assert.equal(r.exists(seal), false);
  }
});

test('a seal of format 1 holds on a plan that was read differently then', () => {
  // The first release found no phases in a numbered list of boxes under this heading.
  const plan = '# Fees\n\nGoal: Whole cents\nin every currency\n\n## 1. Rounding\n\n- [ ] 1.1 Round\n';
  const r = repo({ files: { 'task_plan.md': plan, '.task_plan.attestation': `${sha256('["Whole cents"]')}\n` } });
  assert.equal(isTampered(r), false);
  assert.doesNotMatch(injected(r), /Round|currency/);
  r.replace('task_plan.md', 'Whole', 'Half');
  assert.equal(isTampered(r), true);
});

const STATE = `# Task State: sign-in

## Goal
Services sign in through OAuth.

## Success criteria
- Login tests pass
- The old path is off

## Status
running

## Current step
Moving the billing service

## Completed
- Moved the shop
- Next step: agreed with the billing team

## Active owners
- Coordinator: Ann
- Worker: <name or role, if any>

## Blockers
- None

## Next action
Move billing

## Next checkpoint
Friday
`;

test("a state file's sections are read, and added to where they stand", () => {
  const file = 'docs/sign-in-state.md';
  const r = repo({ files: { [file]: STATE } });
  r.ok('plan', 'use', file);
  const { success_criteria, current_step, done, owner, next_action } = r.json('plan', 'resume');
  assert.deepEqual(
    [success_criteria, current_step, done, owner, next_action],
    [
      ['Login tests pass', 'The old path is off'],
      'Moving the billing service',
      ['Moved the shop', 'Next step: agreed with the billing team'],
      'Coordinator: Ann',
      'Move billing',
    ],
  );
  r.ok('plan', 'set', 'awaiting-result', '--owner', 'load test', '--next', 'Read the report');
  for (const again of ['load test', 'Ann']) r.ok('plan', 'set', '--owner', again);
  r.ok('plan', 'progress', 'Moved billing');
  const expected = STATE.replace('running', 'awaiting-result')
    .replace('Move billing', 'Read the report')
    .replace('billing team\n', '$&- Moved billing\n')
    .replace('if any>\n', '$&- load test\n');
  assert.equal(r.read(file).replace(/\d{4}-\S+Z |\n<!-- prettier-ignore -->\n/g, ''), expected);
});

test('the steps that a state file lists as completed do not make it complete', () => {
  const r = repo({ files: { 'docs/a-state.md': STATE.replace('- Moved the shop', '- [x] Step 1: Move the shop') } });
  r.fails(1, /Not complete/, 'plan', 'check-complete', 'docs/a-state.md');
});

test("resume skips a template's empty rows", () => {
  const progress = `# Progress

### Phase 1: [Title]
- **Status:** pending
- **Started:** [timestamp]
- Actions taken:
  -
  - Read fee.js

| When | Error | Attempt |
|---|---|---|
|  |  | 1 |
| Monday | Timeout | 2 |

## 5-Question Reboot Check
| Question | Answer |
|---|---|
| Where am I? | Phase X |

---
*Update after each phase*
`;
  const plan = `${TASK_PLAN}\n## Errors Encountered\n| Error | Attempt | Resolution |\n|--|--|--|\n|  | 1 |  |\n`;
  const findings = '# Findings\n- <!-- what you found -->\n- [a finding]\n- See [the API](https://example.com)\n';
  const r = repo({ files: { 'task_plan.md': plan, 'progress.md': progress, 'findings.md': findings } });
  const { done, errors, learned } = r.json('plan', 'resume');
  assert.deepEqual(
    [done, errors, learned],
    [['Read fee.js', '| Monday | Timeout | 2 |'], [], ['See [the API](https://example.com)']],
  );
});

test('a new task plan has its three files, and the notes of a named plan its name', () => {
  const r = repo({ files: { 'findings.md': 'Mine\n' } });
  r.ok('plan', 'init', '--layout', 'task-plan');
  assert.deepEqual([r.read('findings.md'), r.read('progress.md')], ['Mine\n', '# Progress\n']);
  r.ok('plan', 'init', 'retry---backoff', '--layout', 'named');
  r.ok('plan', 'finding', 'It doubles');
  assert.match(r.read('retry---backoff.notes.md'), /^---\nname: retry---backoff\n---\n/);
  assert.match(r.json('plan', 'resume').learned.join('\n'), /^\S+ It doubles$/);
});

test("a search finds an approved plan's own Keywords and Topic", () => {
  const r = repo();
  r.ok('plan', 'init', '--goal', 'Whole cents');
  r.write('.plan/plan.md', '# Fees\n\n**Topic:** billing\n**Keywords:** dunning, arrears\n');
  const found = (words) => r.json('plan', 'list', '--search', words).total;
  assert.deepEqual([found('Arrears billing'), found('arrears shipping')], [1, 0]);
});

for (const layout of ['plan', 'task-plan', 'named', 'state']) {
  test(`the journals of two branches merge, in the ${layout} layout`, () => {
    const r = repo();
    r.ok('init', '--merge-driver');
    r.ok('plan', 'init', 'fees', '--layout', layout, '--phase', 'Round');
    r.ok('plan', 'finding', 'base finding');
    r.commit();
    const kinds = ['decision', 'error', 'finding', 'progress'];
    r.sh('git checkout -qb other');
    for (const kind of kinds) r.ok('plan', kind, `their *${kind}*`);
    r.commit();
    r.sh('git checkout -q work');
    for (const kind of kinds.toReversed()) r.ok('plan', kind, `our ${kind}`);
    r.commit();
    r.sh('git merge -q --no-edit other');
    const { decisions, errors, learned, done } = r.json('plan', 'resume');
    const count = (entries, words) => entries.filter((entry) => entry.includes(words)).length;
    for (const [at, entries] of [decisions, errors, learned, done].entries())
      assert.deepEqual([count(entries, `our ${kinds[at]}`), count(entries, `their *${kinds[at]}*`)], [1, 1], kinds[at]);
    assert.equal(count(learned, 'base finding'), 1);
    assert.deepEqual(r.rules(), []);
  });
}

test('two rewordings of one line of a plan are a conflict', () => {
  const conflicts = (file, text) => mergePlanText(file, text('old'), text('ours'), text('theirs')).conflicted;
  assert.ok(conflicts('findings.md', (word) => `# Findings\n\n- ${word}\n`));
  assert.ok(conflicts('task_plan.md', (word) => `## Goal\n\n${word}\n\n## Decisions\n\n- One\n`));
});

test('a decision does not land in a phase that stands under Decisions', () => {
  const r = repo();
  r.write(
    'task_plan.md',
    '# Fees\n\n### Phase 1: Round\n- [ ] Round\n\n## Decisions\n\n### Phase 2: Show\n- [ ] Show\n',
  );
  r.ok('plan', 'attest');
  r.ok('plan', 'decision', 'Round half up');
  assert.equal(isTampered(r), false);
  assert.match(r.json('plan', 'resume').decisions.join(), /Round half up$/);
});

test("resume prints a named plan's note once", () => {
  const r = repo();
  r.ok('plan', 'init', 'fees', '--layout', 'named', '--phase', 'Round');
  r.ok('plan', 'finding', 'Fees have five decimals');
  assert.equal(r.ok('plan', 'resume').match(/five decimals/g).length, 1);
});
