import { setFields } from '../../files/frontmatter-edit.ts';
import { isRunning } from '../../files/processes.ts';
import { issueText } from '../../issues/actions/propose-change.ts';
import { acceptText, writeStoreFile } from '../../issues/actions/write-change.ts';
import type { Lease } from '../../issues/claims/lease.ts';
import { findLease, putLease, readLeases } from '../../issues/claims/lease-files.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { appendLog } from '../../issues/model/body.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { clientOf } from '../../issues/store/resolve-actor.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** Updates a lease and returns it. Of two subagents that ask at once, the first keeps it. */
export function bindLease(ws: Workspace, id: string, changes: Partial<Lease>): Lease | undefined {
  return withStoreLock(ws.dirs, () => {
    const lease = findLease(ws.dirs, id);
    if (!lease || (changes.agent && lease.agent && lease.agent !== changes.agent)) return lease;
    putLease(ws.dirs, { ...lease, ...changes });
    return { ...lease, ...changes };
  });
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
    if (!renamed || !issue || lease.dispute || lease.reservedUntil) {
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
