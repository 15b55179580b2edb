import { realPath } from '../files/paths.ts';
import { resolveCommit } from './refs.ts';
import { attemptGit, git, gitList, gitValue, type Repo } from './run.ts';

export interface Worktree {
  dir: string;
  branch?: string;
  /** Git still lists it, but its folder is gone. */
  missing: boolean;
  locked: boolean;
}

export function listWorktrees(repo: Repo): Worktree[] {
  return gitValue(repo, ['worktree', 'list', '--porcelain'])
    .split('\n\n')
    .flatMap((block) => {
      const dir = /^worktree (.*)$/m.exec(block)?.[1];
      const branch = /^branch refs\/heads\/(.*)$/m.exec(block)?.[1];
      return dir
        ? { dir: realPath(dir), branch, missing: /^prunable/m.test(block), locked: /^locked/m.test(block) }
        : [];
    });
}

/** The paths with uncommitted changes, untracked files included. */
export function uncommitted(repo: Repo, pathspecs: string[] = []): string[] {
  const status = gitList(repo, ['status', '--porcelain', '--no-renames', '-z', '-uall', '--', ...pathspecs]);
  return status.map((entry) => entry.slice(3));
}

/** Git itself refuses if there are uncommitted changes, unless `force` is set. */
export function removeWorktree(repo: Repo, dir: string, force = false): void {
  git(repo, ['worktree', 'remove', ...(force ? ['--force', '--force'] : []), '--', dir]);
}

export function hasIgnoredFiles(repo: Repo): boolean {
  return git(repo, ['ls-files', '--others', '--ignored', '--exclude-standard', '--directory']) !== '';
}

export function deleteBranch(repo: Repo, branch: string): void {
  git(repo, ['branch', '-q', '-D', '--', branch]);
}

function checkoutArguments(repo: Repo, dir: string, branch: string | undefined, start: string): string[] {
  if (branch === undefined) return ['--detach', '--', dir, start];
  const exists = resolveCommit(repo, `refs/heads/${branch}`) !== undefined;
  return exists ? ['--', dir, branch] : ['--no-track', '-b', branch, '--', dir, start];
}

/** Checks out `branch` in a new folder, making the branch at `start` if there is none. Without one, it is detached. */
export function addWorktree(repo: Repo, dir: string, branch: string | undefined, start: string): void {
  const args = ['worktree', 'add', '-q', ...checkoutArguments(repo, dir, branch, start)];
  if (attemptGit(repo, args).ok) return;
  // Git may still list a worktree of this name whose folder is gone.
  attemptGit(repo, ['worktree', 'unlock', '--', dir]);
  git(repo, ['worktree', 'prune']);
  git(repo, args);
}
