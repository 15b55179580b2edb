// The versions of a file that git keeps: in commits, the index and the stash.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { decode, toLf } from '../files/text.ts';
import { checkoutAt } from './checkout.ts';
import { readBlobs } from './objects.ts';
import { git, gitList, type Repo } from './run.ts';

/** The places that have a version of a file, besides the index. */
export interface Places {
  branches: string[];
  /** Where HEAD is, where it was before a reset or a merge, and the branches. */
  commits: string[];
  stashes: string[];
}

export function placesIn(repo: Repo): Places {
  const branches = gitList(repo, ['for-each-ref', '--format=%(refname)', 'refs/heads']);
  return { branches, commits: ['HEAD', 'ORIG_HEAD', ...branches], stashes: stashes(repo) };
}

/** With LF line endings, since git may convert them. Undefined for what is not text. */
export function textIn(bytes: Uint8Array | undefined): string | undefined {
  try {
    return bytes && toLf(decode(bytes).text);
  } catch {
    return undefined;
  }
}

/** `git stash -u` keeps untracked files in a third parent. */
export const untrackedIn = (stash: string): string => `${stash}^3`;

export const withParents = (commits: string[]): string[] => commits.flatMap((commit) => [commit, `${commit}^`]);

export type Versions = (place: string, path: string) => string | undefined;

/** Reads files in many places at once. A place is a commit, a stage of the index such as `:0`, or `stash@{0}`. */
export function versionsOf(repo: Repo, paths: string[], places: string[]): Versions {
  const namesOf = (place: string, path: string): string[] =>
    (place.startsWith('stash@{') ? [place, untrackedIn(place)] : [place]).map((commit) => `${commit}:${path}`);
  const names = places.flatMap((place) => paths.flatMap((path) => namesOf(place, path)));
  const blob = readBlobs(repo, names);
  return (place, path) => textIn(namesOf(place, path).map(blob).find(Boolean));
}

/** Newest first, as `stash@{0}`. */
export function stashes(repo: Repo): string[] {
  return gitList(repo, ['stash', 'list', '--format=%gd']);
}

/** The commits that `git commit` made in this checkout since a time, including those rewritten since. */
export function commitsMadeHere(repo: Repo, since: number): string[] {
  const entries = gitList(repo, ['log', '-g', '-500', '--format=%H %ct %gs', '--ignore-missing', 'HEAD', '--']);
  return entries.flatMap((entry) => {
    const [, commit, seconds] = /^(\w+) (\d+) commit(?: \(amend\))?:/.exec(entry) ?? [];
    return commit && Number(seconds) >= Math.floor(since / 1000) ? commit : [];
  });
}

export function lastCommitTouching(repo: Repo, path: string): string | undefined {
  return git(repo, ['rev-list', '-1', '--ignore-missing', 'HEAD', '--', path]) || undefined;
}

const OPERATION_FILES = { 'rebase-merge': 'rebase', 'rebase-apply': 'rebase', BISECT_LOG: 'bisect' };
const UNCOMMITTED_FILES = { MERGE_HEAD: 'merge', CHERRY_PICK_HEAD: 'cherry-pick', REVERT_HEAD: 'revert' };

function operationMarkedBy(repo: Repo, files: Record<string, string>): string | undefined {
  const gitDir = checkoutAt(repo.dir)?.gitDir;
  return Object.entries(files).find(([name]) => gitDir && existsSync(join(gitDir, name)))?.[1];
}

/** The command that has stopped half way, and has HEAD somewhere else until it ends. */
export function unfinishedOperation(repo: Repo): string | undefined {
  return operationMarkedBy(repo, OPERATION_FILES);
}

/** The command that has stopped before its commit, with HEAD where it was. */
export function uncommittedOperation(repo: Repo): string | undefined {
  return operationMarkedBy(repo, UNCOMMITTED_FILES);
}

/** The files of a folder that local branches have changed in commits which HEAD lacks, by branch. */
export function changedOnOtherBranches(repo: Repo, folder: string): { branch: string; path: string }[] {
  const format = ['--format=%x01%S', '--name-only', '--no-renames', '-z'];
  const range = ['--ignore-missing', '--branches', '--not', 'HEAD'];
  const log = git(repo, ['log', '--source', ...format, ...range, '--', folder]);
  return log.split('\x01').flatMap((commit) => {
    const [branch = '', ...paths] = commit.split(/[\0\n]/).filter(Boolean);
    return paths.map((path) => ({ branch, path }));
  });
}
