import { join } from 'node:path';
import { remove } from '../../files/write.ts';
import { commitPaths } from '../../git/commits.ts';
import { trackedFiles } from '../../git/index-file.ts';
import { findBlobs } from '../../git/objects.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { GOALS } from '../../issues/actions/goals.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { CONFIG, KNOWN_FAILURES, STATUS_PAGE, STORE } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { writeStatusPage } from './status.ts';

/** The files that a committed store is not whole without. */
const SET_UP = [CONFIG, KNOWN_FAILURES, `${STORE}/.gitignore`, `${STORE}/.gitattributes`];

/** Earlier versions committed the page. */
export function isStatusPageCommitted(ws: Workspace): boolean {
  if (!ws.dirs.checkout) return false;
  const name = `HEAD:${STATUS_PAGE}`;
  return findBlobs(repoOf(ws, ws.dirs.root), [name])(name) !== undefined;
}

/**
 * Commits these issues, the goals and the reports. Any other edit in the store may be somebody's half-written
 * thought, and stays out. A file that git has never seen goes along if the committed ones refer to it.
 */
export function commitIssues(ws: Workspace, ids: string[], message: string): void {
  const repo = repoOf(ws, ws.dirs.root);
  const store = loadStore(ws.dirs);
  const own = new Set([GOALS, ...ids.map((id) => findIssue(store, id)?.file)]);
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
  const paths = uncommitted(repo, [STORE]).filter(belongs);
  if (!isStatusPageCommitted(ws)) {
    commitPaths(repo, paths, message);
    return;
  }
  // Two branches that both delete the page merge cleanly.
  remove(join(ws.dirs.root, STATUS_PAGE));
  try {
    commitPaths(repo, [...paths, STATUS_PAGE], message);
  } finally {
    writeStatusPage(ws);
  }
}
