// How a checkout stood at one moment. A claim, a plan's check and a session each compare their work with one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { type Contents, changedPaths, contentsAt, DELETED, hashFiles } from '../../git/changes.ts';
import { diffTrees } from '../../git/raw-diff.ts';
import { resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { isBookkeeping } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export interface Baseline {
  /** The top of the checkout. */
  dir: string;
  /** Undefined before the first commit, and without git. */
  base?: string;
  /** The files that differed from that commit. Without git, that is every file. */
  dirty: Contents;
}

interface Choices {
  /** The commit to compare with, if not HEAD. */
  base?: string;
  /** By default, all but issues and plans. */
  isWork?(path: string): boolean;
  hash?(repo: Repo, paths: string[]): Contents;
}

export function walkFiles(dir: string): string[] {
  const options = { cwd: dir, dot: true, followSymbolicLinks: false, suppressErrors: true };
  return load('fast-glob')
    .sync('**', { ...options, ignore: ['**/node_modules', '**/.git', '.armature'] })
    .sort();
}

export function takeBaseline(ws: Workspace, dir: string, choices: Choices = {}): Baseline {
  const { isWork = (path) => !isBookkeeping(path), hash = hashFiles } = choices;
  if (!ws.dirs.checkout) {
    const files = walkFiles(dir).filter(isWork);
    return { dir, dirty: Object.fromEntries(files.map((path) => [path, sha256(readFileSync(join(dir, path)))])) };
  }
  const repo = repoOf(ws, dir);
  const base = resolveCommit(repo, choices.base ?? 'HEAD');
  return { dir, base, dirty: hash(repo, changedPaths(repo, base).filter(isWork)) };
}

/** Stands for a baseline where only "is it still the same?" is asked. Stored receipts of plans have this very form. */
export function baselineDigest({ dirs }: Workspace, { base, dirty }: Baseline): string {
  return sha256(JSON.stringify(dirs.checkout ? [base, dirty] : Object.entries(dirty)));
}

export function contentsIn(repo: Repo, { base, dirty }: Baseline, paths: string[]): Contents {
  const clean = paths.filter((path) => !Object.hasOwn(dirty, path));
  return { ...(base ? contentsAt(repo, base, clean) : {}), ...dirty };
}

/** A file's content at two moments: a blob's ID, or `DELETED`. */
export interface Step {
  before: string;
  after: string;
}

/** The files whose content differs between two baselines of a checkout, whether it was committed meanwhile or not. */
export function changesBetween(repo: Repo, earlier: Baseline, later: Baseline): Map<string, Step> {
  const committed = earlier.base === later.base ? [] : diffTrees(repo, { before: earlier.base, after: later.base });
  const paths = [
    ...Object.keys({ ...earlier.dirty, ...later.dirty }),
    ...committed.map(({ path }) => path).filter((path) => !isBookkeeping(path)),
  ];
  const [before, after] = [contentsIn(repo, earlier, paths), contentsIn(repo, later, paths)];
  const stepOf = (path: string): Step => ({ before: before[path] ?? DELETED, after: after[path] ?? DELETED });
  return new Map(
    paths.filter((path) => stepOf(path).before !== stepOf(path).after).map((path) => [path, stepOf(path)]),
  );
}
