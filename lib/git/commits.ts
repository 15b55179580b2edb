import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { textOf } from '../files/text.ts';
import { checkoutAt } from './checkout.ts';
import { type CommitOptions, commitWithHooks } from './commit-trace.ts';
import { asPathspecs, FROM_INPUT, resetTo, stagePaths } from './index-file.ts';
import { currentBranch, getSetting, isAncestor, resolveCommit } from './refs.ts';
import { attemptGit, GitError, type GitOptions, git, gitFailure, gitList, type Repo } from './run.ts';
import { listWorktrees } from './worktrees.ts';

const NO_UPKEEP = ['-c', 'maintenance.auto=false', '-c', 'gc.auto=0'];
const MERGE = ['merge', '-q', '--no-verify-signatures', '--no-autostash', '--no-overwrite-ignore'];

/** Settings such as `--squash` or the strategy `ours` make a merge succeed without taking in the other side. */
function plainMerge(branch: string | undefined): GitOptions {
  return { settings: { [`branch.${branch ?? 'HEAD'}.mergeOptions`]: '--no-squash', 'pull.twohead': 'recursive' } };
}

/** Makes the branch one commit on top of `base`, holding these paths as they are on disk and nothing else. */
export async function squashOnto(
  repo: Repo,
  base: string,
  paths: string[],
  message: string,
  options: CommitOptions,
): Promise<string> {
  if (resolveCommit(repo, 'HEAD') !== base || !paths.every((path) => existsSync(join(repo.dir, path))))
    resetTo(repo, base);
  stagePaths(repo, paths);
  const args = [...NO_UPKEEP, 'commit', '-q', '--only', '-m', message, ...FROM_INPUT];
  await commitWithHooks(repo, args, { ...asPathspecs(paths), ...options });
  const commit = resolveCommit(repo, 'HEAD');
  if (commit && commit !== base) return commit;
  throw new ArmError('refused', 'git commit reported success, but made no commit', 'Look at what its hooks do.');
}

/** Git wants a name for a merge, even one that it does not commit. */
function mergeCommand(repo: Repo): string[] {
  const identity = getSetting(repo, 'user.email')
    ? []
    : ['-c', 'user.name=Armature', '-c', 'user.email=armature@localhost'];
  return [...identity, ...NO_UPKEEP, ...MERGE];
}

/** Merges `tip` into the branch, around any uncommitted work. If git cannot, all stays as it was. */
export function tryMerge(repo: Repo, tip: string): boolean {
  if (resolveCommit(repo, 'MERGE_HEAD')) return false;
  const careful = ['--ff', '--no-edit', '--no-verify'];
  const { ok } = attemptGit(repo, [...mergeCommand(repo), ...careful, tip], plainMerge(currentBranch(repo)));
  if (!ok && resolveCommit(repo, 'MERGE_HEAD')) git(repo, ['merge', '--abort']);
  return ok && isAncestor(repo, tip, 'HEAD');
}

/**
 * Brings `tip` into the files and leaves the branch at `tip`, with the work uncommitted on top. Returns the
 * files that now hold conflict markers.
 */
export function mergeUncommitted(repo: Repo, tip: string): string[] {
  const args = [...mergeCommand(repo), '--no-commit', '--no-ff', tip];
  const options = plainMerge(currentBranch(repo));
  const conflicts = attemptGit(repo, args, options).ok
    ? []
    : gitList(repo, ['diff', '--name-only', '-z', '--diff-filter=U']);
  if (!conflicts.length && !resolveCommit(repo, 'MERGE_HEAD')) git(repo, args, options);
  resetTo(repo, tip);
  return conflicts;
}

const WORK_IN_THE_WAY = /would be (?:overwritten|removed) by merge|would lose untracked files/;

/** Uncommitted work in the way is no failure of git: it concerns this one commit, and others can still be merged. */
function fastForwardCheckout(repo: Repo, branch: string, to: string): void {
  const args = [...NO_UPKEEP, ...MERGE, '--ff-only', to];
  const merged = attemptGit(repo, args, plainMerge(branch));
  if (merged.ok) return;
  const failure = gitFailure(repo, args, merged);
  throw WORK_IN_THE_WAY.test(merged.stderr) ? new ArmError('refused', failure.message, failure.fix) : failure;
}

/** Moves a branch forward, with its checkout if it has one. Git refuses if that would touch uncommitted work. */
export function fastForward(repo: Repo, branch: string, from: string, to: string, checkedOutHere: boolean): void {
  const worktrees = checkedOutHere ? [] : listWorktrees(repo).filter(({ missing }) => !missing);
  const rebasing = (gitDir = ''): boolean =>
    ['rebase-merge', 'rebase-apply'].some(
      (name) => textOf(gitDir, `${name}/head-name`).trim() === `refs/heads/${branch}`,
    );
  if (worktrees.some((each) => rebasing(checkoutAt(each.dir)?.gitDir)))
    throw new GitError(`${branch} is being rebased`, 'Finish or abort the rebase.');
  const dir = checkedOutHere ? repo.dir : worktrees.find((each) => each.branch === branch)?.dir;
  if (dir) fastForwardCheckout({ ...repo, dir }, branch, to);
  else git(repo, ['update-ref', `refs/heads/${branch}`, to, from]);
  const now = resolveCommit(repo, `refs/heads/${branch}`);
  if (now === to || (now && isAncestor(repo, to, now))) return;
  const message = `git reported success, but ${branch} does not hold ${to.slice(0, 7)}.`;
  throw new ArmError('refused', message, 'Look at what its hooks do, then reopen the issue.');
}

/**
 * Commits these paths, if they changed. Whatever else is staged stays staged, and out of the commit. With no message,
 * they join the last commit.
 */
export function commitPaths(repo: Repo, paths: string[], message: string | undefined): void {
  if (!paths.length) return;
  stagePaths(repo, paths);
  const how = message === undefined ? ['--amend', '--no-edit'] : ['-m', message];
  const args = [...NO_UPKEEP, 'commit', '-q', '--no-verify', '--only', ...how, ...FROM_INPUT];
  const committed = attemptGit(repo, args, asPathspecs(paths));
  if (committed.ok) return;
  const staged = gitList(repo, ['diff', '--cached', '--name-only', '--no-renames', '-z']);
  if (staged.some((path) => paths.includes(path))) throw gitFailure(repo, args, committed);
}

export function switchToNew(repo: Repo, branch: string): void {
  git(repo, ['checkout', '-q', '--no-track', '-b', branch]);
}
