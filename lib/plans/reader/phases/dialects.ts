import {
  labelledPhases,
  labelledSteps,
  labelledTitle,
  numberedSteps,
  underPhasesHeading,
  underStepsHeading,
} from './free-form.ts';
import type { Candidates, PhaseCandidate } from './mentions.ts';
import {
  anyChecklist,
  cursorTodos,
  kiroTasks,
  kiroTasksWithSubtasks,
  openSpecGroups,
  specKitPhases,
  superpowersTasks,
} from './task-files.ts';

/** One way of writing phases. */
interface Dialect {
  name: string;
  /** The files that it is tried on, if not all. */
  onlyIn?: RegExp;
  find(plan: Candidates): PhaseCandidate[];
}

const TASKS_FILE = /(?:^|\/)tasks\.md$/;

/** The first that finds a phase wins, so the more distinctive come first. */
export const DIALECTS: Dialect[] = [
  // `### To-dos` at the very end, over `- [ ] Write the helper`
  { name: 'cursor', find: cursorTodos },
  // `## Phase 1: Setup` over `- [ ] T001 [P] Add the linter`
  { name: 'spec-kit', find: specKitPhases },
  // `## 1. Storage` over `- [ ] 1.1 Add the column`
  { name: 'openspec', find: openSpecGroups },
  // `- [ ] 2. Show it`, followed by `- [ ] 2.1 Add the cell`
  { name: 'kiro', find: kiroTasksWithSubtasks },
  // `### Task 1: Storage` over `- [ ] **Step 1: Write the failing test**`
  { name: 'superpowers', find: superpowersTasks },
  // `Phase 1: Storage` as a heading, a list item or a table's row
  { name: 'phases', find: labelledPhases },
  // `Step 1: Storage` or `Task 1: Storage`
  { name: 'steps', find: labelledSteps },
  // Any headings or list items under `## Phases`
  { name: 'phase-list', find: underPhasesHeading },
  // `### 1. Write the helper` under `## Implementation steps` or `## Changes`
  { name: 'numbered-steps', find: numberedSteps },
  // `- [ ] 2. Show it`, with no subtasks
  { name: 'kiro', find: kiroTasks },
  // Boxes, statuses or a numbered list under `## Steps`
  { name: 'step-list', find: underStepsHeading },
  // Any headings over boxes, or the boxes alone
  { name: 'checklist', onlyIn: TASKS_FILE, find: anyChecklist },
  // `# Phase 2: Backfill` as the title
  { name: 'one-phase', find: labelledTitle },
];
