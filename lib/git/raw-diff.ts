// Git's raw diff format, which `git diff-tree` and `git log --raw` print.
import { git, gitValue, type Repo, shortAnswer } from './run.ts';

/** What a path is before and after a change: a blob, a submodule's commit, or nothing. */
export interface FileChange {
  before?: string;
  after?: string;
}

export interface RawChange extends FileChange {
  path: string;
  oldMode: string;
  newMode: string;
}

/** The flags whose output `parseRawDiff` reads. */
export const RAW_FORMAT = ['--raw', '-z', '--no-abbrev', '--no-renames'];

/** `:100644 100644 <old ID> <new ID> M`, then the path */
const RAW_CHANGE = /:(\d+) (\d+) (\w+) (\w+) \w+\0(?:([^\0]+)\0)?/g;

const unlessZero = (id: string): string | undefined => (/^0+$/.test(id) ? undefined : id);

export function parseRawDiff(output: string): RawChange[] {
  return [...output.matchAll(RAW_CHANGE)].map(([, oldMode = '', newMode = '', before = '', after = '', path]) => {
    if (path === undefined) throw shortAnswer(['diff']);
    return { path, oldMode, newMode, before: unlessZero(before), after: unlessZero(after) };
  });
}

export const emptyTree = (repo: Repo): string => gitValue(repo, ['hash-object', '-t', 'tree', '--stdin']);

/** What differs between two commits. A side that has none is empty. */
export function diffTrees(repo: Repo, { before, after }: FileChange, ...flags: string[]): RawChange[] {
  const trees = [before, after].map((commit) => commit ?? emptyTree(repo));
  return parseRawDiff(git(repo, ['diff-tree', '-r', ...RAW_FORMAT, ...flags, ...trees]));
}
