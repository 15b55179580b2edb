import { join } from 'node:path';
import { asPathspecs, FROM_INPUT } from './index-file.ts';
import { git, gitList, type Repo } from './run.ts';
import { checkedOutSubmodules } from './submodule-folders.ts';
import { hasCommit, pointersAt } from './submodules.ts';

const NO_HOOKS = ['-c', 'core.hooksPath=/dev/null'];

/**
 * Checks `commit` out in the empty folder `dir`, with `paths` as they are in the commit `from`. It is a clone that
 * borrows the repository's objects. A linked worktree would share its refs and settings with whatever runs there,
 * and would stay on its list after a kill.
 */
export function scratchCheckout(repo: Repo, dir: string, commit: string, from: string, paths: string[]): void {
  git(repo, ['clone', '-q', '--shared', '--no-checkout', '--', repo.dir, dir]);
  const clone = { ...repo, dir };
  git(clone, [...NO_HOOKS, 'checkout', '-q', '--detach', commit]);
  if (!paths.length) return;
  git(clone, [...NO_HOOKS, 'restore', `--source=${from}`, '--staged', '--worktree', ...FROM_INPUT], asPathspecs(paths));
}

/** Fills the submodules of the scratch checkout `dir` from those of `repo`, without the network. */
export function checkOutSubmodules(repo: Repo, dir: string): void {
  for (const [folder, commit] of pointersAt({ ...repo, dir }, 'HEAD', checkedOutSubmodules(repo.dir))) {
    const submodule = { ...repo, dir: join(repo.dir, folder) };
    if (!hasCommit(submodule, commit)) continue;
    scratchCheckout(submodule, join(dir, folder), commit, commit, []);
    checkOutSubmodules(submodule, join(dir, folder));
  }
}

/** Ignored or not. A folder with no tracked file is one path. */
export function untrackedPaths(repo: Repo): string[] {
  return gitList(repo, ['ls-files', '-z', '--others', '--directory']).map((path) => path.replace(/\/$/, ''));
}
