import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { checkoutAt } from './checkout.ts';
import { indexEntries } from './index-entries.ts';
import { git, type Repo } from './run.ts';

/** The blobs of those paths that a sparse checkout keeps off the disk. Any other checkout starts no process. */
export function outsideCone(repo: Repo, paths: string[]): Map<string, string> {
  const gitDir = paths.length ? checkoutAt(repo.dir)?.gitDir : undefined;
  if (!gitDir || !existsSync(join(gitDir, 'info', 'sparse-checkout'))) return new Map();
  const absent = new Set(paths.filter((path) => !existsSync(join(repo.dir, path))));
  const entries = absent.size ? indexEntries(repo) : [];
  return new Map(entries.filter(({ path, skipped }) => skipped && absent.has(path)).map(({ path, id }) => [path, id]));
}

/** The tracked files of a folder that a sparse checkout keeps off the disk. */
export function leftOutOfCheckout(repo: Repo, folder: string): string[] {
  return indexEntries(repo, folder)
    .filter(({ path, skipped }) => skipped && !existsSync(join(repo.dir, path)))
    .map(({ path }) => path);
}

const isOn = (repo: Repo, key: string): boolean =>
  git(repo, ['config', '--type=bool', '--default=false', '--get', key]) === 'true';

const asPattern = (path: string): string => `/${path.replace(/[\\*?[ ]/g, '\\$&')}`;

/** Brings the wanted files into a sparse worktree. Each worktree has its own patterns, so no other changes. */
export function widenSparseCheckout(repo: Repo, isWanted: (path: string) => boolean): void {
  if (!isOn(repo, 'core.sparseCheckout')) return;
  const absent = indexEntries(repo).filter(({ path, skipped }) => skipped && isWanted(path));
  if (!absent.length) return;
  const toLine = isOn(repo, 'core.sparseCheckoutCone') ? posix.dirname : asPattern;
  const lines = new Set(absent.map(({ path }) => `${toLine(path)}\n`));
  git(repo, ['sparse-checkout', 'add', '--stdin'], { input: [...lines].join('') });
}
