import type { Finding } from '../../files/errors.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { validatePlan } from '../rules/rules.ts';
import { allPlanFiles, loadPlans, presentPlanFiles } from './active.ts';

export function validatePlans(ws: Workspace, files = presentPlanFiles(ws.dirs.worktree)): Finding[] {
  const { plans, findings } = loadPlans(ws, files);
  return [...findings, ...plans.flatMap((plan) => validatePlan(plan, ws.dirs.worktree))];
}

/** Also names each plan of another layout that cannot be read, such as a `*.plan.md` with broken frontmatter. */
export function validateAllPlans(ws: Workspace): Finding[] {
  const present = presentPlanFiles(ws.dirs.worktree);
  const others = allPlanFiles(ws).filter((file) => !present.includes(file));
  return [...loadPlans(ws, others).findings, ...validatePlans(ws, present)];
}
