import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkoutAt } from './checkout.ts';
import { gitList, type Repo } from './run.ts';

/** `S 100644 <blob> 0`, a tab, then the path */
const SKIPPED_ENTRY = /^S \d+ (\w+) \d\t(.+)$/s;

/** The blobs of those paths that a sparse checkout keeps off the disk. Any other checkout starts no process. */
export function outsideCone(repo: Repo, paths: string[]): Map<string, string> {
  const gitDir = paths.length ? checkoutAt(repo.dir)?.gitDir : undefined;
  if (!gitDir || !existsSync(join(gitDir, 'info', 'sparse-checkout'))) return new Map();
  const absent = new Set(paths.filter((path) => !existsSync(join(repo.dir, path))));
  const blobs = new Map<string, string>();
  for (const entry of absent.size ? gitList(repo, ['ls-files', '-z', '--stage', '-t']) : []) {
    const [, blob, path = ''] = SKIPPED_ENTRY.exec(entry) ?? [];
    if (blob && absent.has(path)) blobs.set(path, blob);
  }
  return blobs;
}

/** The tracked files of a folder that a sparse checkout keeps off the disk. */
export function leftOutOfCheckout(repo: Repo, folder: string): string[] {
  return gitList(repo, ['ls-files', '-t', '-z', '--', folder])
    .flatMap((entry) => (entry.startsWith('S ') ? entry.slice(2) : []))
    .filter((path) => !existsSync(join(repo.dir, path)));
}
