import { describeFailure } from '../../checks/run.ts';
import { ArmError } from '../../files/errors.ts';
import { isDisputed } from '../claims/lease.ts';
import { claimOn, readTracker, type Tracker } from '../claims/tracker.ts';
import type { DiffsRead } from '../evidence/find-caveats.ts';
import type { Issue, Status } from '../model/issue.ts';
import { findIssue, getIssue } from '../model/issue-index.ts';
import { hasOwnWork, requiredCommands, unprovenCommands } from '../rules/gate.ts';
import { judge } from '../rules/judge.ts';
import type { Workspace } from '../store/workspace.ts';
import { claim } from './claim.ts';
import { buildChange, type Proposal, withKeys } from './propose-change.ts';
import { inSharedTransaction, inTransaction } from './transaction.ts';
import { isStillVerified, type VerifyOptions, verify } from './verify.ts';
import { judgeAndWrite, refuse } from './write-change.ts';

export interface TransitionOptions extends VerifyOptions {
  outcome?: string;
  reason?: string;
  /** Skips the lifecycle and the gate. It needs `reason`, and is recorded as forced. */
  force?: boolean;
  /** For `merged`: the branch that the work landed on. */
  into?: string;
  /** For `done`: called if the receipt from `verify` spares it the commands. */
  onStillVerified?: () => void;
  /** For `done`: called with the files outside the scope that somebody else, or the issue's commands, changed. */
  onUncharged?: (files: { byOthers: string[]; byChecks: string[] }) => void;
  /** For `done`: called with the known failures that no longer fail. */
  onPassAgain?: (tests: string[]) => void;
}

type Move = TransitionOptions & Pick<Proposal, 'diffs'>;

function propose(ws: Workspace, issue: Issue, to: Status, options: Move): Proposal {
  const { reason, force, into, diffs } = options;
  const halts = to === 'blocked' || to === 'cancelled';
  const outcome =
    options.outcome ?? (force && (to === 'done' || to === 'merged') ? (issue.outcome ?? reason) : undefined);
  const keys = { status: to, ...(outcome && { outcome }), ...(halts && reason && { reason }) };
  return { ...withKeys(ws, issue, keys), permit: { force: force ? reason : undefined }, log: reason, into, diffs };
}

/** Changes a status without running anything, so `done` needs a fresh receipt. It needs the store's lock. */
export function changeStatusLocked(ws: Workspace, tracker: Tracker, id: string, to: Status, options: Move = {}): Issue {
  const issue = getIssue(tracker.store, id);
  if (issue.status === to && !isDisputed(claimOn(tracker, issue)) && !options.outcome && !options.reason) return issue;
  const proposal = propose(ws, issue, to, options);
  if (to !== 'done' || !options.onUncharged || !hasOwnWork(tracker, issue)) return judgeAndWrite(ws, tracker, proposal);
  const work = buildChange(ws, tracker, proposal).work();
  const finished = judgeAndWrite(ws, tracker, { ...proposal, work });
  options.onUncharged({ byOthers: work.byOthers ?? [], byChecks: work.byChecks ?? [] });
  if (work.receipt?.digest === work.digest) options.onPassAgain?.(work.receipt.passAgain ?? []);
  return finished;
}

/** Refuses what the gate would, and then runs the commands. It does both without the store's lock. */
async function passGate(ws: Workspace, id: string, options: Move): Promise<void> {
  const tracker = inSharedTransaction(ws, (current) => current);
  const issue = getIssue(tracker.store, id);
  const change = buildChange(ws, tracker, propose(ws, issue, 'done', options));
  const findings = judge(change).filter(({ rule }) => rule !== 'gate-verify');
  if (findings.length) refuse(findings);
  const commands = requiredCommands(tracker, issue);
  if (change.before?.issue.status === 'done' || !commands.length) return;
  if (!unprovenCommands(change).length && isStillVerified(ws, change.work(), commands))
    return options.onStillVerified?.();
  const failures = (await verify(ws, id, options)).results.filter(({ passed }) => !passed);
  const fix = `Get it to pass, then run \`arm done ${issue.id}\` again.`;
  const where = { severity: 'error', rule: 'gate-verify', file: issue.file, line: 1 } as const;
  if (failures.length) refuse(failures.map((failure) => ({ ...where, message: describeFailure(failure), fix })));
}

/** Fills `options.diffs` before the lock is taken, since a large diff takes seconds and others would wait. */
function readDiffAhead(ws: Workspace, id: string, options: Move): void {
  const tracker = readTracker(ws);
  const issue = findIssue(tracker.store, id);
  if (issue && issue.status !== 'done') buildChange(ws, tracker, propose(ws, issue, 'done', options)).caveats();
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
  const diffs: DiffsRead = new Map();
  const move = { ...options, diffs };
  if (to === 'done' && !options.force) await passGate(ws, id, move);
  if (to === 'done') readDiffAhead(ws, id, move);
  return (to === 'done' || to === 'in-progress' ? inSharedTransaction : inTransaction)(ws, (tracker) =>
    changeStatusLocked(ws, tracker, id, to, move),
  );
}
