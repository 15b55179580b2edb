import { git, literalPathspec, type Repo } from './run.ts';

export interface FilePatch {
  path: string;
  text: string;
}

/** Git's own patch, whatever diff tools and prefixes the user has chosen. */
const PLAIN = ['--no-ext-diff', '--no-textconv', '--no-renames', '--src-prefix=a/', '--dst-prefix=b/', '-U3'];

/** `diff --git a/src/x.js b/src/x.js`, where an unusual name is in quotes */
const HEADER = /^diff --git "?a\/(.*?)"? "?b\/\1"?\n/;

/** What a commit changes, file by file. The files of a checked-out submodule are included. */
export function patchesOf(repo: Repo, commit: string): FilePatch[] {
  const whole = git(repo, ['diff', ...PLAIN, '--submodule=diff', `${commit}^`, commit, '--']);
  return whole
    .split(/\n(?=diff --git )/)
    .filter(Boolean)
    .map((text) => ({ path: HEADER.exec(text)?.[1] ?? text.split('\n', 1).join(''), text }));
}

/** The hunks that lead from a commit's version of a file to the one on disk. */
export function hunksSince(repo: Repo, commit: string, path: string): string[] {
  const lines = git(repo, ['diff', ...PLAIN, commit, '--', literalPathspec(path)])
    .trimEnd()
    .split('\n');
  const first = lines.findIndex((line) => line.startsWith('@@'));
  return first < 0 ? [] : lines.slice(first);
}
