import type { Issue } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { soleClaim } from './own-claims.ts';
import { withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

export function release(ws: Workspace, id?: string, reason?: string): Issue {
  return inTransaction(ws, (tracker) => {
    const issue = getIssue(tracker.store, soleClaim(ws, tracker, id).id);
    return judgeAndWrite(ws, tracker, { ...withKeys(ws, issue, { status: 'open' }), log: reason });
  });
}
