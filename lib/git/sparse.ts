import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkoutAt } from './checkout.ts';
import { indexEntries } from './index-entries.ts';
import type { Repo } from './run.ts';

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
