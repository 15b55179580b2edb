// One feature, planned in the shape that each tool's templates give.

export const SPEC_KIT = 'specs/001-late-fees/tasks.md';
export const OPENSPEC = 'openspec/changes/round-fees/tasks.md';
export const KIRO = '.kiro/specs/fee-column/tasks.md';
export const SUPERPOWERS = 'docs/superpowers/plans/2026-03-02-fee-helper.md';
export const CURSOR = '.cursor/plans/fees-1a2b3c.plan.md';

const FENCE = '```';

export const TASK_LISTS = {
  'src/fees.js': '',
  'src/table.js': '',

  'specs/001-late-fees/spec.md': `# Feature Specification: Late fees

**Status**: Draft  
**Input**: User description: "Late fees are whole
cents"

## User Scenarios
`,
  [SPEC_KIT]: `---
description: "Tasks for late fees"
---

# Tasks: Late fees

## Format: \`[ID] [P?] [Story] Description\`

- **[P]**: May run beside its neighbours

## Phase 1: Setup

- [X] T001 Add the currency to src/fees.js
- [ ] T002 Create the rounding helper in src/round.js

**Checkpoint**: The helper is there

---

## Phase 2: User Story 1 - See a fee (Priority: P1) 🎯 MVP

**Goal**: A member sees whole cents

### Tests for User Story 1

- [ ] T003 [P] [US1] Test the helper in test/round.test.js
- [ ] T004 [P] [US1] Test the cell in
  test/cell.test.js

### Implementation for User Story 1

- [ ] T005 [P] [US1] Create the cell in src/cell.js
- [ ] T006 [P] [US1] Call \`Fee.round\` in src/fees.js
- [ ] T007 [P] [US1] Round the total in src/fees.js
- [ ] T008 [US1] Show the cell in src/table.js (depends on T002)

## Dependencies & Execution Order

### Phase Dependencies

- **Setup (Phase 1)**: First
`,

  'openspec/changes/round-fees/proposal.md':
    '## Why\n\nFees show five decimals.\n\n## What Changes\n\n- Round them\n\n## Impact\n\n- Affected code: `src/fees.js`\n',
  [OPENSPEC]: `## 1. Storage

- [x] 1.1 Add the column
- [ ] 1.2 Fill it

## 2. Screen

- [ ] 2.1 Show it in \`src/table.js\`
- [ ] 2.10 Sort by it
`,
  'openspec/changes/archive/2026-01-05-old/tasks.md': '## 1. Old\n\n- [ ] 1.1 Dropped\n',

  '.kiro/specs/fee-column/requirements.md': '# Requirements Document\n\n## Introduction\n\nThe table shows each fee.\n',
  [KIRO]: `# Implementation Plan

- [-] 1. Add the column
  - Write the migration in \`db/fee.sql\`
  - _Requirements: 1.1_

- [ ] 2. Show it
- [ ] 2.1 Add the cell to src/table.js
  - _Requirements: 2.1_

- [ ]* 2.2 Write a property test

- [ ] 3. Release
`,

  [SUPERPOWERS]: `# Fee Helper Implementation Plan

> **For agentic workers:** Steps use checkbox (\`- [ ]\`) syntax.

**Goal:** One helper rounds every fee.

---

### Task 1: Helper

**Files:**
- Create: \`src/round.js\`
- Modify: \`src/fees.js:10-20\`
- Test: \`test/round.test.js\`

- [ ] **Step 1: Write the failing test**

${FENCE}js
assert.equal(round(1.005), 1.01);
${FENCE}

- [ ] **Step 2: Run test to verify it fails**

Run: \`node --test --test-only test/round.test.js\`
Expected: FAIL with "round is not defined"

- [ ] **Step 3: Run test to verify it passes**

Run: \`node --test test/round.test.js\`
Expected: PASS

- [ ] **Step 4: Commit**

Run: \`git add -A && git commit -m "Round fees"\`

### Task 2: Table

**Files:**
- Modify: \`src/table.js\`

- [ ] **Step 1: Call the helper**
`,

  [CURSOR]: `<!-- 0000 1111 -->
# Fees

Round them in \`src/fees.js\`.

### To-dos

- [ ] Write the helper
- [ ] Use it in src/table.js
`,
};
