import { asPathspecs, FROM_INPUT } from './index-file.ts';
import { git, type Repo } from './run.ts';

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
