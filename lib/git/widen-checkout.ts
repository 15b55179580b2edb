import { posix } from 'node:path';
import { indexEntries } from './index-entries.ts';
import { git, type Repo } from './run.ts';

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
