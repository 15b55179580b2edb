import { join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { shellWord } from '../files/format.ts';
import { asPathspecs, FROM_INPUT } from './index-file.ts';
import { isPartial } from './partial-clone.ts';
import { isShallow } from './range.ts';
import { setSetting } from './refs.ts';
import { git, gitList, gitLookup, gitValue, type Repo } from './run.ts';
import { checkedOutSubmodules } from './submodule-folders.ts';
import { hasCommit, pointersAt } from './submodules.ts';

/** The whole tree in a plain index, whatever the repository does for its own checkout. */
const PLAIN_CHECKOUT = {
  'core.hooksPath': '/dev/null',
  'core.fsmonitor': '',
  'core.sparseCheckout': 'false',
  'core.splitIndex': 'false',
  'index.sparse': 'false',
};

/** For a `git diff` in the clone. git-crypt's key and LFS's files are in `gitDir`. */
function copyFilters(repo: Repo, clone: Repo, gitDir: string): void {
  const pattern = '^filter\\..*\\.(clean|smudge|process)$';
  const entries = gitLookup(repo, ['config', '-z', '--get-regexp', pattern], { no: 1 }) ?? '';
  for (const [, key = '', command] of entries.matchAll(/([^\0\n]+)\n([^\0]+)/g))
    setSetting(clone, key, `export GIT_DIR=${shellWord(gitDir)}; ${command}`);
}

/**
 * Checks `commit` out in the empty folder `dir`, with `paths` as they are in the commit `from`. It is a clone that
 * borrows the repository's objects. A linked worktree would share its refs and settings with whatever runs there,
 * and would stay on its list after a kill.
 */
export function scratchCheckout(repo: Repo, dir: string, commit: string, from: string, paths: string[]): void {
  // Git copies a shallow repository rather than borrow from it, and cannot copy what a partial one lacks.
  if (isShallow(repo) && isPartial(repo)) {
    const fix = 'Run `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`.';
    throw new ArmError('refused', 'A clone that is both shallow and partial cannot be checked out again', fix);
  }
  git(repo, ['clone', '-q', '--shared', '--no-checkout', '--', repo.dir, dir]);
  const clone = { ...repo, dir };
  const gitDir = gitValue(repo, ['rev-parse', '--absolute-git-dir']);
  const id = gitValue(repo, ['rev-parse', '--verify', `${commit}^{commit}`]);
  git(clone, ['update-ref', '--no-deref', 'HEAD', id], { settings: PLAIN_CHECKOUT });
  copyFilters(repo, clone, gitDir);
  // The repository itself writes the files, since only it can fetch what a blobless clone lacks.
  const env = { GIT_DIR: gitDir, GIT_WORK_TREE: dir, GIT_INDEX_FILE: join(dir, '.git', 'index') };
  const options = { env, settings: PLAIN_CHECKOUT };
  git(clone, ['read-tree', '--reset', '-u', id], options);
  if (!paths.length) return;
  const restore = ['restore', `--source=${from}`, '--staged', '--worktree', ...FROM_INPUT];
  git(clone, restore, { ...asPathspecs(paths), ...options });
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
