import { ArmError } from '../../files/errors.ts';
import { isFinished, requiredContract } from '../model/issue.ts';
import { isLeaf } from '../model/issue-index.ts';
import { isNewEntry, scopePath } from '../model/scope.ts';
import { differs } from '../rules/rule.ts';
import type { Workspace } from '../store/workspace.ts';
import { amendLocked } from './amend.ts';
import { inTransaction } from './transaction.ts';
import { changeStatusLocked } from './transition.ts';

export interface Rescoped {
  changed: string[];
  /** Left with no scope, and so made drafts again. */
  drafted: string[];
  refused: { id: string; reason: string }[];
}

/** Follows a moved or deleted path in the scope of every unfinished issue. With no `to`, it was deleted. */
export function rescope(ws: Workspace, from: string, to?: string): Rescoped {
  const old = scopePath(from);
  const revise = (entry: string): string[] => {
    const path = scopePath(entry);
    if (path !== old && !path.startsWith(`${old}/`)) return [entry];
    return to === undefined ? [] : [scopePath(to) + path.slice(old.length) + (isNewEntry(entry) ? ' (new)' : '')];
  };
  const reason = to === undefined ? `${old} was deleted` : `${old} was renamed`;
  return inTransaction(ws, (tracker) => {
    const result: Rescoped = { changed: [], drafted: [], refused: [] };
    for (const issue of tracker.store.issues.filter((each) => !isFinished(each))) {
      const scope = [...new Set(issue.scope.flatMap(revise))];
      if (!issue.scope.length || !differs(scope, issue.scope)) continue;
      try {
        if (
          !scope.length &&
          issue.status === 'open' &&
          requiredContract(issue, ws.config).includes('scope') &&
          isLeaf(tracker.store, issue)
        ) {
          result.drafted.push(changeStatusLocked(ws, tracker, issue.id, 'draft', { reason }).id);
        }
        result.changed.push(amendLocked(ws, tracker, issue, { scope, reason }).id);
      } catch (error) {
        if (!(error instanceof ArmError)) throw error;
        result.refused.push({ id: issue.id, reason: `${error.message}. ${error.fix}` });
      }
    }
    return result;
  });
}
