import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listFolder, realPath } from '../files/paths.ts';
import { writeScratch } from '../files/write.ts';

export interface Checkout {
  top: string;
  gitDir: string;
  commonDir: string;
  /** The main checkout. Undefined where git records none, and none has been remembered. */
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

/** The first value of a key in each part of a git config file with this section name. */
export function configValues(config: string, section: string, key: string): string[] {
  const heading = new RegExp(`^\\[${section}[\\]\\s]`, 'i');
  // `path = "a #1" ; a comment`
  const assignment = new RegExp(`^\\s*${key}\\s*=[ \\t]*((?:"(?:\\\\.|[^"\\\\])*"|\\\\.|[^#;\\n])+)`, 'im');
  const parts = config.split(/^\s*(?=\[)/m).filter((part) => heading.test(part));
  const values = parts.flatMap((part) => assignment.exec(part)?.[1]?.trim() ?? []);
  return values.map((value) => value.replace(/\\(["\\])|"/g, '$1'));
}

/** `git sparse-checkout` moves `core.bare` and `core.worktree` to the second file. */
function settingsIn(commonDir: string): string {
  return ['config', 'config.worktree'].map((name) => readTrimmed(join(commonDir, name))).join('\n');
}

export function isBare(commonDir: string): boolean {
  return configValues(settingsIn(commonDir), 'core', 'bare').at(-1) === 'true';
}

function folderSetting(commonDir: string, section: string, key: string): string | undefined {
  const named = configValues(settingsIn(commonDir), section, key).at(-1);
  return named && existsSync(resolve(commonDir, named)) ? realPath(resolve(commonDir, named)) : undefined;
}

const chosenHome = (commonDir: string): string | undefined => folderSetting(commonDir, 'armature', 'home');

function recordedMain(commonDir: string): string | undefined {
  const named = chosenHome(commonDir) ?? folderSetting(commonDir, 'core', 'worktree');
  if (named) return named;
  return basename(commonDir) === '.git' && !isBare(commonDir) ? dirname(commonDir) : undefined;
}

/** The folders of the linked worktrees, some of which may be gone. */
export function linkedWorktrees(commonDir: string): string[] {
  const records = listFolder(join(commonDir, 'worktrees')).map((name) => join(commonDir, 'worktrees', name));
  return records.map((record) => dirname(resolve(record, readTrimmed(join(record, 'gitdir')))));
}

/** Whether another worktree would fail to find the main checkout that this one knows. */
export function isMainUnrecorded({ top, gitDir, commonDir, main }: Checkout): boolean {
  return gitDir !== join(top, '.git') && recordedMain(commonDir) !== main;
}

function mainOfLinked(commonDir: string, top: string): string | undefined {
  const recorded = recordedMain(commonDir);
  if (recorded) return recorded;
  return isBare(commonDir) && linkedWorktrees(commonDir).length === 1 ? top : undefined;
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
  if (!common) return { top, gitDir, commonDir: gitDir, main: chosenHome(gitDir) ?? top };
  const commonDir = resolve(gitDir, common);
  return { top, gitDir, commonDir, main: mainOfLinked(commonDir, top) };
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
