import { commitPaths } from '../git/commits.ts';
import { trackedFiles } from '../git/index-file.ts';
import { uncommitted } from '../git/worktrees.ts';
import { GOALS } from '../issues/actions/goals.ts';
import { findIssue } from '../issues/model/issue-index.ts';
import { CONFIG, STORE } from '../issues/store/dirs.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { STATUS_PAGE } from './status.ts';

/** The files that a committed store is not whole without. */
const SET_UP = [CONFIG, `${STORE}/.gitignore`, `${STORE}/.gitattributes`];

/**
 * Commits these issues and the pages that a run writes. Any other edit in the store may be somebody's half-written
 * thought, and stays out. A file that git has never seen goes along if the committed ones refer to it.
 */
export function commitIssues(ws: Workspace, ids: string[], message: string): void {
  const repo = repoOf(ws, ws.dirs.root);
  const store = loadStore(ws.dirs);
  const own = new Set([STATUS_PAGE, GOALS, ...ids.map((id) => findIssue(store, id)?.file)]);
  const needed = new Set(SET_UP);
  const reached = new Set(ids.map((id) => findIssue(store, id)));
  for (const issue of reached) {
    if (!issue) continue;
    needed.add(issue.file);
    for (const source of issue.sources ?? []) needed.add(`${STORE}/sources/${source}.md`);
    for (const id of [issue.parent, ...issue.blocked_by]) reached.add(findIssue(store, id));
  }
  const tracked = new Set(trackedFiles(repo, STORE));
  const belongs = (path: string): boolean =>
    own.has(path) || path.startsWith(`${STORE}/reports/`) || (needed.has(path) && !tracked.has(path));
  commitPaths(repo, uncommitted(repo, [STORE]).filter(belongs), message);
}
