// Makes a folder that already holds files a worktree, and undoes that.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { randomName } from '../files/hash.ts';
import { remove, rename } from '../files/write.ts';
import { checkoutAt } from './checkout.ts';
import { git, type Repo } from './run.ts';

/** Git makes a worktree only in an empty folder, so one is made aside and its link moved in. No file has to move. */
export function linkFolder(repo: Repo, commonDir: string, folder: string, branch: string, tip: string): void {
  const aside = join(commonDir, `armature-${randomName(6)}`);
  git(repo, ['worktree', 'prune']);
  git(repo, ['update-ref', `refs/heads/${branch}`, tip]);
  git(repo, ['worktree', 'add', '-q', '--no-checkout', '--', aside, branch]);
  git({ ...repo, dir: aside }, ['reset', '-q']);
  rename(join(aside, '.git'), join(folder, '.git'));
  remove(aside);
  git(repo, ['worktree', 'repair', folder]);
}

export function unlinkFolder(folder: string): void {
  const gitDir = checkoutAt(folder)?.gitDir;
  remove(join(folder, '.git'));
  if (gitDir && existsSync(join(gitDir, 'commondir'))) remove(gitDir);
}
