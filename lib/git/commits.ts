import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { type RunOptions, runCommand, tail } from '../files/run-command.ts';
import { textOf } from '../files/text.ts';
import { checkoutAt } from './checkout.ts';
import { gitEnv } from './environment.ts';
import { asPathspecs, FROM_INPUT, resetTo } from './index-file.ts';
import { getSetting, resolveCommit } from './refs.ts';
import { attemptGit, git, gitFailure, gitList, gitSaysYes, type Repo } from './run.ts';
import { listWorktrees } from './worktrees.ts';

const NO_UPKEEP = ['-c', 'maintenance.auto=false', '-c', 'gc.auto=0'];

/** Makes the branch one commit on top of `base`, holding these paths as they are on disk and nothing else. */
export async function squashOnto(
  repo: Repo,
  base: string,
  paths: string[],
  message: string,
  limits: Pick<RunOptions, 'timeout' | 'signal' | 'onStart'>,
): Promise<string> {
  if (resolveCommit(repo, 'HEAD') !== base || !paths.every((path) => existsSync(join(repo.dir, path))))
    resetTo(repo, base);
  git(repo, ['add', '-A', '-f', ...FROM_INPUT], asPathspecs(paths));
  // The user's hooks run here and may take long, so nothing else waits for them.
  const args = ['git', ...NO_UPKEEP, 'commit', '-q', '--only', '-m', message, ...FROM_INPUT];
  const run = await runCommand(args, { cwd: repo.dir, env: gitEnv(repo), ...asPathspecs(paths), ...limits });
  if (!run.ok)
    throw new ArmError(
      'refused',
      `git commit failed (${run.ending}): ${tail(run.output)}`,
      'Mend what its hooks report.',
    );
  return resolveCommit(repo, 'HEAD') ?? base;
}

/** Git wants a name for a merge, even one that it does not commit. */
function mergeCommand(repo: Repo): string[] {
  const identity = getSetting(repo, 'user.email')
    ? []
    : ['-c', 'user.name=Armature', '-c', 'user.email=armature@localhost'];
  return [...identity, ...NO_UPKEEP, 'merge', '-q', '--no-verify-signatures'];
}

/** Merges `tip` into the branch, around any uncommitted work. If git cannot, all stays as it was. */
export function tryMerge(repo: Repo, tip: string): boolean {
  if (resolveCommit(repo, 'MERGE_HEAD')) return false;
  const careful = ['--ff', '--no-edit', '--no-verify', '--no-autostash', '--no-overwrite-ignore'];
  const { ok } = attemptGit(repo, [...mergeCommand(repo), ...careful, tip]);
  if (!ok && resolveCommit(repo, 'MERGE_HEAD')) git(repo, ['merge', '--abort']);
  return ok;
}

/**
 * Brings `tip` into the files and leaves the branch at `tip`, with the work uncommitted on top. Returns the
 * files that now hold conflict markers.
 */
export function mergeUncommitted(repo: Repo, tip: string): string[] {
  const args = [...mergeCommand(repo), '--no-commit', '--no-ff', tip];
  const conflicts = attemptGit(repo, args).ok ? [] : gitList(repo, ['diff', '--name-only', '-z', '--diff-filter=U']);
  if (!conflicts.length && !resolveCommit(repo, 'MERGE_HEAD')) git(repo, args);
  resetTo(repo, tip);
  return conflicts;
}

/** Moves a branch forward, with its checkout if it has one. Git refuses if that would touch uncommitted work. */
export function fastForward(repo: Repo, branch: string, from: string, to: string, checkedOutHere: boolean): void {
  const worktrees = checkedOutHere ? [] : listWorktrees(repo).filter(({ missing }) => !missing);
  const rebasing = (gitDir = ''): boolean =>
    ['rebase-merge', 'rebase-apply'].some(
      (name) => textOf(gitDir, `${name}/head-name`).trim() === `refs/heads/${branch}`,
    );
  if (worktrees.some((each) => rebasing(checkoutAt(each.dir)?.gitDir)))
    throw new ArmError('refused', `${branch} is being rebased`, 'Finish the rebase, then reopen the issue.');
  const dir = checkedOutHere ? repo.dir : worktrees.find((each) => each.branch === branch)?.dir;
  if (dir)
    git({ ...repo, dir }, [...NO_UPKEEP, 'merge', '-q', '--ff-only', '--no-autostash', '--no-overwrite-ignore', to]);
  else git(repo, ['update-ref', `refs/heads/${branch}`, to, from]);
}

/** Commits one folder, if it changed. Whatever else is staged stays staged, and out of the commit. */
export function commitFolder(repo: Repo, folder: string, message: string): void {
  const add = ['add', '-A', '--', folder];
  const added = attemptGit(repo, add);
  if (!added.ok && /ignored by one of your|did not match any files/.test(added.stderr)) return;
  if (!added.ok) throw gitFailure(repo, add, added);
  const args = [...NO_UPKEEP, 'commit', '-q', '--no-verify', '--only', '-m', message, '--', folder];
  const committed = attemptGit(repo, args);
  if (committed.ok || gitSaysYes(repo, ['diff', '--cached', '--quiet', '--', folder], { no: 1 })) return;
  throw gitFailure(repo, args, committed);
}

export function switchToNew(repo: Repo, branch: string): void {
  git(repo, ['checkout', '-q', '--no-track', '-b', branch]);
}
