// What becomes of the earlier plans when the person approves another in plan mode.
import { ArmError, explain } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { boundPlan, isBoundElsewhere } from '../layouts/bindings.ts';
import { isPlanFinished, type Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { loadPlans, presentPlanFiles } from './active.ts';
import { archivePlan } from './archive.ts';
import { approvedCopy } from './create.ts';
import { setPlanStatus } from './update.ts';

/** `Plan: Fees` and `Implementation plan — fees` have one title. `Plan` alone, or no heading, is none. */
function titleOf(text: string): string | undefined {
  try {
    const title = readPlan('plan.md', () => text)?.title ?? '';
    return (
      oneLine(title)
        .toLowerCase()
        .replace(/^(?:implementation )?plan\s*(?:[:—–-]\s*|$)/, '') || undefined
    );
  } catch (error) {
    if (error instanceof ArmError) return undefined;
    throw error;
  }
}

function retire(ws: Workspace, plan: Plan, text: string): string | undefined {
  const approvedText = diskReader(ws.dirs.worktree)(approvedCopy(plan.file));
  const isOwn = plan.file === boundPlan(ws);
  const isRunning = plan.status === 'running';
  if ((approvedText === text && isRunning) || isBoundElsewhere(ws, plan.file)) return undefined;
  // Plan mode may be used for one step of a larger plan, which was not itself approved there and must go on.
  const isReplaceable = approvedText !== undefined || (isOwn && plan.status === 'planning');
  const title = titleOf(text);
  if (isReplaceable && title && title === titleOf(approvedText ?? plan.text))
    return `Armature: this plan replaces an earlier one, whose files are now in ${archivePlan(ws, plan, true)}/.`;
  if (!isRunning || approvedText === undefined) return undefined;
  setPlanStatus(ws, plan, 'paused');
  return `Armature paused the earlier plan. To go back to it: \`arm plan use ${plan.file}\`, then \`arm plan set running\`.`;
}

/** The approved plan must be saved even if an earlier one cannot be moved. */
function retireOrExplain(ws: Workspace, plan: Plan, text: string): string | undefined {
  try {
    return retire(ws, plan, text);
  } catch (error) {
    const { message, fix } = explain(error);
    return `Armature could not retire the earlier plan in ${plan.file}: ${message}. ${fix}`;
  }
}

/** Archives the plans with the title of `text`, and pauses the others that plan mode saved. Says what was done. */
export function retireReplacedPlans(ws: Workspace, text: string): string[] {
  return loadPlans(ws, presentPlanFiles(ws.dirs.worktree))
    .plans.filter((plan) => plan.layout === 'plan' && !isPlanFinished(plan))
    .flatMap((plan) => retireOrExplain(ws, plan, text) ?? []);
}
