import type { CommandResult } from '../../checks/run.ts';
import { some } from '../../files/format.ts';
import { type Claim, otherClone } from '../claims/lease.ts';
import { readTracker } from '../claims/tracker.ts';
import { findIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { readWork } from './read-work.ts';

/** Adds to each failure the other live claims with changes in this checkout, such as a test written before its code. */
export function withOtherWork(
  ws: Workspace,
  dir: string,
  results: CommandResult[],
  isOwn: (claim: Claim) => boolean,
): CommandResult[] {
  if (results.every(({ passed }) => passed)) return results;
  const tracker = readTracker(ws);
  const otherWork = [...tracker.claims.values()].flatMap((claim) => {
    const issue = findIssue(tracker.store, claim.id);
    if (!issue || !claim.live || isOwn(claim) || otherClone(claim) || (claim.worktree ?? dir) !== dir) return [];
    const work = readWork(ws, tracker, issue);
    const files = work.dir === dir ? Object.keys(work.delivered) : [];
    return files.length ? `${issue.id} (${some(files, 3)})` : [];
  });
  return otherWork.length ? results.map((each) => (each.passed ? each : { ...each, otherWork })) : results;
}
