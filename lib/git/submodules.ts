// Reads a commit through its pointers: the submodules' commits that it names.
import { delimiter, join } from 'node:path';
import { checkoutAt, linkedWorktrees } from './checkout.ts';
import { diffTrees, type FileChange } from './raw-diff.ts';
import { git, gitValue, literalPathspec, type Repo } from './run.ts';
import { checkedOutSubmodules, declaredSubmodules } from './submodule-folders.ts';

function objectFolders(top: string): string[] {
  return checkedOutSubmodules(top).flatMap((path) => {
    const checkout = checkoutAt(join(top, path));
    return checkout ? [join(checkout.commonDir, 'objects'), ...objectFolders(checkout.top)] : [];
  });
}

/**
 * The repository, able to read what its submodules hold in any worktree, since each worktree has copies of its own.
 * Never write through it: git does not store an object that it can borrow.
 */
export function withSubmoduleObjects(repo: Repo): Repo {
  const checkout = declaredSubmodules(repo.dir).length ? checkoutAt(repo.dir) : undefined;
  if (!checkout) return repo;
  const tops = new Set([checkout.top, checkout.main ?? checkout.top, ...linkedWorktrees(checkout.commonDir)]);
  const quoted = [...tops].flatMap(objectFolders).map((folder) => JSON.stringify(folder));
  const folders = [...quoted, repo.env.GIT_ALTERNATE_OBJECT_DIRECTORIES].filter(Boolean);
  return { ...repo, env: { ...repo.env, GIT_ALTERNATE_OBJECT_DIRECTORIES: folders.join(delimiter) } };
}

/** `160000 commit <commit>`, a tab, then the path */
const POINTER_ENTRY = /160000 commit (\w+)\t([^\0]+)\0/g;

/** The commit that each of these submodules is at, in a commit of the superproject. */
export function pointersAt(repo: Repo, commit: string | undefined, submodules: string[]): Map<string, string> {
  if (!commit || !submodules.length) return new Map();
  const listing = git(repo, ['ls-tree', '-z', commit, '--', ...submodules.map(literalPathspec)]);
  return new Map([...listing.matchAll(POINTER_ENTRY)].map(([, id = '', path = '']) => [path, id]));
}

/** A submodule that is shallow, behind or not checked out lacks some of the commits that point to it. */
export function hasCommit(repo: Repo, id: string): boolean {
  return gitValue(repo, ['cat-file', '--batch-check=%(objecttype)'], { input: `${id}\n` }) === 'commit';
}

const POINTER_MODE = '160000';

function filesBehind(reader: Repo, submodule: string, pointer: FileChange): [string, FileChange][] {
  const commits = [pointer.before, pointer.after];
  if (!commits.every((id) => !id || hasCommit(reader, id))) return [[submodule, pointer]];
  const changes = diffTrees(reader, pointer, '--ignore-submodules=none');
  return changes.flatMap(({ path: name, oldMode, newMode, ...sides }): [string, FileChange][] => {
    const path = `${submodule}/${name}`;
    return [oldMode, newMode].includes(POINTER_MODE) ? filesBehind(reader, path, sides) : [[path, sides]];
  });
}

/**
 * The files that a move of a pointer changes, by their paths from the superproject's top. A submodule whose commits
 * this clone lacks, nested or not, is listed itself.
 */
export function changesBehind(repo: Repo, submodule: string, pointer: FileChange): Map<string, FileChange> {
  return new Map(pointer.before === pointer.after ? [] : filesBehind(withSubmoduleObjects(repo), submodule, pointer));
}

/** The same for some submodules between two commits of the superproject. With no `from`, all that `to` holds. */
export function submoduleChanges(
  repo: Repo,
  from: string | undefined,
  to: string,
  submodules: string[],
): Map<string, FileChange> {
  const [before, after] = [pointersAt(repo, from, submodules), pointersAt(repo, to, submodules)];
  return new Map(
    submodules.flatMap((path) => [...changesBehind(repo, path, { before: before.get(path), after: after.get(path) })]),
  );
}

/** The submodules that hold any of the paths. */
export function submodulesContaining(repo: Repo, paths: string[]): string[] {
  return declaredSubmodules(repo.dir).filter((submodule) => paths.some((path) => path.startsWith(`${submodule}/`)));
}
