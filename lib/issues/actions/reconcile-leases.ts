import { ArmError, type Finding, unreadable } from '../../files/errors.ts';
import { type GitMove, issueIn } from '../claims/git-moves.ts';
import {
  impliedLease,
  isDisputed,
  isReserved,
  isWaiting,
  type Lease,
  leaseFitsIssue,
  otherClone,
  type Wait,
} from '../claims/lease.ts';
import {
  dropLease,
  putLease,
  readDetail,
  readLeases,
  updateDetail,
  writeDetail,
  writeLeases,
} from '../claims/lease-files.ts';
import { confirmReservation, dispute, resumeWork } from '../claims/lease-transitions.ts';
import { runningShells } from '../claims/sessions.ts';
import type { Tracker } from '../claims/tracker.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { findIssue, issuesWhere } from '../model/issue-index.ts';
import { compileScope } from '../model/scope.ts';
import { judge } from '../rules/judge.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { actingAs, type Workspace } from '../store/workspace.ts';
import { gitMoveOf, joinArrival, putRecordBack, waitForFile, withNotesOfTheWait } from './follow-git.ts';
import { buildChange } from './propose-change.ts';
import { acceptText, writeChange } from './write-change.ts';

/** Judges a change that was made behind the rules' back, and records it if they accept it. */
function judgeAndRecord(ws: Workspace, tracker: Tracker, lease: Lease, current: string, text: string): Finding[] {
  const { file, worker, session, agent } = lease;
  const asHolder = actingAs(ws, { worker, session, agent });
  const liveClaim = { ...resumeWork(lease), renewed: 0, expires: 0, live: true };
  const claims = new Map(tracker.claims).set(idKey(lease.id), liveClaim);
  try {
    const change = buildChange(asHolder, { ...tracker, claims }, { file, current, text, permit: { byEdit: true } });
    const findings = isReserved(lease) ? [] : judge(change);
    if (findings.length) return findings;
    writeChange(asHolder, change, { file, current: text, text, lease: confirmReservation(lease, ws.now()) });
    return [];
  } catch (error) {
    if (!(error instanceof ArmError)) throw error;
    return error.findings.length ? error.findings : [unreadable(lease.file, error)];
  }
}

function isShellRunning(ws: Workspace, lease: Lease): boolean {
  return runningShells(ws.dirs, undefined, ws.now()).some(({ session }) => session === lease.session);
}

/** Another worker has claimed the issue since, as when `git pull` brings a teammate's claim. */
function isSuperseded(lease: Lease, issue: Issue | undefined): boolean {
  return issue?.claimed_by !== lease.worker && Date.parse(issue?.claimed_at ?? '') > lease.since;
}

function fileIsGone(lease: Lease): Finding {
  const error = new ArmError('refused', `the file of ${lease.id} is gone or cannot be read`, 'Put it back.');
  return unreadable(lease.file, error);
}

/** Takes the file as it is: the lease goes on if the file still records its claim, and else ends. */
function followFile(ws: Workspace, tracker: Tracker, lease: Lease, text: string | undefined): void {
  const issue = findIssue(tracker.store, lease.id);
  if (issue && text !== undefined && leaseFitsIssue(resumeWork(lease), issue, tracker))
    acceptText(ws, lease, issue, text);
  else if (!tracker.store.brokenById.has(idKey(lease.id))) dropLease(ws.dirs, lease.id);
}

/** One lease whose file is not as the rules last accepted it. */
interface Mismatch {
  lease: Lease;
  accepted: string | undefined;
  text: string | undefined;
  /** It came about during one of the holder's shell commands. */
  byHolder: boolean;
}

/** Git has put the claim's record away, as `git stash` does. */
function waitForRecord(ws: Workspace, { lease, text, byHolder }: Mismatch, move: GitMove & { kind: 'away' }): void {
  const leftByHolder = lease.phase.kind === 'waiting' ? lease.phase.leftByHolder : byHolder;
  if (move.record && !isWaiting(lease)) updateDetail(ws.dirs, lease, { accepted: move.record });
  waitForFile(ws, lease, { wayBack: move.wayBack, conflicted: move.conflicted, leftByHolder }, text);
}

/** An older version is back, as after `git reset --hard`. Unticking a box leaves one too, and that may stand. */
function undoReset(ws: Workspace, tracker: Tracker, { lease, accepted = '', text }: Mismatch): void {
  const isClaimed = text !== undefined && findIssue(tracker.store, lease.id)?.status === 'in-progress';
  if (!isClaimed || judgeAndRecord(ws, tracker, lease, accepted, text).length) putRecordBack(ws, lease, accepted);
}

