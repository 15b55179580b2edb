import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FULL_PLAN } from './support/plans.ts';
import { repo } from './support/repo.ts';

const CHECKLIST = '.plan/phases/phase1_schema/checklist.md';

function planned(options = { init: false }) {
  const r = repo(options);
  r.ok('plan', 'init', 'invoices', '--goal', 'Read the new table', '--phase', 'Schema', '--phase', 'Backfill');
  return r;
}

test('a plan goes from planning to the archive in a repository with no issues', () => {
  const r = planned();
  const plan = () => r.json('plan', 'status');
  r.write(CHECKLIST, '- [ ] Add the table\n');
  r.fails(1, /plan approve/, 'plan', 'advance');
  r.fails(1, /person's approval/, 'plan', 'set', 'running');
  r.ok('plan', 'approve');
  r.fails(1, /open checkboxes: Add the table/, 'plan', 'advance');
  r.replace(CHECKLIST, '[ ]', '[x]');
  r.ok('plan', 'advance', '--next', 'Write the job');
  assert.deepEqual([plan().current_phase, plan().next_action], ['phase2_backfill', 'Write the job']);
  assert.deepEqual(
    r.json('plan', 'todos').todos.map((todo) => todo.status),
    ['completed', 'in_progress'],
  );
  r.fails(1, /needs an owner[\s\S]*return condition/, 'plan', 'set', 'awaiting-result');
  r.ok('plan', 'set', 'blocked', '--blocker', 'No access');
  r.fails(1, /cannot go from blocked to paused/, 'plan', 'set', 'paused');
  r.ok('plan', 'set', 'running', '--blocker', '');
  r.fails(1, /these are open/, 'plan', 'set', 'complete');
  r.fails(1, /Not complete: Backfill/, 'plan', 'check-complete');
  r.fails(1, /not complete/, 'plan', 'archive');
  r.ok('plan', 'advance');
  assert.equal(plan().status, 'complete');
  assert.equal(r.json('plan', 'add-phase', 'Clean up').status, 'running');
  r.sh(
    'arm plan rename-phase 3 Tidy && arm plan decision "Use batches" && arm plan advance && arm validate && arm plan check-complete',
  );
  assert.match(r.read('.plan/overview.md'), /\[x\] phase3_tidy: Tidy → complete[\s\S]*Last Decision\n\nUse batches/);
  assert.equal(
    r.read(`${r.json('plan', 'archive').folder}/phases/phase1_schema/checklist.md`),
    '- [x] Add the table\n',
  );
  assert.equal(r.sh('git status --porcelain'), '?? .plan/');
});

test('validate finds long files, missing folders, orphans and wrong counts', () => {
  const r = planned({});
  r.write('.plan/phases/phase1_schema/spec.md', 'line\n'.repeat(61));
  r.write('.plan/phases/phase9_old/spec.md', 'x');
  r.replace('.plan/overview.md', 'Schema → pending', 'Schema → pending (1/2)\n- [ ] phase5_new: New');
  assert.deepEqual(r.rules(), ['plan-length', 'phase-folders', 'phase-folders', 'phase-count']);
  r.fails(1, /61 lines/, 'plan', 'validate');
});

test('the active plan is PLAN_ID, the binding, the pointer, then the newest unfinished', () => {
  const r = planned();
  const active = (dirs) => dirs.json('plan', 'status').file;
  r.write('docs/oauth-state.md', '# OAuth\n## Status\nrunning\n');
  r.fails(1, /exists already/, 'plan', 'init', 'invoices');
  assert.equal(active(r), '.plan/overview.md');
  r.write('.planning/2026-01-01-pdf/task_plan.md', '## Phase 1: Fonts\n');
  assert.equal(active(r), '.planning/2026-01-01-pdf/task_plan.md');
  r.ok('plan', 'use', 'oauth');
  const session = r.with({ CLAUDE_CODE_SESSION_ID: 's1' });
  session.ok('plan', 'use', 'invoices');
  assert.deepEqual([active(r), active(session)], ['docs/oauth-state.md', '.plan/overview.md']);
  assert.match(active(session.with({ PLAN_ID: 'pdf' })), /pdf/);
  assert.deepEqual(
    r.json('plan', 'list', '--search', 'fonts').plans.map((plan) => plan.id),
    ['2026-01-01-pdf'],
  );
  for (const layout of ['plan', 'task-plan', 'named', 'state']) {
    const { file, phases, goal } = r.json(
      'plan',
      'init',
      `new-${layout}`,
      '--layout',
      layout,
      '--phase',
      'One',
      '--goal',
      'Win',
    );
    assert.deepEqual([active(r), phases.length, goal], [file, 1, 'Win']);
  }
});

test('resume tells what the plan has not caught up with, and tick says when nothing changed', () => {
  const r = planned({});
  r.sh('arm plan approve && arm plan finding "Pages hold 100" && arm plan progress "Wrote the table"');
  r.ok('plan', 'set', 'awaiting-result', '--owner', 'CI', '--checkpoint', 'When it ends, or 2020-01-01 15:00 UTC');
  r.agent('earlier').write('README.md', 'changed\n');
  r.agent('earlier').hook('PreCompact', { trigger: 'auto' });
  const state = r.json('plan', 'resume');
  assert.deepEqual(
    [state.overdue, state.unrecorded_edits, state.last_compaction.phase],
    [true, ['README.md'], 'Schema'],
  );
  assert.match(
    r.ok('plan', 'tick'),
    /OVERDUE[\s\S]*Read the new table[\s\S]*Pages hold 100[\s\S]*Wrote the table[\s\S]*README.md \|/,
  );
  assert.match(r.ok('plan', 'tick'), /^Nothing changed/);
  r.ok('plan', 'set', '--checkpoint', '2999-01-01T00:00Z');
  assert.deepEqual([r.json('plan', 'resume').overdue, r.json('plan', 'resume').unrecorded_edits], [false, []]);
  assert.match(r.ok('plan', 'goal'), /check-complete.*Read the new table/);
});

function gate(text, r = repo({ init: false })) {
  r.write('p.md', text);
  const { findings } = r.json('plan', 'check', 'p.md');
  return findings.filter((finding) => finding.severity === 'error').map((finding) => finding.message);
}

test('a section counts only with real content under a real heading', () => {
  const r = repo({ init: false });
  assert.deepEqual(gate(FULL_PLAN, r), []);
  const testing = '## Testing strategy\nA unit test with a fake clock.';
  const bad = [
    '```\n## Testing\nyes\n```',
    '<!--\n## Testing\nyes\n-->',
    '## Testing\nTBD',
    '## Testing\n<!-- how -->\n- [ ] ...',
    'We will think of **testing** later.',
    '## Why the old way of testing was slow\nIt was.',
  ];
  for (const text of bad)
    assert.match(
      gate(FULL_PLAN.replace(testing, `## Other\n${text}`), r).join(),
      /^the section "Testing" [^,]*$/,
      text,
    );
  for (const text of [
    '**Tests:** one unit test',
    '- **Testing**: a unit test',
    'Test plan\n---\n### Unit\nA fake clock',
  ]) {
    assert.deepEqual(
      gate(FULL_PLAN.replace(testing, `## Other\n${text.replace(/^Test plan/, '\nTest plan')}`), r),
      [],
      text,
    );
  }
  r.write('p.md', '# Plan\nDo it.');
  const { skeleton, missing } = r.json('plan', 'check', 'p.md');
  assert.equal(missing.length, 10);
  assert.equal(gate(skeleton, r).length, 10);
});

test('the plan is checked against the repository, its modularity and its probe', () => {
  const r = repo({ init: false, files: { 'src/big.js': 'x\n'.repeat(501) } });
  const files = (list) => FULL_PLAN.replace(/\| File[\s\S]*MODIFY \|/, list);
  assert.deepEqual(
    gate(
      files(
        '- NEW: README.md\n- `src/gone.js` (delete)\n- src/c.js - the flags\n  - see lib/x.js\n\n### New files\n- src/d.js',
      ),
      r,
    ),
    [
      'README.md is marked NEW, but exists',
      'src/gone.js is marked DELETE, but does not exist',
      'src/c.js has no action',
    ],
  );
  assert.deepEqual(gate(files('- MODIFY `src/big.js:10`').replace('[x] Each', '[ ] Each'), r), [
    'unticked under Modularity: Each file has one job',
    'src/big.js has 501 lines, and no split is named',
  ]);
  assert.deepEqual(
    gate(files('- MODIFY src/big.js').replace('Each file has one job', 'Split parsing out of big.js'), r),
    [],
  );
  const ordinary =
    '- `README.md` — add a line\n- MODIFY [readme](README.md), `src/no.js`\n\nNot touched:\n- `src/big.js`';
  assert.deepEqual(gate(files(ordinary), r), ['src/no.js is marked MODIFY, but does not exist']);
  const probe = (text) => gate(`${FULL_PLAN}\n## Pre-validation probe\n${text}`, r);
  assert.deepEqual(probe('GO/NO-GO: GO\n- a: confirmed\n- b: disproved'), []);
  assert.match(probe('Verdict: **NO-GO**').join(), /says NO-GO/);
  assert.match(probe('- a ✅\n- b ❌\n- c: Disproved').join(), /2 of 3/);
});

test('profiles, patterns and skipping are set in config', () => {
  const r = repo();
  r.ok('init', '--plan-gate', 'light');
  assert.equal(gate('Nothing', r).length, 3);
  assert.deepEqual(gate('<!-- skip-plan-sections -->', r), []);
  assert.equal(gate('`<!-- skip-plan-sections -->`', r).length, 3);
  r.config(
    'plan_gate: team\nplan_skip: false\nplan_profiles:\n  team: [rollback]\nplan_sections:\n  rollback: undo|roll ?back',
  );
  assert.deepEqual(gate('<!-- skip-plan-sections -->', r), ['the section "Rollback" is missing']);
  assert.deepEqual(gate('## Undo\nRevert it.', r), []);
  r.fails(2, /no plan profile/, 'init', '--plan-gate', 'heavy');
});

test("a plan's phases become draft issues, and its files their scope", () => {
  const r = repo();
  r.write('task_plan.md', FULL_PLAN);
  r.ok('decompose-apply', '--from-plan');
  const tasks = r.json('list', '--type', 'task').issues;
  assert.deepEqual(
    tasks.map(({ status, scope, blocked_by }) => [status, scope, blocked_by]),
    [
      ['draft', ['src/cache.js (new)'], []],
      ['draft', ['README.md'], [tasks[0].id]],
    ],
  );
});

test('resume gives each journal entry whole, whatever it holds', () => {
  const r = planned();
  r.write('.plan/findings.md', '# Findings\n<!-- What to\nwrite here -->\n');
  for (const text of ['Comments open with <!-- in HTML', 'Two\n\n<!-- lines', 'The last'])
    r.ok('plan', 'finding', text);
  assert.deepEqual(
    r.json('plan', 'resume').learned.map((entry) => entry.replace(/^\S+ /, '')),
    ['Comments open with <!-- in HTML', 'Two <!-- lines', 'The last'],
  );
});

test('what a plan waits for is shown while it waits, and is logged when it goes on', () => {
  const r = planned();
  r.sh('arm plan approve && arm plan set blocked --blocker "No key"');
  assert.match(r.ok('plan', 'resume'), /Blocker: No key/);
  r.sh('arm plan set running && arm plan set awaiting-result --owner CI --until 2020-01-01 && arm plan set running');
  const { blocker, checkpoint, overdue, done } = r.json('plan', 'resume');
  assert.deepEqual([blocker, checkpoint, overdue], [undefined, undefined, false]);
  assert.match(done.join('\n'), /Past the blocker: No key\n.*Past the checkpoint: 2020-01-01/);
});

test('a comment opener in code hides nothing from the section gate', () => {
  const r = repo();
  r.sh('arm init --plan-gate light');
  r.write(
    'p.md',
    '## Goal\nStrip comments from pages.\n## Testing\nRun npm test.\n## Files affected\n- NEW `a.js` finds `<!--`\n- MODIFY `gone.js`\n',
  );
  assert.match(r.arm('plan', 'check', 'p.md').out, /gone\.js/);
});

test('a labelled blank is no content for the gate', () => {
  const r = repo({ init: false });
  const lacksTesting = (text) => gate(`# Logout\n\n## Testing\n\n${text}\n`, r).some((each) => /"Testing"/.test(each));
  for (const blank of [
    '- Unit tests: [what to test]\n- [ ] Any by hand? [yes/no + why]\n- Load — TBD',
    '**Unit tests**: <which>, [how many]',
    '| Kind | What |\n|---|---|\n| Unit | [what to test] |',
  ])
    assert.equal(lacksTesting(blank), true, blank);
  for (const filled of ['- Unit tests: [logout](test/logout.js)', '- Unit tests: sorting gives [a, b]'])
    assert.equal(lacksTesting(filled), false, filled);
});

test('a probe that is marked as failed, or is mostly disproved, does not pass', () => {
  const r = repo({ init: false });
  const probe = (text, mark = '') => gate(`${FULL_PLAN}\n## 0.1 Pre-Validation Probe${mark}\n\n${text}\n`, r).join();
  const table = (...rows) =>
    `| Assumption | Verified by | Verdict |\n|---|---|---|\n${rows.map((row) => `| a | ${row} |\n`).join('')}`;
  assert.match(probe(`**Status**: FAILED\n\n${table('grep | CONFIRMED', 'curl | CONFIRMED')}`), /marked as failed/);
  assert.match(probe('- a: confirmed', ' (failed)'), /marked as failed/);
  const mostly = table('grep | DISPROVED', 'curl | DISPROVED', 'ls | CONFIRMED');
  assert.match(probe(`**Status**: PASSED\n\n${mostly}\n### Feasibility\n\n${table('build | PASS')}`), /2 of 3/);
  const verdict = '### Probe Verdict\n\n- **VERDICT**: GO (0 disproved)';
  assert.equal(probe(`${table('the test FAILED, as assumed | CONFIRMED')}\n${verdict}`), '');
  assert.equal(probe('- a\n- Result: FAILED\n- b\n- Result: confirmed\n- c\n- Result: confirmed'), '');
});

test('plan validate names a plan that it cannot read, and the first named task plan keeps its name', () => {
  const r = repo({ init: false });
  assert.match(r.json('plan', 'init', 'fees', '--layout', 'task-plan').file, /^\.planning\/[\d-]+-fees\/task_plan/);
  r.write('docs/old.plan.md', '---\nname: [old\nstatus: running\n---\n');
  r.fails(1, /docs\/old\.plan\.md/, 'plan', 'validate');
});

test('"Active owners or workers" lists the owners, and plain success criteria are shown at completion', () => {
  const r = repo({ init: false });
  const sections = '## Success criteria\n- No row is lost\n- [x] It is fast\n\n## Active owners or workers\n- ana\n';
  r.write('docs/move-state.md', `# Move\n\n## Goal\nMove it.\n\n## Status\nrunning\n\n${sections}`);
  assert.doesNotMatch(r.ok('plan', 'use', 'docs/move-state.md'), /No row is lost/);
  r.ok('plan', 'set', '--owner', 'bob');
  assert.match(r.read('docs/move-state.md'), /or workers\n- ana\n- bob\n$/);
  for (const args of [['set', 'complete'], ['check-complete'], ['close']])
    assert.match(r.ok('plan', ...args), /confirm them:\n {2}- No row is lost\s*$/);
});
