import { ArmError, reading } from '../../files/errors.ts';
import { isWaiting, roleInClaim } from '../claims/lease.ts';
import { findLease, readDetail, renew, updateDetail } from '../claims/lease-files.ts';
import { appendLog, asNote } from '../model/body.ts';
import type { Issue } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { issueText } from './propose-change.ts';
import { inIssueTransaction } from './transaction.ts';
import { writeStoreFile } from './write-change.ts';

/** Anyone may add to a log, whatever else is wrong with the issue. It needs the store's lock. */
export function addLogEntry(ws: Workspace, issue: Issue, entry: string): void {
  const { dirs } = ws;
  const add = (text: string): string => reading(issue.file, () => appendLog(text, ws.actor(), ws.now(), entry));
  const current = issueText(ws, issue);
  const text = add(current);
  const lease = findLease(dirs, issue.id);
  // A write now would block git's way back, so the entry reaches the file when that returns.
  if (!isWaiting(lease)) writeStoreFile(ws, issue.file, current, text);
  const detail = readDetail(dirs, issue.id);
  if (!lease || !detail.accepted) return;
  const accepted = detail.accepted === current ? text : add(detail.accepted);
  updateDetail(dirs, lease, { accepted });
  if (roleInClaim(ws.actor(), lease)) renew(dirs, issue.id, ws.now());
}

export function addNote(ws: Workspace, id: string, message: string): Issue {
  if (!message.trim()) throw new ArmError('usage', 'The note is empty', 'Give `--msg TEXT`.');
  return inIssueTransaction(ws, id, ({ store }) => {
    const issue = getIssue(store, id);
    addLogEntry(ws, issue, asNote(message));
    return issue;
  });
}
