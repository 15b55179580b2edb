import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkoutAt } from './checkout.ts';
import { resolveCommit } from './refs.ts';
import { gitValue, type Repo } from './run.ts';

/** A text that changes whenever a checkout's HEAD moves, even there and back. It starts git only with reftable. */
export function headStamp(repo: Repo): string {
  const gitDir = checkoutAt(repo.dir)?.gitDir ?? '';
  if (!existsSync(join(gitDir, 'reftable'))) {
    const changedAt = (name: string): unknown => statSync(join(gitDir, name), { throwIfNoEntry: false })?.mtimeMs;
    return String(['HEAD', 'logs/HEAD'].map(changedAt));
  }
  // The table's files change with every branch, the store's included, so only the reflog tells.
  const head = resolveCommit(repo, 'HEAD');
  return head ? `${head} ${gitValue(repo, ['rev-list', '--walk-reflogs', '--count', 'HEAD', '--'])}` : '';
}
