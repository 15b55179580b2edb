import { ArmError } from '../../files/errors.ts';
import { isDisputed } from '../claims/lease.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import type { Issue, Status } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { hasOwnWork, requiredCommands } from '../rules/gate.ts';
import { judge } from '../rules/judge.ts';
import type { Workspace } from '../store/workspace.ts';
import { claim } from './claim.ts';
import { buildChange, type Proposal, withKeys } from './propose-change.ts';
import { inSharedTransaction, inTransaction } from './transaction.ts';
import { describeFailure, type VerifyOptions, verify } from './verify.ts';
import { judgeAndWrite, refuse } from './write-change.ts';

export interface TransitionOptions extends VerifyOptions {
  outcome?: string;
  reason?: string;
  /** Skips the lifecycle and the gate. It needs `reason`, and is recorded as forced. */
  force?: boolean;
  /** For `merged`: the branch that the work landed on. */
  into?: string;
  /** For `done`: called with the files outside the scope that somebody else, or the issue's commands, changed. */
  onUncharged?: (files: { byOthers: string[]; byChecks: string[] }) => void;
}

function propose(ws: Workspace, issue: Issue, to: Status, options: TransitionOptions): Proposal {
  const { reason, force, into } = options;
  const halts = to === 'blocked' || to === 'cancelled';
  const outcome =
    options.outcome ?? (force && (to === 'done' || to === 'merged') ? (issue.outcome ?? reason) : undefined);
  const keys = { status: to, ...(outcome && { outcome }), ...(halts && reason && { reason }) };
  return { ...withKeys(ws, issue, keys), permit: { force: force ? reason : undefined }, log: reason, into };
}

/** Changes a status without running anything, so `done` needs a fresh receipt. It needs the store's lock. */
export function changeStatusLocked(
  ws: Workspace,
  tracker: Tracker,
  id: string,
  to: Status,
  options: TransitionOptions = {},
): Issue {
  const issue = getIssue(tracker.store, id);
  if (issue.status === to && !isDisputed(claimOn(tracker, issue)) && !options.outcome && !options.reason) return issue;
  const proposal = propose(ws, issue, to, options);
  if (to !== 'done' || !options.onUncharged || !hasOwnWork(tracker, issue)) return judgeAndWrite(ws, tracker, proposal);
  const work = buildChange(ws, tracker, proposal).work();
  const finished = judgeAndWrite(ws, tracker, { ...proposal, work });
  options.onUncharged({ byOthers: work.byOthers ?? [], byChecks: work.byChecks ?? [] });
  return finished;
}

/** Moves an issue to a status. For `done` it runs the commands, once all else is in order. */
export async function transition(
  ws: Workspace,
  id: string,
  to: Status,
  options: TransitionOptions = {},
): Promise<Issue> {
  if (options.force && !options.reason?.trim()) {
    throw new ArmError('usage', '--force needs a reason, which is recorded', 'Add `--reason TEXT`.');
  }
  if (to === 'in-progress' && !options.force) return claim(ws, id).issue;
  if (to === 'done' && !options.force) {
    const closing = inSharedTransaction(ws, (tracker) => {
      const issue = getIssue(tracker.store, id);
      const change = buildChange(ws, tracker, propose(ws, issue, to, options));
      const findings = judge(change).filter(({ rule }) => rule !== 'gate-verify');
      if (findings.length) refuse(findings);
      return change.before?.issue.status !== 'done' && requiredCommands(tracker, issue).length > 0 && issue;
    });
    const failures = closing ? (await verify(ws, id, options)).results.filter(({ passed }) => !passed) : [];
    if (closing && failures.length) {
      const fix = `Get it to pass, then run \`arm done ${closing.id}\` again.`;
      const where = { severity: 'error', rule: 'gate-verify', file: closing.file, line: 1 } as const;
      refuse(failures.map((failure) => ({ ...where, message: describeFailure(failure), fix })));
    }
  }
  return (to === 'done' || to === 'in-progress' ? inSharedTransaction : inTransaction)(ws, (tracker) =>
    changeStatusLocked(ws, tracker, id, to, options),
  );
}
