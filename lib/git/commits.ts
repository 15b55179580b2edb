import { getSetting, resolveCommit } from './refs.ts';
import { entries, git, literal, type Repo, tryGit } from './run.ts';
import { listWorktrees } from './worktrees.ts';

const withPaths = (paths: string[]) => ({ input: paths.map(literal).join('\0') });
const FROM_INPUT = ['--pathspec-from-file=-', '--pathspec-file-nul'];
const NO_UPKEEP = ['-c', 'maintenance.auto=false', '-c', 'gc.auto=0'];

/** Makes the branch one commit on top of `base`, holding these paths as they are on disk and nothing else. */
export function squashOnto(repo: Repo, base: string, paths: string[], message: string): string {
  git(repo, ['reset', '-q', base, '--']);
  git(repo, ['add', '-A', '-f', ...FROM_INPUT], withPaths(paths));
  git(repo, [...NO_UPKEEP, 'commit', '-q', '-m', message]);
  return resolveCommit(repo, 'HEAD') ?? base;
}

/**
 * Brings `tip` into the files and leaves the branch at `tip`, with the work uncommitted on top. Returns the
 * files that now hold conflict markers.
 */
export function absorb(repo: Repo, tip: string): string[] {
  const identity = getSetting(repo, 'user.email')
    ? []
    : ['-c', 'user.name=Armature', '-c', 'user.email=armature@localhost'];
  const args = [...identity, 'merge', '-q', '--no-commit', '--no-ff', '--no-verify-signatures', tip];
  const conflicts = tryGit(repo, args).ok ? [] : entries(git(repo, ['diff', '--name-only', '-z', '--diff-filter=U']));
  if (!conflicts.length && !resolveCommit(repo, 'MERGE_HEAD')) git(repo, args);
  git(repo, ['reset', '-q', tip, '--']);
  return conflicts;
}

/** Moves a branch forward, with its checkout if it has one. Git refuses if that would touch uncommitted work. */
export function fastForward(repo: Repo, branch: string, from: string, to: string, checkedOutHere: boolean): void {
  const dir = checkedOutHere
    ? repo.dir
    : listWorktrees(repo).find((each) => each.branch === branch && !each.missing)?.dir;
  if (dir)
    git({ ...repo, dir }, [...NO_UPKEEP, 'merge', '-q', '--ff-only', '--no-autostash', '--no-overwrite-ignore', to]);
  else git(repo, ['update-ref', `refs/heads/${branch}`, to, from]);
}

/** Commits one folder, if it changed. Whatever else is staged stays staged, and out of the commit. */
export function commitFolder(repo: Repo, folder: string, message: string): void {
  if (!tryGit(repo, ['add', '-A', '--', folder]).ok) return;
  const args = [...NO_UPKEEP, 'commit', '-q', '--no-verify', '--only', '-m', message, '--', folder];
  if (!tryGit(repo, args).ok && !tryGit(repo, ['diff', '--cached', '--quiet', '--', folder]).ok) git(repo, args);
}

export function switchToNew(repo: Repo, branch: string): void {
  git(repo, ['checkout', '-q', '--no-track', '-b', branch]);
}