/** Somebody else's later change has come in, as with `git pull`. It may have ended the claim. */
function followArrival(ws: Workspace, tracker: Tracker, { lease, text = '' }: Mismatch, base: string): void {
  const issue = findIssue(tracker.store, lease.id);
  const hasEnded = isSuperseded(lease, issue) || (issue?.status !== 'open' && issue?.status !== 'in-progress');
  if (hasEnded) followFile(ws, tracker, lease, withNotesOfTheWait(ws, lease, text));
  else joinArrival(ws, lease, base, text);
}

function followGit(ws: Workspace, tracker: Tracker, mismatch: Mismatch, move: GitMove): void {
  // A claim that was only found in a file, such as a teammate's, comes and goes with that file.
  const wasMadeHere = readDetail(ws.dirs, mismatch.lease.id).root !== undefined;
  if (!wasMadeHere) followFile(ws, tracker, mismatch.lease, mismatch.text);
  else if (move.kind === 'away') waitForRecord(ws, mismatch, move);
  else if (move.kind === 'arrived') followArrival(ws, tracker, mismatch, move.base);
  else undoReset(ws, tracker, mismatch);
}

/** The holder's own change must pass the rules. Any other is a person's, and stands. */
function followHand(ws: Workspace, tracker: Tracker, { lease, accepted, text, byHolder }: Mismatch): void {
  const issue = findIssue(tracker.store, lease.id);
  const canJudge = accepted !== undefined && !otherClone(lease);
  if (canJudge && (byHolder || issue?.status === 'done')) {
    const findings = text === undefined ? [fileIsGone(lease)] : judgeAndRecord(ws, tracker, lease, accepted, text);
    if (!findings.length) return;
    if (byHolder && !isSuperseded(lease, issue)) {
      putLease(ws.dirs, dispute(lease, findings));
      return;
    }
  }
  followFile(ws, tracker, lease, text);
}

/** The file of a waiting claim has a text that git has no copy of: the record, changed, or an edited stand-in. */
function followWhileWaiting(ws: Workspace, tracker: Tracker, mismatch: Mismatch, waiting: Wait): void {
  const { lease, accepted, text, byHolder } = mismatch;
  const claimedAt = (version: string | undefined): string | undefined => issueIn(version, lease.file)?.claimed_at;
  if (text !== undefined && claimedAt(text) === claimedAt(accepted)) {
    const returned = withNotesOfTheWait(ws, lease, text);
    followHand(ws, tracker, { ...mismatch, text: returned, byHolder: byHolder || waiting.leftByHolder === true });
  } else if (byHolder && text !== readDetail(ws.dirs, lease.id).away?.standIn) {
    followHand(ws, tracker, mismatch);
  } else {
    waitForFile(ws, lease, waiting, text);
  }
}

/** Brings a lease and its file back in step, and says whether they were not. */
export function reconcileLease(ws: Workspace, tracker: Tracker, lease: Lease, ranShell: boolean): boolean {
  const { accepted } = readDetail(ws.dirs, lease.id);
  const text = storeTextIfReadable(ws.dirs, lease.file);
  if (isReserved(lease)) {
    const hasLanded = text !== undefined && findIssue(tracker.store, lease.id)?.status === 'in-progress';
    if (!hasLanded) return false;
    if (!judgeAndRecord(ws, tracker, lease, accepted ?? '', text).length) return true;
  }
  if (text === accepted && !isDisputed(lease)) {
    if (isWaiting(lease)) followFile(ws, tracker, lease, text);
    return isWaiting(lease);
  }

  const mismatch = { lease, accepted, text, byHolder: ranShell || isDisputed(lease) || isShellRunning(ws, lease) };
  const move = gitMoveOf(ws, lease, text);
  if (move) followGit(ws, tracker, mismatch, move);
  else if (lease.phase.kind === 'waiting') followWhileWaiting(ws, tracker, mismatch, lease.phase);
  else followHand(ws, tracker, mismatch);
  return true;
}

/** Gives a lease to each claim that this clone has no record of, so that hooks enforce it. */
export function adoptImplied(ws: Workspace, tracker: Tracker): void {
  const known = readLeases(ws.dirs);
  const ids = new Set(known?.map((lease) => idKey(lease.id)));
  const unknown = issuesWhere(tracker.store, (issue) => issue.status === 'in-progress' && !ids.has(idKey(issue.id)));
  if (known && !unknown.length) return;
  const implied = unknown.map((issue) => ({
    ...impliedLease(issue, ws.config, tracker.clone),
    patterns: compileScope(issue.scope),
  }));
  writeLeases(ws.dirs, [...(known ?? []), ...implied]);
  for (const { id, file, since } of implied)
    writeDetail(ws.dirs, id, { accepted: storeTextIfReadable(ws.dirs, file) }, since);
}
