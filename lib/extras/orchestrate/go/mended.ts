// One fix can end several failures, as when two test files call the same broken function.
import { inTransaction } from '../../../issues/actions/transaction.ts';
import { changeStatusLocked } from '../../../issues/actions/transition.ts';
import { runChecks } from '../../../issues/actions/verify.ts';
import { commandsOf, type Issue } from '../../../issues/model/issue.ts';
import { findIssue } from '../../../issues/model/issue-index.ts';
import { loadStore } from '../../../issues/store/load-issues.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';

export const DISCOVERED = 'Found by arm discover';
const GONE = 'Its failure has gone: its commands pass without it.';

export const isDiscovered = (issue: Issue): boolean => issue.citation_accepted === DISCOVERED;

/** Unlike an issue that a person cancels, this one dismisses nothing: a failure that comes back is filed again. */
export const wasMended = (issue: Issue): boolean =>
  isDiscovered(issue) && issue.status === 'cancelled' && issue.reason === GONE;

/** A criterion in words, which a person has added, asks for more than a command can show. */
function awaitsFix(issue: Issue | undefined): issue is Issue {
  if (!issue || !isDiscovered(issue) || !['open', 'blocked'].includes(issue.status)) return false;
  return issue.acceptance.length > 0 && commandsOf(issue).length === issue.acceptance.length;
}

/** Closes a discovered issue if its commands pass in the checkout, and says whether it did. */
export async function closeIfMended(ws: Workspace, id: string, signal: AbortSignal): Promise<boolean> {
  const issue = findIssue(loadStore(ws.dirs), id);
  if (!awaitsFix(issue)) return false;
  const results = await runChecks(ws, ws.dirs.worktree, commandsOf(issue), { signal });
  if (signal.aborted || !results.every(({ passed }) => passed)) return false;
  return inTransaction(ws, (tracker) => {
    if (!awaitsFix(findIssue(tracker.store, id))) return false;
    return wasMended(changeStatusLocked(ws, tracker, id, 'cancelled', { reason: GONE }));
  });
}
