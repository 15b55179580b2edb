import {
  currentPhase,
  type LayoutName,
  nextAction,
  type Phase,
  type PhaseStatus,
  type Plan,
  type PlanStatus,
  unticked,
} from './plan.ts';

export interface PhaseSummary {
  title: string;
  status: PhaseStatus;
  /** Its folder under `phases/`, in the layout that has one. */
  folder?: string;
  /** How many of its checkboxes are open, and how many it has. */
  open: number;
  total: number;
}

/** A plan as programs see it, in the library and under `--json`. */
export interface PlanSummary {
  id: string;
  /** The main file, from the top of the worktree. */
  file: string;
  layout: LayoutName;
  title: string;
  status: PlanStatus;
  goal: string | null;
  phases: PhaseSummary[];
  /** The folder of the current phase, or else its title. Without phases, a state file's Current step. */
  current_phase: string | null;
  next_action: string | null;
  checkpoint: string | null;
  owner: string | null;
  blocker: string | null;
}

function summarizePhase({ title, status, folder, boxes }: Phase): PhaseSummary {
  return { title, status, ...(folder !== undefined && { folder }), open: unticked(boxes).length, total: boxes.length };
}

export function summarizePlan(plan: Plan): PlanSummary {
  const { id, file, layout, title, status, goal = null, checkpoint = null, owner = null, blocker = null } = plan;
  const current = currentPhase(plan);
  return {
    id,
    file,
    layout,
    title,
    status,
    goal,
    phases: plan.phases.map(summarizePhase),
    current_phase: current?.folder ?? current?.title ?? plan.current_step ?? null,
    next_action: nextAction(plan) ?? null,
    checkpoint,
    owner,
    blocker,
  };
}
