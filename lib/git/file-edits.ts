import { DELETED } from './changes.ts';
import { type FileChange, parseRawDiff, RAW_FORMAT } from './raw-diff.ts';
import { git, literalPathspec, type Repo } from './run.ts';
import { declaredSubmodules } from './submodule-folders.ts';
import { changesBehind, submodulesContaining } from './submodules.ts';

/** One commit's change to one file: two blob IDs, of which one may be `DELETED`. */
export interface FileEdit {
  before: string;
  after: string;
}

/** Beyond this, paths may not fit on a command line, and git is quicker to list every file. */
export const MAX_PATH_CHARACTERS = 8000;

/**
 * The edits of each file in the commits that `selection` names to `git log`, oldest first. It may list other files too.
 * A commit that moves a submodule's pointer edits the files that differ behind it.
 */
export function fileEdits(repo: Repo, selection: string[], paths: string[] = []): Map<string, FileEdit[]> {
  const format = ['--format=', ...RAW_FORMAT, '--root', '--ignore-submodules=none'];
  const submodules = paths.length ? submodulesContaining(repo, paths) : declaredSubmodules(repo.dir);
  const named = paths.length ? [...paths, ...submodules] : [];
  const pathspecs = paths.join('').length > MAX_PATH_CHARACTERS ? [] : named.map(literalPathspec);
  const args = ['log', ...format, '--full-history', '--reverse', ...selection];
  const log = git(repo, [...args, '--', ...pathspecs]);
  const edits = new Map<string, FileEdit[]>();
  const add = (path: string, { before = DELETED, after = DELETED }: FileChange): void => {
    const ofFile = edits.get(path) ?? [];
    ofFile.push({ before, after });
    edits.set(path, ofFile);
  };
  for (const { path, ...sides } of parseRawDiff(log)) {
    add(path, sides);
    if (!submodules.includes(path)) continue;
    for (const [file, change] of changesBehind(repo, path, sides)) if (file !== path) add(file, change);
  }
  return edits;
}

/** Selects the commits on the way from `base` to `target`, with what their merges changed. */
export function commitsBetween(base: string | undefined, target: string): string[] {
  return ['-m', base ? `${base}..${target}` : target];
}

/** Every content that the edits gave a file. */
export function versionsIn(edits: FileEdit[] = []): string[] {
  return [...new Set(edits.map(({ after }) => after))];
}
