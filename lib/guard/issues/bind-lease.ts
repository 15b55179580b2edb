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

/** What the person does to leave one session for another in the same client, by the new session's `source`. */
const SWITCHES_SESSION = new Map([
  ['clear', '/clear'],
  ['resume', '/resume'],
  ['fork', 'a fork'],
]);

/**
 * After `/clear` or `/resume` the same process has another session; after `--resume`, the same session has a new
 * process. Returns the IDs of the claims that changed session. It needs the store's lock.
 */
export function followSession(ws: Workspace, tracker: Tracker, source: string): string[] {
  const command = SWITCHES_SESSION.get(source);
  const carried: string[] = [];
  const actor = ws.actor();
  const { session, pid } = actor;
  for (const lease of readLeases(ws.dirs) ?? []) {
    const sameClient = pid !== undefined && lease.pid === pid && isRunning(lease.client) !== false;
    if (!session || (lease.session !== session && !(command && sameClient))) continue;
    if (lease.session !== session) carried.push(lease.id);
    const moved = { ...lease, session, pid, client: clientOf(actor) };
    const issue = findIssue(tracker.store, lease.id);
    const renamed = lease.worker === lease.session && lease.worker !== session;
    if (!renamed || !issue || isDisputed(lease) || isReserved(lease) || isWaiting(lease)) {
      putLease(ws.dirs, moved);
      continue;
    }
    const current = issueText(ws, issue);
    const entry = `claimed, carried over from ${lease.worker} by ${command}`;
    const text = appendLog(setFields(current, { claimed_by: session }), actor, ws.now(), entry);
    writeStoreFile(ws, issue.file, current, text);
    acceptText(ws, { ...moved, worker: session }, issue, text);
  }
  return carried;
}
