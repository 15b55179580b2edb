import { setFields } from '../../files/frontmatter-edit.ts';
import { isRunning } from '../../files/processes.ts';
import { issueText } from '../../issues/actions/propose-change.ts';
import { acceptText, writeStoreFile } from '../../issues/actions/write-change.ts';
import type { Lease } from '../../issues/claims/lease.ts';
import { isDisputed, isReserved, isWaiting } from '../../issues/claims/lease.ts';
import { putLease, readLeases, updateLease } from '../../issues/claims/lease-files.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { appendLog } from '../../issues/model/body.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { clientOf } from '../../issues/store/resolve-actor.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

export function changeLease(ws: Workspace, id: string, change: (lease: Lease) => Lease): Lease | undefined {
  return withStoreLock(ws.dirs, () => updateLease(ws.dirs, id, change));
}

/**
 * After `/clear` the session has a new ID in the same process; after a resume, the same ID in a new process.
 * It needs the store's lock.
 */
export function followSession(ws: Workspace, tracker: Tracker, cleared: boolean): void {
  const actor = ws.actor();
  const { session, pid } = actor;
  for (const lease of readLeases(ws.dirs) ?? []) {
    const sameClient = pid !== undefined && lease.pid === pid && isRunning(lease.client) !== false;
    if (!session || (lease.session !== session && !(cleared && sameClient))) continue;
    const moved = { ...lease, session, pid, client: clientOf(actor) };
    const issue = findIssue(tracker.store, lease.id);
    const renamed = lease.worker === lease.session && lease.worker !== session;
    if (!renamed || !issue || isDisputed(lease) || isReserved(lease) || isWaiting(lease)) {
      putLease(ws.dirs, moved);
      continue;
    }
    const current = issueText(ws, issue);
    const entry = `claimed, carried over from ${lease.worker} by /clear`;
    const text = appendLog(setFields(current, { claimed_by: session }), actor, ws.now(), entry);
    writeStoreFile(ws, issue.file, current, text);
    acceptText(ws, { ...moved, worker: session }, issue, text);
  }
}
