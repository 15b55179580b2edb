// Runs the project's `check` for a plan. Only commands and the library come here, never a hook.

import { excusedLines } from '../../checks/excuse.ts';
import { type CommandResult, describeFailure, runUntilSettled } from '../../checks/run.ts';
import { ArmError, refusal } from '../../files/errors.ts';
import { type Contents, changedTracked, differingPaths, hashFiles } from '../../git/changes.ts';
import { resolveCommit } from '../../git/refs.ts';
import { runChecks, type VerifyOptions } from '../../issues/actions/verify.ts';
import { roleInClaim } from '../../issues/claims/lease.ts';
import { withOtherWork } from '../../issues/evidence/neighbours.ts';
import { isBookkeeping } from '../../issues/model/scope.ts';
import { checksOf } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import { excuseKnown } from '../../issues/store/known-failures-file.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import type { Plan } from '../model/plan.ts';
import { checkFinding, recordCheck } from '../rules/check-receipt.ts';
import { CheckIsDue } from './update.ts';

/** Leaves a receipt for the content of the work. A failure is thrown, with what failed. */
export async function verifyPlan(ws: Workspace, plan: Plan, options: VerifyOptions = {}): Promise<void> {
  const checks = checksOf(ws.config);
  if (!checks.length) throw new ArmError('refused', 'There is no check to run', `Set \`check\` in ${CONFIG}.`);
  const repo = repoOf(ws);
  // A plan has no scope, so an untracked file may well be a report that the check writes each time.
  const edited = (): Contents =>
    ws.dirs.checkout
      ? hashFiles(
          repo,
          changedTracked(repo, resolveCommit(repo, 'HEAD')).filter(
            (path) => path !== plan.file && !isBookkeeping(path),
          ),
        )
      : {};
  let before: Contents = {};
  const run = async (): Promise<CommandResult[]> => {
    before = edited();
    return excuseKnown(ws, await runChecks(ws, ws.dirs.worktree, checks, options));
  };
  const results = await runUntilSettled(run, () => differingPaths(before, edited()));
  const failed = results.filter(({ passed }) => !passed);
  for (const line of excusedLines(results)) options.onExcused?.(line);
  const failures = withOtherWork(ws, ws.dirs.worktree, failed, (claim) => Boolean(roleInClaim(ws.actor(), claim)));
  recordCheck(ws, plan, results);
  const fix = 'The plan is unchanged. Get the check to pass, then run this command again.';
  if (failures.length) throw refusal(failures.map((failure) => checkFinding(plan, describeFailure(failure), fix)));
}

/**
 * Makes a change to a plan. If it would complete work, and all else is in order, the check runs first. That may take
 * minutes, so it runs outside the lock, and the change is then judged afresh.
 */
export async function withPlanCheck<T>(
  ws: Workspace,
  plan: Plan,
  change: (ws: Workspace) => T,
  options?: VerifyOptions,
): Promise<T> {
  try {
    return change(ws);
  } catch (error) {
    if (!(error instanceof CheckIsDue)) throw error;
  }
  await verifyPlan(ws, plan, options);
  return change({ ...ws, config: { ...ws.config, plan_check: false } });
}
