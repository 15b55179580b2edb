import { join, relative } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { readText } from '../files/text.ts';
import { writeText } from '../files/write.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import type { Step } from './steps.ts';

export function requireGit(dirs: Dirs, what: string): void {
  if (!dirs.checkout) throw new ArmError('refused', `${what} needs a git repository`, 'Run `git init` first.');
}

/** Adds a marked line to a file in `.git/info/`, or takes it out. The user's .gitignore is never touched. */
export function infoStep(dirs: Dirs, name: string, line: string, present: boolean, summary: string): Step[] {
  if (!dirs.checkout) return [];
  const path = join(dirs.checkout.commonDir, 'info', name);
  const read = (): string => readText(path)?.text ?? '';
  const block = `# Armature\n${line}\n`;
  const take = (): void =>
    writeText(path, present ? read().replace(/[^\n]$/, '$&\n') + block : read().replace(block, ''));
  return read().includes(block) === present ? [] : [{ file: relative(dirs.root, path), summary, take }];
}

/** Hides a path from git in this clone alone, or shows it again. */
export function excludeStep(dirs: Dirs, file: string, hidden: boolean): Step[] {
  return infoStep(dirs, 'exclude', `/${file}`, hidden, hidden ? `keep ${file} out of git` : '');
}
