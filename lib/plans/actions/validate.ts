import type { Finding } from '../../files/errors.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { validatePlan } from '../rules/rules.ts';
import { loadPlans, presentPlanFiles } from './active.ts';

export function validatePlans(ws: Workspace, files = presentPlanFiles(ws.dirs.worktree)): Finding[] {
  const { plans, findings } = loadPlans(ws, files);
  return [...findings, ...plans.flatMap((plan) => validatePlan(plan, ws.dirs.worktree))];
}
