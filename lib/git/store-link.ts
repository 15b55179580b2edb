// Makes a folder that already holds files a worktree, and undoes that.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { randomName } from '../files/hash.ts';
import { listFolder } from '../files/paths.ts';
import { textOf } from '../files/text.ts';
import { remove, writeText } from '../files/write.ts';
import { checkoutAt } from './checkout.ts';
import { git, type Repo } from './run.ts';

const PREFIX = 'armature-';

/** Forgets the worktrees of a store that was deleted, or never fully linked. `git worktree prune` would take the user's too. */
function forgetEarlierLinks(commonDir: string, folder: string): void {
  for (const name of listFolder(join(commonDir, 'worktrees'))) {
    const gitDir = join(commonDir, 'worktrees', name);
    const dir = dirname(resolve(gitDir, textOf(join(gitDir, 'gitdir'), '').trim()));
    const isOurs = name.startsWith(PREFIX);
    const isAside = isOurs && dir === join(commonDir, name);
    const isMovedAway = isOurs && basename(dir) === basename(folder) && !existsSync(dir);
    if (isAside) remove(dir);
    if (isAside || isMovedAway || dir === folder) remove(gitDir);
  }
}

/**
 * Git makes a worktree only in an empty folder, so one is made aside and then pointed here. No file has to move.
 * The folder's link is written last, so that a failure leaves it a plain folder.
 */
export function linkFolder(repo: Repo, commonDir: string, folder: string, branch: string, tip: string): void {
  const aside = join(commonDir, `${PREFIX}${randomName(6)}`);
  const gitDir = join(commonDir, 'worktrees', basename(aside));
  forgetEarlierLinks(commonDir, folder);
  git(repo, ['update-ref', `refs/heads/${branch}`, tip]);
  git(repo, ['worktree', 'add', '-q', '--no-checkout', '--', aside, branch]);
  // A new worktree inherits the code's sparse patterns, which would leave the issues out.
  remove(join(gitDir, 'info/sparse-checkout'));
  git({ ...repo, dir: aside }, ['read-tree', tip]);
  remove(aside);
  writeText(join(gitDir, 'gitdir'), `${join(folder, '.git')}\n`);
  writeText(join(folder, '.git'), `gitdir: ${gitDir}\n`);
}

export function unlinkFolder(folder: string): void {
  const gitDir = checkoutAt(folder)?.gitDir;
  remove(join(folder, '.git'));
  if (gitDir && existsSync(join(gitDir, 'commondir'))) remove(gitDir);
}
