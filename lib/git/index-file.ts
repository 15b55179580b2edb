// The index and the working files of one worktree.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { indexEntries } from './index-entries.ts';
import { commitTree } from './objects.ts';
import { git, gitList, gitValue, literalPathspec, type Repo } from './run.ts';

export const FROM_INPUT = ['--pathspec-from-file=-', '--pathspec-file-nul'];

export const asPathspecs = (paths: string[]): { input: string } => ({ input: paths.map(literalPathspec).join('\0') });

export function trackedFiles(repo: Repo, folder = '.'): string[] {
  return gitList(repo, ['ls-files', '-z', '--', folder]);
}

/** Stages these paths as they are on disk, even if they are ignored or lie outside a sparse checkout. */
export function stagePaths(repo: Repo, paths: string[]): void {
  const wanted = new Set(paths);
  const entries = indexEntries(repo).filter(({ path }) => wanted.has(path));
  const skipped = entries.filter((entry) => entry.skipped);
  const input = skipped.map(({ path }) => path).join('\0');
  if (input) git(repo, ['update-index', '--no-skip-worktree', '-z', '--stdin'], { input });
  // Git refuses a path whose removal is staged already.
  const indexed = new Set(entries.map(({ path }) => path));
  const isOnDisk = (path: string): boolean => lstatSync(join(repo.dir, path), { throwIfNoEntry: false }) !== undefined;
  const known = paths.filter((path) => indexed.has(path) || isOnDisk(path));
  if (known.length)
    git(repo, ['-c', 'core.sparseCheckout=false', 'add', '-A', '-f', ...FROM_INPUT], asPathspecs(known));
}

/** The files stay on disk. */
export function untrack(repo: Repo, folder: string): void {
  git(repo, ['rm', '-r', '-q', '-f', '--cached', '--', folder]);
}

/** Moves the branch and the index, and leaves the files. */
export function resetTo(repo: Repo, commit: string): void {
  git(repo, ['reset', '-q', commit, '--']);
}

export function restoreFiles(repo: Repo, paths: string[]): void {
  if (paths.length) git(repo, ['checkout', '-q', 'HEAD', ...FROM_INPUT], asPathspecs(paths));
}

/** Commits files as they are on disk, running no hook. */
export function commitFiles(repo: Repo, parent: string, paths: string[], message: string): void {
  git(repo, ['update-index', '--add', '--remove', '-z', '--stdin'], { input: paths.join('\0') });
  git(repo, ['update-ref', 'HEAD', commitTree(repo, gitValue(repo, ['write-tree']), [parent], message)]);
}

export function hooksFolder(repo: Repo): string {
  return gitValue(repo, ['rev-parse', '--git-path', 'hooks']);
}
