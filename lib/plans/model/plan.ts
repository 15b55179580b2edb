import type { Checkbox } from '../../files/markdown.ts';

export const PLAN_STATUSES = ['planning', 'running', 'awaiting-result', 'paused', 'blocked', 'complete'] as const;

export type PlanStatus = (typeof PLAN_STATUSES)[number];
export type PhaseStatus = 'pending' | 'in_progress' | 'complete';
/** The layouts that `plan init` writes. */
export type OwnLayoutName = 'plan' | 'task-plan' | 'named' | 'state';
/** Task lists that another tool writes, and goes on reading. */
export type TaskListName = 'spec-kit' | 'openspec' | 'kiro' | 'superpowers';
export type LayoutName = OwnLayoutName | TaskListName;

export const PLAN_TRANSITIONS: Record<PlanStatus, readonly PlanStatus[]> = {
  planning: ['running'],
  running: ['awaiting-result', 'paused', 'blocked', 'complete'],
  'awaiting-result': ['running', 'paused', 'blocked'],
  paused: ['running'],
  blocked: ['running'],
  complete: ['running'],
};

export const MAX_OVERVIEW_LINES = 25;
export const MAX_SPEC_LINES = 60;

/** A place where a phase's status is written: columns `start` to `end` of a line. */
export interface StatusMark {
  index: number;
  start: number;
  end: number;
  /** Undefined for words that are not understood. */
  says?: PhaseStatus;
  /** It says skipped, cancelled or deferred. */
  setAside?: boolean;
}

/** One mention of a phase. A phase that is listed and also has a section has two. */
export interface PhaseMention {
  kind: 'heading' | 'item' | 'row' | 'todo';
  /** Its first line, and the line after its last. */
  start: number;
  end: number;
  title: string;
}

export interface Phase {
  /** As written, with its label: `Phase 2: Backfill`. In `.plan/`, without the folder's name. */
  title: string;
  /** The number or letter of its label. */
  key?: string;
  status: PhaseStatus;
  mentions: PhaseMention[];
  marks: StatusMark[];
  boxes: Checkbox[];
  /** In `.plan/`: its folder under `phases/`, and the count that the overview shows. */
  folder?: string;
  shownCount?: string;
  spec: string;
  /** Kiro's `- [ ]*`: the plan does not wait for it unless it was started. */
  optional?: boolean;
}

export interface Plan {
  /** What `plan use` and `PLAN_ID` take. */
  id: string;
  layout: LayoutName;
  /** The main file, from the top of the worktree. */
  file: string;
  text: string;
  title: string;
  status: PlanStatus;
  /** The status that the file states, if it states one. */
  declared?: PlanStatus;
  goal?: string;
  phases: Phase[];
  /** The row of `DIALECTS` that found them. */
  dialect?: string;
  /** The boxes that belong to no phase. */
  criteria: Checkbox[];
  current_phase?: string;
  /** What a state file says is happening now. */
  current_step?: string;
  next_action?: string;
  checkpoint?: string;
  owner?: string;
  blocker?: string;
  last_decision?: string;
  last_error?: string;
}

export const unticked = (boxes: Checkbox[]): Checkbox[] => boxes.filter((box) => !box.ticked);

export function phasesLeft({ phases }: Pick<Plan, 'phases'>): Phase[] {
  return phases.filter(({ status, optional }) => status === 'in_progress' || (status === 'pending' && !optional));
}

/** Every open box that the plan waits for, even under a phase that is called complete. */
export function openBoxes({ phases, criteria }: Pick<Plan, 'phases' | 'criteria'>): Checkbox[] {
  const required = phases.filter(({ status, optional }) => !optional || status !== 'pending');
  return unticked([...required.flatMap(({ boxes }) => boxes), ...criteria]);
}

export function currentPhase(plan: Plan): Phase | undefined {
  const left = phasesLeft(plan).filter(({ marks }) => !marks.some(({ setAside }) => setAside));
  const named = left.find(({ folder }) => folder !== undefined && folder === plan.current_phase);
  return named ?? left.find((phase) => phase.status === 'in_progress') ?? left[0];
}

export function nextAction(plan: Plan): string | undefined {
  const phase = currentPhase(plan);
  return (
    plan.next_action ??
    (phase ? (unticked(phase.boxes)[0]?.text ?? `Work on ${phase.title}`) : openBoxes(plan)[0]?.text)
  );
}

/** Stated to be complete, or with every phase so and no box open. */
export function isPlanFinished(plan: Plan): boolean {
  return plan.status === 'complete' || (plan.phases.length > 0 && !phasesLeft(plan).length && !openBoxes(plan).length);
}

/** An empty, prose-only or finished plan has nothing to tell an agent. */
export function hasWorkLeft(plan: Plan): boolean {
  return (
    !isPlanFinished(plan) &&
    (plan.phases.length > 0 || plan.next_action !== undefined || unticked(plan.criteria).length > 0)
  );
}
