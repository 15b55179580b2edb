// The index and the working files of one worktree.
import { commitTree } from './objects.ts';
import { git, gitList, gitValue, literalPathspec, type Repo } from './run.ts';

export const FROM_INPUT = ['--pathspec-from-file=-', '--pathspec-file-nul'];

export const asPathspecs = (paths: string[]): { input: string } => ({ input: paths.map(literalPathspec).join('\0') });

export function trackedFiles(repo: Repo, folder = '.'): string[] {
  return gitList(repo, ['ls-files', '-z', '--', folder]);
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
