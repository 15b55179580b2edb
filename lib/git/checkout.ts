import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { realPath } from '../files/paths.ts';
import { writeScratch } from '../files/write.ts';

export interface Checkout {
  top: string;
  gitDir: string;
  commonDir: string;
  /** The main checkout. Undefined in a bare repository that has not remembered one. */
  main?: string;
}

/** Names the worktree that holds the store when the repository has no main checkout. */
export const HOME_SETTING = 'armature.home';

function readTrimmed(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

function configValue(config: string, section: string, key: string): string | undefined {
  const lines = config.split(/^\s*(?=\[)/m).filter((part) => part.toLowerCase().startsWith(`[${section}]`));
  const value = new RegExp(`^\\s*${key}\\s*=\\s*(.+)$`, 'im').exec(lines.join('\n'))?.[1]?.trim();
  return value?.replace(/^"(.*)"$/, '$1').replace(/\\(["\\])/g, '$1');
}

function mainCheckoutOf(commonDir: string): string | undefined {
  const config = readTrimmed(join(commonDir, 'config'));
  const named = configValue(config, 'armature', 'home') ?? configValue(config, 'core', 'worktree');
  if (named && existsSync(resolve(commonDir, named))) return realPath(resolve(commonDir, named));
  const bare = configValue(config, 'core', 'bare') === 'true';
  return !bare && basename(commonDir) === '.git' ? dirname(commonDir) : undefined;
}

/** The checkout whose top is this folder. It reads git's files, since starting git costs a hook too much. */
export function checkoutAt(top: string): Checkout | undefined {
  const dotGit = join(top, '.git');
  if (!existsSync(dotGit)) return undefined;
  // Codex's sandbox leaves an empty `.git` folder in each place that it may write to.
  if (statSync(dotGit).isDirectory())
    return existsSync(join(dotGit, 'HEAD'))
      ? { top, gitDir: dotGit, commonDir: realPath(dotGit), main: top }
      : undefined;
  const target = /^gitdir: (.+)$/m.exec(readTrimmed(dotGit))?.[1];
  if (!target) return undefined;
  const gitDir = realPath(resolve(top, target));
  const common = readTrimmed(join(gitDir, 'commondir'));
  if (!common) return { top, gitDir, commonDir: gitDir, main: top };
  const commonDir = resolve(gitDir, common);
  return { top, gitDir, commonDir, main: mainCheckoutOf(commonDir) };
}

/** A ref's own file, which is much quicker to read than git is to start. Empty if git keeps it another way. */
export function readRef(top: string, name: string): string {
  const checkout = checkoutAt(top);
  return checkout ? readTrimmed(join(name === 'HEAD' ? checkout.gitDir : checkout.commonDir, name)) : '';
}

/** Whether the folder is a worktree of this repository. Git links by absolute path, so a moved or copied one is mended. */
export function isLinked(commonDir: string, folder: string): boolean {
  const link = join(folder, '.git');
  if (!statSync(link, { throwIfNoEntry: false })?.isFile()) return false;
  if (checkoutAt(folder)?.commonDir === commonDir) return true;
  const gitDir = join(commonDir, 'worktrees', basename(readFileSync(link, 'utf8').trim()));
  if (!existsSync(join(gitDir, 'commondir'))) return false;
  writeScratch(join(gitDir, 'gitdir'), `${link}\n`);
  writeScratch(link, `gitdir: ${gitDir}\n`);
  return true;
}
