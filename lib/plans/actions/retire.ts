// What becomes of the earlier plans when the person approves another in plan mode.
import { ArmError, explain } from '../../files/errors.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { boundPlan, isBoundElsewhere } from '../layouts/bindings.ts';
import { isPlanFinished, type Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { loadPlans, presentPlanFiles } from './active.ts';
import { archivePlan } from './archive.ts';
import { approvedCopy } from './create.ts';
import { setPlanStatus } from './update.ts';

/** Words that do not tell one plan from another. */
const FILLER = /^(?:plan|implementation|approved|revised|revision|updated|final|v\d+|the|an?|to|of|for|and|in|is|are)$/;

const wordsOf = (text = ''): Set<string> =>
  new Set(
    text
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.filter((word) => !FILLER.test(word)),
  );

/** From 0, for no word in common, to 1, for the same words. */
function likeness(first: string | undefined, second: string | undefined): number {
  const [ours, theirs] = [wordsOf(first), wordsOf(second)];
  const shared = [...ours].filter((word) => theirs.has(word)).length;
  return shared && shared / (ours.size + theirs.size - shared);
}

function subjectOf(text: string): Partial<Pick<Plan, 'title' | 'goal'>> {
  try {
    return readPlan('approved.md', () => text) ?? {};
  } catch (error) {
    if (error instanceof ArmError) return {};
    throw error;
  }
}

/** The session's own plan is revised by one with a like title or goal. Any other plan needs the same title. */
function isRevision(earlierText: string, text: string, isOwn: boolean): boolean {
  const [earlier, later] = [subjectOf(earlierText), subjectOf(text)];
  const ofTitles = likeness(earlier.title, later.title);
  return isOwn ? Math.max(ofTitles, likeness(earlier.goal, later.goal)) > 0.5 : ofTitles === 1;
}

function retire(ws: Workspace, plan: Plan, text: string): string | undefined {
  const approvedText = diskReader(ws.dirs.worktree)(approvedCopy(plan.file));
  const isOwn = plan.file === boundPlan(ws);
  const isRunning = plan.status === 'running';
  if ((approvedText === text && isRunning) || isBoundElsewhere(ws, plan.file)) return undefined;
  // Plan mode may be used for one step of a larger plan, which was not itself approved there and must go on.
  const isReplaceable = approvedText !== undefined || (isOwn && plan.status === 'planning');
  if (isReplaceable && isRevision(approvedText ?? plan.text, text, isOwn))
    return `Armature: this plan replaces an earlier one, whose files are now in ${archivePlan(ws, plan, true)}/.`;
  if (!isOwn || !isRunning || approvedText === undefined) return undefined;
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

/** Archives the plans that `text` revises, and pauses one that the session is leaving for it. Says what was done. */
export function retireReplacedPlans(ws: Workspace, text: string): string[] {
  return loadPlans(ws, presentPlanFiles(ws.dirs.worktree))
    .plans.filter((plan) => plan.layout === 'plan' && !isPlanFinished(plan))
    .flatMap((plan) => retireOrExplain(ws, plan, text) ?? []);
}
