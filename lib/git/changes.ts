import { lstatSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { emptyTree, parseRawDiff, RAW_FORMAT, type RawChange } from './raw-diff.ts';
import { resolveCommit } from './refs.ts';
import { GitError, git, gitList, gitSaysYes, type Repo } from './run.ts';
import { outsideCone } from './sparse.ts';
import { checkedOutSubmodules, pathsInside } from './submodule-folders.ts';
import { changesBehind, hasCommit, pointersAt, submodulesContaining } from './submodules.ts';

/** Content by path: a blob ID, or `DELETED`. */
export type Contents = Record<string, string>;

export const DELETED = 'deleted';

export const differingPaths = (a: Contents, b: Contents): string[] =>
  Object.keys({ ...a, ...b }).filter((path) => a[path] !== b[path]);

/** The content of a file in a submodule's commit that this clone lacks. It equals no other. */
const UNREADABLE = 'unreadable';

const inside = (repo: Repo, submodule: string): Repo => ({ ...repo, dir: join(repo.dir, submodule) });

/** Git has not hashed the file, so it may be listed only because its time changed. */
const mayBeSame = ({ after, oldMode, newMode }: RawChange): boolean => !after && oldMode === newMode;

/**
 * The tracked files that differ from a commit. The index is not refreshed, so the raw list has every file that was
 * touched. `--numstat` leaves out a text whose lines are the same, but counts `-` for any binary, which is then hashed.
 */
export function changedTracked(repo: Repo, base: string | undefined, ...pathspecs: string[]): string[] {
  const against = base ? ['--numstat', base] : [emptyTree(repo)];
  const output = git(repo, ['diff', ...RAW_FORMAT, '--ignore-submodules=dirty', ...against, '--', ...pathspecs]);
  const listed = parseRawDiff(output);
  const counts = [...output.matchAll(/(?<=\0)(\d+|-)\t[\d-]+\t([^\0]+)/g)];
  const added = new Map(counts.map(([, lines, path]) => [path, lines]));
  const binaries = listed.filter((change) => mayBeSame(change) && added.get(change.path) === '-');
  const hashed = hashOwnFiles(
    repo,
    binaries.map(({ path }) => path),
  );
  const differs = ({ path, before }: RawChange): boolean => added.has(path) && hashed[path] !== before;
  return listed.filter((change) => !mayBeSame(change) || differs(change)).map(({ path }) => path);
}

function ownChangedPaths(repo: Repo, base: string | undefined, ...folders: string[]): string[] {
  const tracked = changedTracked(repo, base, ...folders);
  const untracked = gitList(repo, ['ls-files', '-z', '--others', '--exclude-standard', '--', ...folders]);
  // A trailing slash marks a nested repository or worktree, whose files are not this one's.
  return [...new Set([...tracked, ...untracked.filter((path) => !path.endsWith('/'))])].sort();
}

function ownFiles(repo: Repo): string[] {
  return gitList(repo, ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
}

function kindOf(path: string): 'file' | 'link' | 'folder' | undefined {
  try {
    const stat = lstatSync(path);
    if (stat.isSymbolicLink()) return 'link';
    return stat.isFile() ? 'file' : 'folder';
  } catch {
    return undefined;
  }
}

/** Git's words when it may not write an object */
const CANNOT_STORE = /unable to (create temporary file|add .* to database)|insufficient permission/i;

function hashOwnFiles(repo: Repo, paths: string[], keep = false): Contents {
  const contents: Contents = Object.create(null);
  // A sandbox may have made the repository read-only, and the IDs are the same without storing the blobs.
  const hash = (flag: string, input: string, count: number): string[] => {
    try {
      if (keep) return gitList(repo, ['hash-object', '-w', flag], { input, count });
    } catch (error) {
      if (!(error instanceof GitError && CANNOT_STORE.test(error.message))) throw error;
    }
    return gitList(repo, ['hash-object', flag], { input, count });
  };
  const files: string[] = [];
  for (const path of paths) {
    const full = join(repo.dir, path);
    const kind = kindOf(full);
    contents[path] = DELETED;
    if (kind === 'file') files.push(path);
    if (kind === 'link') contents[path] = hash('--stdin', readlinkSync(full), 1).join('');
    if (kind === 'folder' && kindOf(join(full, '.git'))) {
      contents[path] = resolveCommit({ ...repo, dir: full }, 'HEAD') ?? DELETED;
    }
  }
  if (!files.length) return contents;
  const quoted = files.map((path) => `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"\n`);
  const ids = hash('--stdin-paths', quoted.join(''), files.length);
  for (const [index, path] of files.entries()) contents[path] = ids[index] ?? DELETED;
  return contents;
}

function ownContentsAt(repo: Repo, commit: string, paths: string[]): Contents {
  const contents: Contents = Object.create(null);
  const askable = paths.filter((path) => !path.includes('\n'));
  const input = askable.map((path) => `${commit}:${path}\n`).join('');
  const lines = input
    ? gitList(repo, ['cat-file', '--batch-check=%(objectname)'], { input, count: askable.length })
    : [];
  for (const [index, path] of askable.entries()) {
    contents[path] = /^([0-9a-f]+)(?: submodule)?$/.exec(lines[index] ?? '')?.[1] ?? DELETED;
  }
  return contents;
}

function isOwnIgnored(repo: Repo, path: string): boolean {
  const args = ['check-ignore', '-q', '--', `./${path}`];
  try {
    return gitSaysYes(repo, args, { no: 1 });
  } catch (error) {
    // Git will not speak of a path beyond a link or inside a submodule, so no rule of this repository ignores it.
    if (error instanceof GitError && /beyond a symbolic link|is in submodule/.test(error.message)) return false;
    throw error;
  }
}

/** The changes in a submodule since its pointer, or else its uncommitted ones. A store of its own is not work. */
function changedInSubmodule(submodule: Repo, pointer: string | undefined): string[] {
  return changedOutsideStore(submodule, pointer ?? resolveCommit(submodule, 'HEAD'));
}

/**
 * The files that differ from a commit, committed or not. With no commit, every file. Ignored ones never. Unless
 * `folders` are named, a submodule's files are listed too, and stand for the move of its pointer.
 */
export function changedPaths(repo: Repo, base: string | undefined, ...folders: string[]): string[] {
  const own = ownChangedPaths(repo, base, ...folders);
  return folders.length ? own : withSubmoduleFiles(repo, base, own);
}

/** The same, without looking at the store: a branch that adds 10,000 issues would have git read each of them. */
export function changedOutsideStore(repo: Repo, base: string | undefined): string[] {
  return withSubmoduleFiles(repo, base, ownChangedPaths(repo, base, '.', ':(exclude).armature'));
}

function withSubmoduleFiles(repo: Repo, base: string | undefined, own: string[]): string[] {
  const changed = new Set(own);
  const submodules = checkedOutSubmodules(repo.dir);
  const pointers = pointersAt(repo, base, submodules);
  for (const submodule of submodules) {
    const pointer = pointers.get(submodule);
    const hasMoved = changed.has(submodule);
    if (!pointer && !hasMoved) continue;
    const isComparable = pointer !== undefined && (!hasMoved || hasCommit(inside(repo, submodule), pointer));
    const files = changedInSubmodule(inside(repo, submodule), isComparable ? pointer : undefined);
    if (isComparable && files.length) changed.delete(submodule);
    for (const file of files) changed.add(`${submodule}/${file}`);
  }
  return [...changed].sort();
}

export function listFiles(repo: Repo): string[] {
  const inSubmodules = checkedOutSubmodules(repo.dir).flatMap((submodule) =>
    listFiles(inside(repo, submodule)).map((path) => `${submodule}/${path}`),
  );
  return [...ownFiles(repo), ...inSubmodules];
}

/** What each file would be if committed now. `keep` stores the blobs, so they can be compared later. */
export function hashFiles(repo: Repo, paths: string[], keep = false): Contents {
  const found = outsideCone(repo, paths);
  for (const submodule of checkedOutSubmodules(repo.dir)) {
    const hashed = hashFiles(inside(repo, submodule), pathsInside(submodule, paths), keep);
    for (const [path, content] of Object.entries(hashed)) found.set(`${submodule}/${path}`, content);
  }
  const own = hashOwnFiles(
    repo,
    paths.filter((path) => !found.has(path)),
    keep,
  );
  const contents: Contents = Object.create(null);
  for (const path of paths) contents[path] = found.get(path) ?? own[path] ?? DELETED;
  return contents;
}

/** What each path holds in a commit, or in the commit of a submodule that it points to. */
export function contentsAt(repo: Repo, commit: string, paths: string[]): Contents {
  const contents = ownContentsAt(repo, commit, paths);
  for (const [submodule, pointer] of pointersAt(repo, commit, submodulesContaining(repo, paths))) {
    const files = changesBehind(repo, submodule, { after: pointer });
    const isUnreadable = (path: string): boolean => foldersOf(path).some((folder) => files.has(folder));
    for (const path of paths.filter((each) => each.startsWith(`${submodule}/`)))
      contents[path] = files.get(path)?.after ?? (isUnreadable(path) ? UNREADABLE : DELETED);
  }
  return contents;
}

/** `a` and `a/b`, for `a/b/c` */
function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** A folder that is ignored as a whole is one entry, which ends in a slash. */
export function listIgnored(repo: Repo): string[] {
  return gitList(repo, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']);
}

export function isIgnored(repo: Repo, path: string): boolean {
  const [submodule] = submodulesContaining(repo, [path]);
  if (!submodule) return isOwnIgnored(repo, path);
  const isCheckedOut = checkedOutSubmodules(repo.dir).includes(submodule);
  return isCheckedOut && isIgnored(inside(repo, submodule), path.slice(submodule.length + 1));
}
