// Each list has a test-first task, tasks that need nothing of each other, and a closing check.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { allTicked, orchestrate, withIssuesFrom } from '../support/list-run.ts';

const SPEC_KIT = `# Tasks: Fees

## Phase 1: User Story 1 - Charge a fee

### Tests for User Story 1

> Write these tests FIRST, and ensure they FAIL before implementation

- [ ] T001 [US1] Write a failing test in test/fee.sh

### Implementation for User Story 1

- [ ] T002 [US1] Implement the fee in src/fee.js

## Phase 2: Polish

- [ ] T003 [P] Say yes in src/a.js
- [ ] T004 [P] Say yes in src/b.js
- [ ] T005 Run the tests and confirm that they pass
`;

const KIRO = `# Implementation Plan

- [ ] 1. Write a failing test for the fee
  - Create \`test/fee.sh\`, which must fail for now
  - _Requirements: 1.1_

- [ ] 2. Implement the fee
  - Create \`src/fee.js\`
  - _Requirements: 1.1_

- [ ] 3. Say yes
  - [ ] 3.1 Say yes in \`src/a.js\`
  - [ ] 3.2 Say yes in \`src/b.js\`
  - [ ]* 3.3 Translate it

- [ ] 4. Checkpoint - Ensure all tests pass
`;

const sayYes = (number: number, name: string) => `### Task ${number}: Say yes in ${name}

**Files:**
- Modify: \`src/${name}.js\`

- [ ] **Step 1: Write the word**
- [ ] **Step 2: Commit**
`;

const SUPERPOWERS = `# Fees Implementation Plan

### Task 1: Test the fee

**Files:**
- Test: \`test/fee.sh\`

- [ ] **Step 1: Write the failing test**
- [ ] **Step 2: Run it to verify it fails**

Run: \`sh test/fee.sh\`
Expected: FAIL

### Task 2: Charge the fee

**Files:**
- Create: \`src/fee.js\`

- [ ] **Step 1: Write the code**
- [ ] **Step 2: Run the test to verify it passes**

Run: \`sh test/fee.sh\`
Expected: PASS

${sayYes(3, 'a')}
${sayYes(4, 'b')}
### Task 5: Final verification

- [ ] **Step 1: Run all tests**

Run: \`sh test/fee.sh\`
Expected: PASS
`;

/** It writes the files that its own issue's boxes and text name. A failing test on its own would fail the check. */
const AGENT = `names() { grep -q "$1" "$ISSUES/$ARM_ISSUE.md"; }
if names 'failing test'; then mkdir -p test; echo 'grep -q 5 src/fee.js' > test/fee.sh; fi
if names 'Implement the fee\\|Charge the fee'; then echo 5 > src/fee.js; fi
for name in a b; do if names "Say yes.*src/$name.js\\|Say yes in $name"; then echo yes > src/$name.js; fi; done`;

describe('a task list runs to its end', { concurrency: 3 }, () => {
  for (const [file, list] of [
    ['specs/001-fees/tasks.md', SPEC_KIT],
    ['.kiro/specs/fees/tasks.md', KIRO],
    ['docs/superpowers/plans/2026-01-05-fees.md', SUPERPOWERS],
  ] as const) {
    test(file, async () => {
      const { r, tasks } = withIssuesFrom(file, list);
      r.config('check: test ! -f test/fee.sh || sh test/fee.sh');
      r.commit();
      await orchestrate(r.with({ ISSUES: r.path('.armature/issues') }), AGENT);
      assert.deepEqual(new Set(tasks.map((id) => r.show(id).status)), new Set(['merged']));
      assert.equal(r.sh('cat src/fee.js src/a.js src/b.js && git status --porcelain'), '5\nyes\nyes');
      assert.equal(r.read(file), allTicked(list).replace('[x]*', '[ ]*'));
    });
  }
});
