// What a change did to the tests and checks that judge it.
import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { couldMatter, readDiff } from '../../diff/read-diff.ts';
import type { ChangedFile, DiffCaveat } from '../../diff/source.ts';
import { decode, MAX_FILE_BYTES } from '../../files/text.ts';
import { changedPaths, DELETED } from '../../git/changes.ts';
import { findBlobs, readBlobs, treeChanges } from '../../git/objects.ts';
import type { FileChange } from '../../git/raw-diff.ts';
import type { Repo } from '../../git/run.ts';
import { outsideCone } from '../../git/sparse.ts';
import { declaredSubmodules } from '../../git/submodule-folders.ts';
import { submoduleChanges, submodulesContaining } from '../../git/submodules.ts';
import type { Step } from './baseline.ts';

export type { DiffCaveat };

export interface DiffRange {
  /** A commit. With none, every file is new. */
  from: string | undefined;
  /** A commit. With none, the working tree. */
  to?: string;
  /** Only these files. */
  paths?: string[];
}

function fileOnDisk(repo: Repo, path: string): Uint8Array | undefined {
  const full = join(repo.dir, path);
  try {
    return lstatSync(full).isFile() ? readFileSync(full) : undefined;
  } catch {
    return undefined;
  }
}

/** A stray byte must not hide a file's tests. */
function textIn(content: Uint8Array | undefined): string | undefined {
  try {
    return content && decode(content).text;
  } catch {
    return content && Buffer.from(content).toString('latin1');
  }
}

/** Both sides of each file, read with one git process. Of a file too large to be written by hand, only the path. */
function readSides(repo: Repo, ids: Map<string, FileChange>, paths: string[], onDisk: boolean): ChangedFile[] {
  const offDisk = outsideCone(repo, onDisk ? paths : []);
  const afterId = (path: string): string | undefined => offDisk.get(path) ?? ids.get(path)?.after;
  const blob = readBlobs(
    repo,
    paths.flatMap((path) => [ids.get(path)?.before, afterId(path)]),
  );
  return paths.flatMap((path): ChangedFile[] => {
    const before = blob(ids.get(path)?.before);
    const after = onDisk && !offDisk.has(path) ? fileOnDisk(repo, path) : blob(afterId(path));
    if (Math.max(before?.length ?? 0, after?.length ?? 0) <= MAX_FILE_BYTES)
      return [{ path, before: textIn(before), after: textIn(after) }];
    return before && after && Buffer.compare(before, after) === 0 ? [] : [{ path, isTooLarge: true }];
  });
}

/** The blobs that differ between two commits. With no `to`, all that `from` holds. */
function blobIds(repo: Repo, { from, to, paths }: DiffRange): Map<string, FileChange> {
  const submodules = paths ? submodulesContaining(repo, paths) : declaredSubmodules(repo.dir);
  const between = (older: string | undefined, newer: string): [string, FileChange][] => [
    ...treeChanges(repo, older, newer),
    ...submoduleChanges(repo, older, newer, submodules),
  ];
  if (to) return new Map(between(from, to));
  const held = from ? between(undefined, from) : [];
  return new Map(held.map(([path, { after }]) => [path, { before: after }]));
}

/** What a range did to tests and checks. `commands` are the criteria and `check`. */
export function diffCaveats(repo: Repo, range: DiffRange, commands: string[]): DiffCaveat[] {
  const { from, to } = range;
  if (range.paths && !range.paths.some(couldMatter)) return [];
  const ids = blobIds(repo, range);
  const changed = range.paths ?? (to ? [...ids.keys()] : changedPaths(repo, from));
  const paths = changed.filter((path) => couldMatter(path) && (!to || ids.has(path)));
  const others = new Map<string, string | undefined>();
  const unchanged = (path: string): string | undefined => {
    const id = `${to}:${path}`;
    if (!others.has(path)) others.set(path, textIn(to ? readBlobs(repo, [id])(id) : fileOnDisk(repo, path)));
    return others.get(path);
  };
  return readDiff(readSides(repo, ids, paths, !to), commands, unchanged);
}

/** The same for files whose two sides are blobs. One that git lacks, as a link's or a pruned one, cannot be read. */
export function caveatsOfSteps(repo: Repo, steps: Map<string, Step>, commands: string[]): DiffCaveat[] {
  const files = [...steps].filter(([path]) => couldMatter(path));
  const ids = files.flatMap(([, { before, after }]) => [before, after]).filter((id) => id !== DELETED);
  const blob = findBlobs(repo, ids);
  const isReadable = (id: string): boolean => id === DELETED || (blob(id)?.length ?? Infinity) <= MAX_FILE_BYTES;
  const sides = files
    .filter(([, { before, after }]) => isReadable(before) && isReadable(after))
    .map(([path, { before, after }]) => ({ path, before: textIn(blob(before)), after: textIn(blob(after)) }));
  return readDiff(sides, commands, (path) => textIn(fileOnDisk(repo, path)));
}
