import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gitList, type Repo } from './run.ts';

/** The tracked files of a folder that a sparse checkout keeps off the disk. */
export function leftOutOfCheckout(repo: Repo, folder: string): string[] {
  return gitList(repo, ['ls-files', '-t', '-z', '--', folder])
    .flatMap((entry) => (entry.startsWith('S ') ? entry.slice(2) : []))
    .filter((path) => !existsSync(join(repo.dir, path)));
}
