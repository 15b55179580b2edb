import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { changedPaths, hashFiles } from '../../git/changes.ts';
import { unlanded } from '../../git/landing.ts';
import { mergeBase, resolveCommit } from '../../git/refs.ts';
import { deleteBranch, listWorktrees, removeIfSaved, unsavedWork, type Worktree } from '../../git/worktrees.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Issue, isFinished } from '../model/issue.ts';
import { findIssue } from '../model/issue-index.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export const taskBranch = (id: string): string => `task/${id.replace(/\.lock$/, '-lock')}`;

export interface TaskWorktree extends Worktree {
  issue: Issue;
}

/** The linked worktrees that belong to an issue, by their branch. */
export function taskWorktrees(ws: Workspace, { store }: Tracker): TaskWorktree[] {
  if (!ws.dirs.checkout) return [];
  const linked = listWorktrees(repoOf(ws, ws.dirs.root)).filter(({ dir }) => dir !== ws.dirs.root);
  return linked.flatMap((worktree) => {
    const { branch } = worktree;
    const named = branch?.startsWith('task/') ? findIssue(store, branch.slice(5)) : undefined;
    const issue = named ?? (branch ? store.issues.find((each) => each.branch === branch) : undefined);
    return issue ? { ...worktree, issue } : [];
  });
}

/** Why removing a worktree and its branch could lose something. Undefined when it could not. */
export function reasonToKeep(ws: Workspace, tracker: Tracker, worktree: TaskWorktree): string | undefined {
  const { dir, issue, missing, locked } = worktree;
  const claimed = [...tracker.claims.values()].find((claim) => claim.worktree === dir) ?? claimOn(tracker, issue);
  if (claimed) return `${claimed.id} is claimed`;
  if (locked) return 'it is locked';
  if (dir === ws.dirs.worktree) return 'it is the current worktree';
  const unsaved = unsavedWork(repoOf(ws, ws.dirs.root), dir);
  if (unsaved) return `it has ${unsaved}`;
  if (missing) return undefined;
  const repo = repoOf(ws, dir);
  const target = resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const base = target && mergeBase(repo, 'HEAD', target);
  const left = base ? unlanded(repo, hashFiles(repo, changedPaths(repo, base)), base, target) : ['all of it'];
  if (left.length) return `it has commits that have not landed: ${some(left)}`;
  return isFinished(issue) ? undefined : `${issue.id} is ${issue.status}`;
}

/** Only a `task/` branch goes with its worktree, and only when the worktree was there to be checked. */
export function removeTaskWorktree(ws: Workspace, { dir, branch, missing }: Worktree): void {
  const repo = repoOf(ws, ws.dirs.root);
  const unsaved = removeIfSaved(repo, dir);
  if (unsaved) throw new ArmError('refused', `${dir} has ${unsaved}`, 'Save what you need, then try again.');
  if (!missing && branch?.startsWith('task/')) deleteBranch(repo, branch);
}
