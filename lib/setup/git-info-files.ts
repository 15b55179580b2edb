import { relative } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { infoLine } from '../git/info-files.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import type { Step } from './steps.ts';

export function requireGit(dirs: Dirs, what: string): void {
  if (!dirs.checkout) throw new ArmError('refused', `${what} needs a git repository`, 'Run `git init` first.');
}

/** Adds a marked line to a file in `.git/info/`, or takes it out. */
export function infoStep(dirs: Dirs, name: string, line: string, present: boolean, summary: string): Step[] {
  if (!dirs.checkout) return [];
  const { path, isPresent, add, remove } = infoLine(dirs.checkout.commonDir, name, line);
  return isPresent() === present ? [] : [{ file: relative(dirs.root, path), summary, take: present ? add : remove }];
}

/** Hides a path from git in this clone alone, or shows it again. */
export function excludeStep(dirs: Dirs, file: string, hidden: boolean): Step[] {
  return infoStep(dirs, 'exclude', `/${file}`, hidden, hidden ? `keep ${file} out of git` : '');
}
