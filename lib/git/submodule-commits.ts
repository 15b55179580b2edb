// A linked worktree has its own clone of each submodule, which git deletes with the worktree.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkoutAt } from './checkout.ts';
import { attemptGit, git, type Repo } from './run.ts';

/** A submodule's settings name its folder, and git will not start in it once that is gone. */
const inGitDir = (gitDir: string): string[] => [`--git-dir=${gitDir}`, `--work-tree=${gitDir}`];

/** Whether the clone `gitDir` has a commit, on any ref or in its stash, that neither a remote nor `home` holds. */
export function hasOwnCommits(repo: Repo, gitDir: string, home: string | undefined): boolean {
  const input = git(repo, [...inGitDir(gitDir), 'rev-list', '--all', '--not', '--remotes']);
  if (!input) return false;
  if (!home || !existsSync(home)) return true;
  // This fails on a commit that `home` has never seen.
  const missing = attemptGit(repo, [...inGitDir(home), 'rev-list', '-1', '--stdin', '--not', '--all'], {
    input: `${input}\n`,
  });
  return !missing.ok || missing.stdout !== '';
}

/** The submodules' clones that a git folder keeps, checked out or not, as paths from it. */
export function submoduleClones(gitDir: string, folder = 'modules'): string[] {
  if (!existsSync(join(gitDir, folder))) return [];
  const children = readdirSync(join(gitDir, folder), { withFileTypes: true }).filter((each) => each.isDirectory());
  return children.flatMap(({ name }) => {
    const path = join(folder, name);
    const isClone = existsSync(join(gitDir, path, 'HEAD'));
    return isClone ? [path, ...submoduleClones(gitDir, join(path, 'modules'))] : submoduleClones(gitDir, path);
  });
}

/** Copies a submodule's HEAD to a branch of its clone in `home`, unless it is safe already. Returns that branch. */
export function copySubmoduleHead(submodule: Repo, home: string, prefix: string): string | undefined {
  if (!checkoutAt(submodule.dir) || !checkoutAt(home)) return undefined;
  const head = git(submodule, ['rev-list', '-1', 'HEAD', '--not', '--remotes']);
  if (!head) return undefined;
  const branch = `${prefix}-${head.slice(0, 7)}`;
  const fetch = ['fetch', '-q', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head', '--no-auto-gc'];
  const target = { ...submodule, dir: home };
  git(target, ['-c', 'protocol.file.allow=always', ...fetch, '--', submodule.dir, `HEAD:refs/heads/${branch}`]);
  git(target, ['merge-base', '--is-ancestor', head, `refs/heads/${branch}`]);
  return branch;
}
