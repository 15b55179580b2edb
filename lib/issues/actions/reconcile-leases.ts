import { ArmError, type Finding, unreadable } from '../../files/errors.ts';
import { impliedLease, isDisputed, isReserved, type Lease, leaseFitsIssue, otherClone } from '../claims/lease.ts';
import { dropLease, putLease, readDetail, readLeases, writeDetail, writeLeases } from '../claims/lease-files.ts';
import { confirmReservation, dispute, endDispute } from '../claims/lease-transitions.ts';
import { REWINDS, runningShells } from '../claims/sessions.ts';
import type { Tracker } from '../claims/tracker.ts';
import type { Actor } from '../model/actor.ts';
import type { Issue } from '../model/issue.ts';
import { idKey } from '../model/issue.ts';
import { findIssue } from '../model/issue-index.ts';
import { compileScope } from '../model/scope.ts';
import { judge } from '../rules/judge.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { actingAs, type Workspace } from '../store/workspace.ts';
import { buildChange } from './propose-change.ts';
import { acceptText, writeChange } from './write-change.ts';

const actorOf = ({ worker, session, agent }: Lease): Actor => ({ worker, session, agent });

/** Judges a change that was made behind the rules' back, and records it if they accept it. */
function judgeAndRecord(ws: Workspace, tracker: Tracker, lease: Lease, current: string, text: string): Finding[] {
  const asHolder = actingAs(ws, actorOf(lease));
  const claims = new Map(tracker.claims).set(idKey(lease.id), { ...lease, renewed: 0, expires: 0, live: true });
  try {
    const change = buildChange(
      asHolder,
      { ...tracker, claims },
      { file: lease.file, current, text, permit: { byEdit: true } },
    );
    const findings = isReserved(lease) ? [] : judge(change);
    if (findings.length) return findings;
    writeChange(asHolder, change, {
      file: lease.file,
      current: text,
      text,
      lease: confirmReservation(lease, ws.now()),
    });
    return [];
  } catch (error) {
    if (!(error instanceof ArmError)) throw error;
    return error.findings.length ? error.findings : [unreadable(lease.file, error)];
  }
}

/** Any agent's `git stash` or `git checkout` can take the file back to before the claim. */
function isShellRunning(ws: Workspace, lease: Lease, issue: Issue | undefined): boolean {
  return runningShells(ws.dirs, undefined, ws.now()).some(
    ({ session, shell }) =>
      session === lease.session || (issue?.status === 'open' && REWINDS.test(shell?.command ?? '')),
  );
}

/** A record of a later claim came from git, not from the holder's hand. */
function isSuperseded(lease: Lease, issue: Issue | undefined): boolean {
  return issue?.claimed_by !== lease.worker && Date.parse(issue?.claimed_at ?? '') > lease.since;
}

function fileIsGone(lease: Lease): Finding {
  const error = new ArmError('refused', `the file of ${lease.id} is gone or cannot be read`, 'Put it back.');
  return unreadable(lease.file, error);
}

/** The file is the truth: the lease goes on under its text, or ends. */
function followFile(ws: Workspace, tracker: Tracker, lease: Lease, text: string | undefined): void {
  const issue = findIssue(tracker.store, lease.id);
  if (issue && text !== undefined && leaseFitsIssue(endDispute(lease), issue, tracker))
    acceptText(ws, lease, issue, text);
  else if (!tracker.store.brokenById.has(idKey(lease.id))) dropLease(ws.dirs, lease.id);
}

/**
 * Brings a lease and its file back in step, and says whether they were not. A change counts as the holder's own while
 * one of its shell commands runs, and must then pass the rules. Any other change is a person's or git's, and stands.
 */
export function reconcileLease(ws: Workspace, tracker: Tracker, lease: Lease, ranShell: boolean): boolean {
  const { accepted } = readDetail(ws.dirs, lease.id);
  const text = storeTextIfReadable(ws.dirs, lease.file);
  const issue = findIssue(tracker.store, lease.id);
  if (isReserved(lease)) {
    const hasLanded = text !== undefined && issue?.status === 'in-progress';
    if (!hasLanded) return false;
    if (!judgeAndRecord(ws, tracker, lease, accepted ?? '', text).length) return true;
  }
  if (text === accepted && !isDisputed(lease)) return false;

  const byHolder = ranShell || isDisputed(lease) || isShellRunning(ws, lease, issue);
  const canJudge = accepted !== undefined && !otherClone(lease);
  if (canJudge && (byHolder || issue?.status === 'done')) {
    const findings = text === undefined ? [fileIsGone(lease)] : judgeAndRecord(ws, tracker, lease, accepted, text);
    if (!findings.length) return true;
    if (byHolder && !isSuperseded(lease, issue)) {
      putLease(ws.dirs, dispute(lease, findings));
      return true;
    }
  }
  followFile(ws, tracker, lease, text);
  return true;
}

/** Gives a lease to each claim that this clone has no record of, so that hooks enforce it. */
export function adoptImplied(ws: Workspace, tracker: Tracker): void {
  const known = readLeases(ws.dirs);
  const ids = new Set(known?.map((lease) => idKey(lease.id)));
  const unknown = tracker.store.issues.filter((issue) => issue.status === 'in-progress' && !ids.has(idKey(issue.id)));
  if (known && !unknown.length) return;
  const implied = unknown.map((issue) => ({
    ...impliedLease(issue, ws.config, tracker.clone),
    patterns: compileScope(issue.scope),
  }));
  writeLeases(ws.dirs, [...(known ?? []), ...implied]);
  for (const { id, file, since } of implied)
    writeDetail(ws.dirs, id, { accepted: storeTextIfReadable(ws.dirs, file) }, since);
}
