import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withNewPhase } from '../lib/plans/actions/edit-text.ts';
import { currentPhase, hasWorkLeft, nextAction } from '../lib/plans/model/plan.ts';
import { readPlan } from '../lib/plans/reader/read.ts';

const read = (text, file = 'task_plan.md') => readPlan(file, (name) => (name === file ? text : undefined));

/** Each case is a text, and the first letter of each phase's status. */
function assertPhases(cases, file?) {
  for (const [text, expected] of Object.entries(cases)) {
    const letters = read(text, file).phases.map(({ status }) => status[0]);
    assert.equal(letters.join(''), expected, text);
  }
}

test('spec-kit: every group of tasks is a phase, and one with no tasks is not waited for', () => {
  assertPhases({
    '## Phase 1: Setup\n- [X] T001 a\n## Final Phase: Polish\n- [ ] T002 [P] b\n## Order\n### Phase Dependencies': 'cp',
    '## Phase 3.1: Setup\n- [x] T001 a\n## Phase 3.2: Tests\n- [x] T002 b\n- [ ] T003 c': 'ci',
    '# Tasks\n## Setup\n- [x] **T001** a\n## Core\n### Models\n- [ ] T002 b\n## Notes\n- [P] is parallel': 'cp',
    '# Tasks\n- [x] T001 a\n- [ ] T002 b': 'cp',
  });
  const text = '## Phase 1: Setup\n- [x] T001 a\n## Phase 2: Base\nNone needed.\n## Phase 3: Story\n- [ ] T002 b\n';
  assert.equal(currentPhase(read(text)).title, 'Phase 3: Story');
  assert.equal(read(text.replace('[ ]', '[x]')).status, 'complete');
  assert.equal(read(`${text.replace('[ ]', '[x]')}## Phase 4: New`).status, 'running');
});

test('OpenSpec: numbered headings over numbered boxes', () => {
  assertPhases({
    '## 1. Disk\n- [x] 1.1 a\n## 2. Build stages\n- [x] 2.1 b\n- [ ] 2.2 c\n## 3. Notes\nNone.': 'ci',
    '## Phase 1\n### 1. Disk\n- [x] 1.1 a\n### 2. Net\n- [ ] 2.1 b': 'i',
    '## 1. Overview\nText.\n## 2. Risks\n- [ ] Ask Ana': '',
  });
  assertPhases({ '## Disk\n- [x] a\n## Net\n- [ ] b': 'cp', '- [x] a\n- [ ] b': 'cp' }, 'openspec/changes/a/tasks.md');
});

test('Kiro: subtasks belong to their task, a dash is under way, and a starred box is optional', () => {
  assertPhases({
    '# Plan\n- [x] 1. a\n\n\n  - _Requirements: 1.1_\n- [ ] 2. b\n- [x] 2.1 c\n- [ ] 2.2 d\n- [ ] 3. e': 'cip',
    '## Tasks\n- [-] 1. a\n  - [ ] 1.1 b\n- [ ] 2. c': 'ip',
    '- [x] 1. Phase 1: a\n- [x] 1.1 b\n- [ ] 2. Phase 2: c\n- [ ] 2.1 d': 'cp',
    '## Verification\n- [ ] 1. It loads\n- [ ] 2. It saves': '',
  });
  const text = '- [x] 1. a\n  - [ ]* 1.1 b\n- [ ]\\* 1.2 c\n- [ ]* 2. d\n  - [ ] 2.1 e\n- [x] 3. f';
  assert.equal(read(text).status, 'complete');
  assert.equal(read(text.replace('[ ]* 1.1', '[ ] 1.1')).status, 'running');
  assert.equal(read(text.replace('[ ]* 2.', '[-]* 2.')).status, 'running');
});

test('superpowers: tasks are the phases, whatever else is called one', () => {
  const tasks = '### Task 1: a\n- [x] **Step 1: b**\n### Task 2: c\n- [ ] **Step 1: d**\n';
  assertPhases({
    [`# Phase 13 Implementation Plan\n${tasks}`]: 'cp',
    [`## Build stages\n- lint\n## Chunk 1\n${tasks}## Phase 2 ideas\nLater.`]: 'cp',
    [`## Phase 1\n${tasks}`]: 'i',
  });
});

test("Cursor's closing to-dos beat the steps and checklists above them", () => {
  assertPhases({
    '<!-- 1 2 -->\n## Phase 1\n- [ ] It loads\n### To-dos\n\n- [x] a\n- [ ] b': 'cp',
    '## Phase 1 (done)\n## Phase 2 (pending)\n### To-dos\n- [ ] a\n- [ ] b\n- [ ] c': 'cp',
  });
});

