import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { CURSOR, KIRO, OPENSPEC, SPEC_KIT, SUPERPOWERS, TASK_LISTS } from '../support/task-lists.ts';

const FILES = [SPEC_KIT, OPENSPEC, KIRO, SUPERPOWERS, CURSOR];
const project = () => repo({ files: TASK_LISTS });
const boxes = (text: string) => text.match(/^\s*- \[.\].*/gm);

test("other tools' task lists are listed with their goal, and none is active by being there", () => {
  const r = project();
  r.write('.gitignore', '.kiro/\n');
  r.sh('git rm -rq --cached .kiro');
  const listed = r.json('plan', 'list').plans.map(({ id, layout, goal, active }) => [id, layout, goal ?? '', active]);
  assert.deepEqual(listed.sort(), [
    ['001-late-fees', 'spec-kit', 'Late fees are whole cents', false],
    ['2026-03-02-fee-helper', 'superpowers', 'One helper rounds every fee.', false],
    ['fee-column', 'kiro', 'The table shows each fee.', false],
    ['fees-1a2b3c', 'named', '', false],
    ['round-fees', 'openspec', 'Fees show five decimals.', false],
  ]);
  r.fails(3, /no active plan/, 'plan', 'status');
  assert.equal(r.json('plan', 'status', 'openspec/changes/round-fees').title, 'round-fees');
  assert.equal(r.json('plan', 'status', 'fee-column').title, 'fee-column');
});

test('advance ticks a task that is a box, and writes no mark that its tool does not know', () => {
  const r = project();
  for (const [file, from, to] of [
    [KIRO, '- [-] 1.', '- [x] 1.'],
    [CURSOR, '- [ ] Write', '- [x] Write'],
  ]) {
    r.write(file, TASK_LISTS[file].replaceAll('\n', '\r\n'));
    const expected = r.read(file).replace(from, to);
    r.ok('plan', 'use', file);
    r.ok('plan', 'advance');
    assert.equal(r.read(file), expected);
  }
});

test('advance follows the ticks that complete a phase once, after the check, and never passes open boxes', () => {
  const r = project();
  r.config('check: test -f passes\nplan_check: true');
  r.ok('plan', 'use', 'round-fees');
  r.fails(1, /1\.2 Fill it/, 'plan', 'advance');
  r.replace(OPENSPEC, '[ ] 1.2', '[x] 1.2');
  const ticked = r.read(OPENSPEC);
  r.fails(1, /test -f passes/, 'plan', 'advance');
  r.write('passes', '');
  r.ok('plan', 'advance');
  r.fails(1, /2\.1 Show it/, 'plan', 'advance');
  assert.equal(r.read(OPENSPEC), ticked);
});

test('journals and a status only add lines to a task list, and none of them is a task', () => {
  const r = project();
  for (const file of FILES) {
    const { phases } = r.json('plan', 'use', file);
    r.ok('plan', 'decision', 'Round up');
    r.ok('plan', 'decision', 'Later:\n- [ ] round down');
    r.ok('plan', 'set', 'blocked', '--blocker', 'No rates');
    const state = r.json('plan', 'resume');
    assert.deepEqual([state.status, state.blocker, state.decisions.length], ['blocked', 'No rates', 2], file);
    assert.deepEqual(r.json('plan', 'status').phases, phases, file);
    assert.deepEqual(boxes(r.read(file)), boxes(TASK_LISTS[file]), file);
    assert.match(r.sh(`git diff --numstat ${file}`), /^\d+\t0\t/);
  }
  assert.match(r.read(CURSOR), /### To-dos\n\n(- \[ \] .*\n){2}$/);
});

test("a new phase has its tool's shape, and archiving leaves the list where the tool reads it", () => {
  const r = project();
  const added = {
    [SPEC_KIT]: '(depends on T002)\n\n## Phase 3: Export\n\n- [ ] T009 Export\n\n## Dependencies',
    [OPENSPEC]: 'Sort by it\n\n## 3. Export\n\n- [ ] 3.1 Export\n',
    [KIRO]: '- [ ] 3. Release\n\n- [ ] 4. Export\n',
    [SUPERPOWERS]: '\n\n### Task 3: Export\n\n- [ ] **Step 1: Export**\n',
    [CURSOR]: 'src/table.js\n- [ ] Export\n',
  };
  for (const file of FILES) {
    r.ok('plan', 'use', file);
    r.ok('plan', 'add-phase', 'Export');
    assert.ok(r.read(file).includes(added[file]), r.read(file));
  }
  r.ok('plan', 'use', OPENSPEC);
  assert.match(r.ok('plan', 'archive', '--force'), /stays in openspec/);
  assert.ok(r.exists(OPENSPEC));
  r.fails(3, /no active plan/, 'plan', 'status');
});

test('edits to a task list are not judged', () => {
  const r = project();
  const agent = r.agent();
  assert.equal(agent.edit(KIRO, '[ ] 2. Show', '[x] 2. Show').raw, '');
  assert.equal(agent.edit(OPENSPEC, '2. Screen', '2. Screen [complete]').raw, '');
});
