import { type Issue, idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { without } from './amend.ts';
import { withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

/** Makes `id` wait for `blocker`. */
export function link(ws: Workspace, id: string, blocker: string): Issue {
  return inTransaction(ws, (tracker) => {
    const issue = getIssue(tracker.store, id);
    const other = getIssue(tracker.store, blocker).id;
    if (issue.blocked_by.some((each) => idKey(each) === idKey(other))) return issue;
    return judgeAndWrite(ws, tracker, {
      ...withKeys(ws, issue, { blocked_by: [...issue.blocked_by, other] }),
      log: `waits for ${other}`,
    });
  });
}

export function unlink(ws: Workspace, id: string, blocker: string): Issue {
  return inTransaction(ws, (tracker) => {
    const issue = getIssue(tracker.store, id);
    const blocked_by = without(issue.blocked_by, [blocker], (a, b) => idKey(a) === idKey(b), `blockers of ${issue.id}`);
    return judgeAndWrite(ws, tracker, {
      ...withKeys(ws, issue, { blocked_by }),
      log: `no longer waits for ${blocker}`,
    });
  });
}
