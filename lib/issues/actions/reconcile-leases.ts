import { ArmError, type Finding, unreadable } from '../../files/errors.ts';
import { impliedLease, type Lease, leaseFitsIssue } from '../claims/lease.ts';
import { dropLease, putLease, readDetail, readLeases, writeDetail, writeLeases } from '../claims/lease-files.ts';
import { REWINDS, runningShells } from '../claims/sessions.ts';
import type { Tracker } from '../claims/tracker.ts';
import type { Actor } from '../model/actor.ts';
import { idKey } from '../model/issue.ts';
import { findIssue } from '../model/issue-index.ts';
import { compileScope } from '../model/scope.ts';
import { judge } from '../rules/judge.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { actingAs, type Workspace } from '../store/workspace.ts';
import { buildChange } from './propose-change.ts';
import { acceptText, writeChange } from './write-change.ts';

const holderOf = ({ worker, session, agent }: Lease): Actor => ({ worker, session, agent });

/** Judges a change that was made behind the rules' back, and records it if they accept it. */
function review(ws: Workspace, tracker: Tracker, lease: Lease, current: string, text: string): Finding[] {
  const asHolder = actingAs(ws, holderOf(lease));
  const claims = new Map(tracker.claims).set(idKey(lease.id), { ...lease, renewed: 0, expires: 0, live: true });
  try {
    const change = buildChange(
      asHolder,
      { ...tracker, claims },
      { file: lease.file, current, text, permit: { byEdit: true } },
    );
    const findings = lease.reservedUntil === undefined ? judge(change) : [];
    if (findings.length) return findings;
    const { reservedUntil: _, ...reserved } = lease;
    writeChange(asHolder, change, { file: lease.file, current: text, text, lease: { ...reserved, since: ws.now() } });
    return [];
  } catch (error) {
    if (!(error instanceof ArmError)) throw error;
    return error.findings.length ? error.findings : [unreadable(lease.file, error)];
  }
}

/**
 * Brings a lease and its file back in step. A change counts as the holder's own while one of its shell
 * commands runs, and must then pass the rules. Any other change is a person's or git's, and stands.
 */
export function reconcileLease(ws: Workspace, tracker: Tracker, lease: Lease, suspect: boolean): boolean {
  const { dirs } = ws;
  const { accepted } = readDetail(dirs, lease.id);
  const text = storeTextIfReadable(dirs, lease.file);
  const issue = findIssue(tracker.store, lease.id);
  if (lease.reservedUntil !== undefined) {
    if (text === undefined || issue?.status !== 'in-progress') return false;
    if (!review(ws, tracker, lease, accepted ?? '', text).length) return true;
  }
  if (text === accepted && !lease.dispute) return false;
  // Any agent's `git stash` or `git checkout` can take the file back to before the claim.
  const shells = runningShells(dirs, undefined, ws.now());
  const inShell = shells.some(
    ({ session, shell }) =>
      session === lease.session || (issue?.status === 'open' && REWINDS.test(shell?.command ?? '')),
  );
  const own = suspect || inShell || lease.dispute !== undefined;
  if (accepted !== undefined && !lease.elsewhere && (own || issue?.status === 'done')) {
    const gone = new ArmError('refused', `the file of ${lease.id} is gone or cannot be read`, 'Put it back.');
    const dispute = text === undefined ? [unreadable(lease.file, gone)] : review(ws, tracker, lease, accepted, text);
    if (!dispute.length) return true;
    // A record of another claim or of a finish came from git, not from the holder's hand.
    const superseded = issue?.claimed_by !== lease.worker && Date.parse(issue?.claimed_at ?? '') > lease.since;
    if (own && !superseded) {
      putLease(dirs, { ...lease, dispute });
      return true;
    }
  }
  const undisputed = { ...lease, dispute: undefined };
  if (issue && text !== undefined && leaseFitsIssue(undisputed, issue, tracker))
    acceptText(ws, undisputed, issue, text);
  else if (!tracker.store.brokenById.has(idKey(lease.id))) dropLease(dirs, lease.id);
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
