import { inWorkstream } from '../../issues/actions/workstreams.ts';
import { remainingWork } from '../../issues/claims/ready-queue.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import type { Issue } from '../../issues/model/issue.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import type { RunOptions } from './state.ts';

/** The unfinished issues that a run was asked for. */
export function selectedIssues(ws: Workspace, tracker: Tracker, { ids, parent, workstream }: RunOptions): Issue[] {
  const under = new Set(remainingWork(tracker, parent));
  const named = ids.length
    ? [...new Set(ids.flatMap((id) => remainingWork(tracker, id)))].filter((issue) => under.has(issue))
    : [...under];
  return inWorkstream(ws.dirs, workstream, named);
}
