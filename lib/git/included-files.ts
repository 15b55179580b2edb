// `.worktreeinclude` lists, in the syntax of .gitignore, the ignored files that a worktree needs, such as `.env`.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { textOf } from '../files/text.ts';
import { gitList, gitLookup, type Repo } from './run.ts';

export const INCLUDE_LIST = '.worktreeinclude';

function ignoredAmong(repo: Repo, paths: string[]): string[] {
  if (!paths.length) return [];
  const ignored = gitLookup(repo, ['check-ignore', '-z', '--stdin'], { input: `${paths.join('\0')}\0`, no: 1 });
  return ignored?.split('\0').filter(Boolean) ?? [];
}

export function includedFiles(repo: Repo): string[] {
  const list = textOf(repo.dir, INCLUDE_LIST);
  if (!list) return [];
  // `.env` also matches a package's own, and a worktree with half a package no longer finds the whole one above it.
  const skipped = list.includes('node_modules') ? [] : [':(exclude,glob)**/node_modules/**'];
  const args = ['ls-files', '-z', '--others', '--ignored', `--exclude-from=${INCLUDE_LIST}`];
  // Git lists another worktree as a folder.
  const files = gitList(repo, [...args, '--', ':(exclude).armature', ...skipped]).filter((path) => !path.endsWith('/'));
  return ignoredAmong(repo, files);
}

/** Overwrites nothing, and leaves out a file that the worktree's own .gitignore would let into a commit. */
export function copyIncludedFiles(repo: Repo, dir: string): void {
  for (const path of ignoredAmong({ ...repo, dir }, includedFiles(repo)))
    cpSync(join(repo.dir, path), join(dir, path), { force: false });
}