test('numbered steps, parts of steps, and tables', () => {
  const tasks = (...rows) => `| Task | Status |\n|-|-|\n${rows.map((row) => `| a | ${row} |\n`).join('')}`;
  assertPhases({
    '## Implementation Steps\n### 1. a\n### 2. b\n### Notes': 'pp',
    '## Changes\n### 1. a\n#### Phase 1\n### 2. b\n### 3. c': 'ppp',
    '## Plan\n### 1. a\n### 2. b\n### 3. c\n## Todo\n- [x] a\n- [ ] b': 'cp',
    '### Step 1\n### Step 2\n#### Phase 2a\n#### Phase 2b\n### Step 3': 'ppp',
    '| Meter | Phase | Status |\n|-|-|-|\n| east | single | ✅ |': '',
    '| Feature | Phase | Status |\n|-|-|-|\n| Login | 1 | ✅ |\n| Search | 1 | ❌ |': '',
    '| Phase | Status |\n|-|\n| 1 | done |\n| 1.5 | done |\n\n## Phase 1\n## Phase 1.5\n## Phase 2': 'ccp',
    [`## Phase 1\n${tasks('done')}## Phase 2\n${tasks('done', '?')}## Phase 3\n- [ ] a\n\n${tasks('done')}`]: 'cii',
    '## Phase 1\n| Service | Status |\n|-|-|\n| api | ✅ |': 'p',
  });
});

test('a report that all phases are done counts, but not a wish or a wrong count', () => {
  const plan = (rest) => `## Phases\n1. a\n2. b\n${rest}`;
  assertPhases({
    [plan('## Status\nAll two phases are complete.')]: 'cc',
    [plan('## Progress\n- Done: both phases have shipped.')]: 'cc',
    [plan('3. c\n## Progress\n- Done: both phases have shipped.')]: 'ppp',
    [plan('## Status\nAll phases done except the second')]: 'pp',
    [plan('## Status\nNot all phases are done')]: 'pp',
    [plan('## Goal\nAll phases are done')]: 'pp',
    [plan('   - [ ] x\n## Status\nAll phases are done')]: 'pp',
  });
  const done = read('All phases are done.\n## Phase 1: a\n');
  assert.deepEqual([done.status, read(withNewPhase(done, 'b')).status], ['complete', 'running']);
});

test('nothing in a code block is a status, a box or a phase', () => {
  const sample = ['Status: done', '- [x] b', '## Phase 9'];
  const blocks = [
    `\n${sample.map((line) => `    ${line}`).join('\n')}`,
    `\n${sample.map((line) => `\t${line}`).join('\n')}`,
    `- a\n\n${sample.map((line) => `      ${line}`).join('\n')}`,
    `1. a\n${['~~~', ...sample, '~~~'].map((line) => `   ${line}`).join('\n')}`,
    `<details>\n${['```', ...sample, '```'].join('\n')}\n</details>`,
    ['```markdown', '```sh', 'ls', '```', ...sample, '```'].join('\n'),
  ];
  for (const block of blocks) assertPhases({ [`## Phase 1\n${block}\n## Phase 2\n- [x] a\n\`\`\`\nls\n\`\`\``]: 'pc' });
  const files = {
    '.plan/overview.md': '- [ ] phase1_a: A',
    '.plan/phases/phase1_a/checklist.md': 'So:\n\n    - [ ] b',
  };
  assert.deepEqual(readPlan('.plan/overview.md', (name) => files[name]).phases[0].boxes, []);
});

test('loose markdown hides no phase or box', () => {
  assertPhases({
    '## Phase 1\n- [x] a\n```\n## Phase 2\n- [ ] b': 'cp',
    '<details>\n## Phase 1\n- [x] a\n</details>\n## Phase 2': 'cp',
    '## Phases\n-[x] a\n-[ ] b\n  -[x] c': 'ci',
    '## Phases\n1. a\n  - [x] b\n2. c\n  - [ ] d\nStatus: done': 'cp',
  });
});

test('no plan is complete over an open box, with or without phases', () => {
  for (const body of ['- [ ] Deploy', '## Phase 1 (done)\n- [ ] Deploy', '## Phase 1 (done)\n## Later\n- [ ] Deploy']) {
    for (const head of ['', '---\nstatus: complete\n---\n', '---\ntodos: [{content: a, status: completed}]\n---\n']) {
      const plan = read(head + body);
      assert.deepEqual([plan.status, hasWorkLeft(plan), nextAction(plan)], ['running', true, 'Deploy'], head + body);
    }
  }
});
