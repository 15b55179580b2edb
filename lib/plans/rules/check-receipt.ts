// With `plan_check`, a phase or a plan is completed only on work that has passed the project's `check`.

import { join } from 'node:path';
import type { CommandResult } from '../../checks/run.ts';
import type { Finding } from '../../files/errors.ts';
import { shellWord } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { textOf } from '../../files/text.ts';
import { type Baseline, baselineDigest, takeBaseline } from '../../issues/evidence/baseline.ts';
import { byOutcome, readReceipt, writeReceipt } from '../../issues/evidence/receipts.ts';
import { isBookkeeping } from '../../issues/model/scope.ts';
import { checksOf } from '../../issues/store/config.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { isPlanFinished, type Plan, phasesLeft } from '../model/plan.ts';

export const PLAN_CHECK_RULE = {
  id: 'plan-check',
  explanation: "With `plan_check`, a phase or a plan is completed only after the project's `check` has passed.",
};

export const checksPlans = ({ config }: Workspace): boolean => config.plan_check && checksOf(config).length > 0;

const phasesDone = (plan: Plan): number => plan.phases.length - phasesLeft(plan).length;

/** Whether a change says that more of the work is done. */
export function completesWork(before: Plan, after: Plan): boolean {
  const finishes = isPlanFinished(after) && !isPlanFinished(before);
  const declares = after.declared === 'complete' && before.declared !== 'complete';
  return finishes || declares || phasesDone(after) > phasesDone(before);
}

export function checkFinding(plan: Plan, message: string, fix: string): Finding {
  return { severity: 'error', rule: PLAN_CHECK_RULE.id, file: plan.file, line: 1, message, fix };
}

const receiptId = ({ dirs }: Workspace, plan: Plan): string =>
  `plan-${sha256(join(dirs.worktree, plan.file)).slice(0, 16)}`;

/** Covers all that differs from `base` but plans and issues, so neither a tick nor a commit changes it. */
function workSince(ws: Workspace, plan: Plan, base?: string): Baseline {
  const { worktree } = ws.dirs;
  const isWork = (path: string): boolean => path !== plan.file && !isBookkeeping(path, () => textOf(worktree, path));
  return takeBaseline(ws, worktree, { base, isWork });
}

export function recordCheck(ws: Workspace, plan: Plan, results: CommandResult[]): void {
  const checked = workSince(ws, plan);
  writeReceipt(ws.dirs, receiptId(ws, plan), {
    base: checked.base,
    digest: baselineDigest(ws, checked),
    ...byOutcome(results),
  });
}

/** What stands in the way of a completion that cannot run the check itself, as an edit cannot. */
export function missingReceipt(ws: Workspace, plan: Plan): Finding[] {
  if (!checksPlans(ws)) return [];
  const receipt = readReceipt(ws.dirs, receiptId(ws, plan));
  const isFresh = receipt !== undefined && receipt.digest === baselineDigest(ws, workSince(ws, plan, receipt.base));
  const unproven = checksOf(ws.config).filter((check) => !isFresh || !receipt.passed?.includes(check));
  const state = (check: string): string => (isFresh && receipt.failed?.includes(check) ? 'failed' : 'has not run');
  const fix = `Run \`arm plan verify ${shellWord(plan.file)}\`, and get it to pass before you mark the work complete.`;
  return unproven.map((check) => checkFinding(plan, `\`${check}\` ${state(check)} on the work as it is now`, fix));
}
