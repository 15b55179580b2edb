import { existsSync, rmdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { listFolder, realPath, within } from '../files/paths.ts';
import { copyIncludedFiles } from './included-files.ts';
import { resolveCommit } from './refs.ts';
import { attemptGit, GitError, git, gitList, gitValue, type Repo } from './run.ts';
import { unsavedContent } from './unsaved-work.ts';

/** The folder that holds the worktrees of Armature's making, unless the `worktrees` setting names another. */
export const WORKTREES = '.armature-worktrees';

/** In the checkout, or beside it as in `shop.armature-worktrees`. */
export const isInOurFolder = (dir: string): boolean => basename(dirname(dir)).endsWith(WORKTREES);

export interface Worktree {
  dir: string;
  branch?: string;
  head?: string;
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
      const head = /^HEAD (?!0+$)(\w+)$/m.exec(block)?.[1];
      return dir
        ? { dir: realPath(dir), branch, head, missing: /^prunable/m.test(block), locked: /^locked/m.test(block) }
        : [];
    });
}

/** The paths with uncommitted changes, untracked files included. */
export function uncommitted(repo: Repo, pathspecs: string[] = []): string[] {
  const status = gitList(repo, ['status', '--porcelain', '--no-renames', '-z', '-uall', '--', ...pathspecs]);
  return status.map((entry) => entry.slice(3));
}

/** What would be lost with the worktree at `dir`, in words. Its branch is the caller's to judge. */
export function unsavedWork(main: Repo, dir: string, litter: string[] = []): string | undefined {
  if (!existsSync(dirname(dir)) && !isInOurFolder(dir)) return 'a folder that is out of reach, as on an unmounted disk';
  const worktrees = listWorktrees(main);
  const inner = worktrees.find((each) => !each.missing && within(dir, each.dir));
  if (inner) return `another worktree: ${inner.dir}`;
  const { branch, head } = worktrees.find((each) => each.dir === realPath(dir)) ?? {};
  if (!branch && head && git(main, ['rev-list', '-1', head, '--not', '--branches', '--tags', '--remotes']))
    return `a detached commit that no branch holds: ${head.slice(0, 7)}`;
  return unsavedContent(main, realPath(dir), litter);
}

/** Removes a worktree, or returns what would be lost. Git still refuses one that is locked. */
export function removeIfSaved(main: Repo, dir: string, litter: string[] = []): string | undefined {
  const unsaved = unsavedWork(main, dir, litter);
  // Git takes no worktree with a submodule or with litter unless it is forced.
  if (!unsaved) git(main, ['worktree', 'remove', '--force', '--', dir]);
  return unsaved;
}

/** Only for a worktree that we made and in which nobody has worked: a trial of the check, or one half made. */
export function discardWorktree(repo: Repo, dir: string): void {
  git(repo, ['worktree', 'remove', '--force', '--force', '--', dir]);
}

export function hasIgnoredFiles(repo: Repo): boolean {
  return git(repo, ['ls-files', '--others', '--ignored', '--exclude-standard', '--directory']) !== '';
}

export function deleteBranch(repo: Repo, branch: string): void {
  git(repo, ['branch', '-q', '-D', '--', branch]);
}

function checkoutArguments(dir: string, branch: string | undefined, start: string, exists: boolean): string[] {
  if (branch === undefined) return ['--detach', '--', dir, start];
  return exists ? ['--', dir, branch] : ['--no-track', '-b', branch, '--', dir, start];
}

/**
 * Drops git's record of a vanished worktree that has this folder or branch. `git worktree prune` would also cut off
 * the user's own, on a disk that is not mounted.
 */
function forgetVanished(repo: Repo, dir: string, branch: string | undefined): void {
  for (const each of listWorktrees(repo)) {
    const hasOurFolder = each.dir === realPath(dir);
    const isInTheWay = hasOurFolder || (branch !== undefined && each.branch === branch && !each.locked);
    if (!isInTheWay || listFolder(each.dir).length) continue;
    if (hasOurFolder && each.locked) git(repo, ['worktree', 'unlock', '--', each.dir]);
    if (existsSync(each.dir)) rmdirSync(each.dir);
    const unsaved = removeIfSaved(repo, each.dir);
    if (unsaved) {
      const fix = 'Bring its folder back, or give it up with `git worktree remove`.';
      throw new ArmError('refused', `The worktree ${each.dir} is in the way, and has ${unsaved}.`, fix);
    }
  }
}

function worktreeFailure(dir: string, cause: string): GitError {
  const fix = /smudge filter/.test(cause)
    ? "A filter such as git-crypt's looks for its key in each worktree's own git folder. Have it use `git rev-parse --git-common-dir`, or work in this checkout with `arm claim`."
    : 'Mend what git reports, then try again.';
  return new GitError(`Git cannot make the worktree ${basename(dir)}: ${cause}`, fix);
}

/** Checks out `branch` in a new folder, making the branch at `start` if there is none. Without one, it is detached. */
export function addWorktree(repo: Repo, dir: string, branch: string | undefined, start: string): void {
  forgetVanished(repo, dir, branch);
  const hasBranch = (): boolean => branch !== undefined && resolveCommit(repo, `refs/heads/${branch}`) !== undefined;
  const hasWorktree = (): boolean => existsSync(join(dir, '.git'));
  const had = { branch: hasBranch(), worktree: hasWorktree() };
  const added = attemptGit(repo, ['worktree', 'add', '-q', ...checkoutArguments(dir, branch, start, had.branch)]);
  if (!added.ok) {
    // Git keeps the new branch when a filter fails, and the worktree too when the post-checkout hook does.
    if (!had.worktree && hasWorktree()) discardWorktree(repo, dir);
    if (branch && !had.branch && hasBranch()) deleteBranch(repo, branch);
    throw worktreeFailure(dir, added.stderr || `it ended with exit ${added.status}`);
  }
  copyIncludedFiles(repo, dir);
}
