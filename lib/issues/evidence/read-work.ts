import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { type Contents, changedPaths, DELETED, hashFiles } from '../../git/changes.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Claim } from '../claims/lease.ts';
import { isOrchestrated, otherClone } from '../claims/lease.ts';
import { readDetail, readDirtyAtClaim } from '../claims/lease-files.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { isCompanion } from '../model/companions.ts';
import type { Issue } from '../model/issue.ts';
import { compileScope, covers, isBookkeeping, isPlanFile } from '../model/scope.ts';
import type { Dirs } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { withoutArrivals } from './arrivals.ts';
import { type Author, findAuthors } from './authors.ts';
import { statOf } from './change-times.ts';
import { freeCompanions } from './free-companions.ts';
import { type Receipt, readReceipt } from './receipts.ts';
import { withoutPlaceholders } from './sandbox-placeholders.ts';
import { startingPoints } from './starting-points.ts';

/** The state of an issue's work: the facts that the completion gate judges. */
export interface Work {
  dir: string;
  branch?: string;
  base?: string;
  /** The commit that the claim began at. `base` is earlier where the branch already had commits. */
  start?: string;
  /** The changed files inside the scope, and the companions that the holder changed. */
  delivered: Contents;
  /** The files that the holder changed outside its scope. */
  outOfScope: string[];
  /** The files changed outside the scope by somebody else, and by the issue's own commands. */
  byOthers?: string[];
  byChecks?: string[];
  /** Changes with the work, and with nothing else. */
  digest: string;
  /** The holder's worktree, if it has been removed and none of the work is here. */
  gone?: string;
  receipt?: Partial<Receipt>;
}

function inRepository(ws: Workspace, tracker: Tracker, issue: Issue, dir: string, checksBegan?: number): Work {
  const repo = repoOf(ws, dir);
  const claim = claimOn(tracker, issue);
  const detail = readDetail(ws.dirs, issue.id);
  const recorded = readDirtyAtClaim(ws.dirs, issue.id);
  const { base, fork } = startingPoints(ws, repo, issue, claim, recorded !== undefined);
  const changedSince = (commit?: string): string[] => withoutPlaceholders(repo, commit, changedPaths(repo, commit));
  const sinceClaim = changedSince(base);
  const patterns = compileScope(issue.scope);
  // A file with a plan's name is work if the scope names it.
  const counts = (path: string): boolean =>
    !isBookkeeping(path) || (isPlanFile(path) && patterns.some(([entry]) => entry === path));
  const inside = (fork === base ? sinceClaim : changedSince(fork)).filter(
    (path) => counts(path) && covers(patterns, path),
  );

  const neighbours = [...tracker.claims.values()].filter((other) => other !== claim && !otherClone(other));
  const theirs = compileScope(
    neighbours.filter((other) => dir === ws.dirs.root || other.worktree === dir).flatMap((other) => other.scope),
  );
  const isFreeCompanion = freeCompanions(tracker, claim);
  const isNeighbours = (path: string): boolean => covers(theirs, path) && !isFreeCompanion(path);
  const outside = sinceClaim.filter((path) => counts(path) && !covers(patterns, path) && !isNeighbours(path));
  const now = hashFiles(repo, outside);
  const dirtyAtClaim = detail.dirtyIn === dir ? recorded : undefined;
  // Without `run/`, the files' own times are the only record of what was there before the claim.
  const predatesClaim = (path: string): boolean =>
    (statOf(join(dir, path))?.ctimeMs ?? Number.POSITIVE_INFINITY) < (claim?.since ?? 0) + 1000;
  const wasThereBefore = (path: string): boolean =>
    recorded ? dirtyAtClaim?.[path] === now[path] : predatesClaim(path);
  const contentsOf = (paths: string[]): Contents => Object.fromEntries(paths.map((path) => [path, now[path] ?? '']));
  const fresh = outside.filter((path) => !wasThereBefore(path));
  const origin = { base, branch: detail.branch, patterns };
  const madeHere =
    claim?.base || !issue.scope.length ? fresh : withoutArrivals(ws, tracker, repo, origin, contentsOf(fresh));
  const authors = findAuthors(ws, claim, { repo, contents: contentsOf(madeHere), checksBegan });
  const madeBy = (author: Author): string[] => madeHere.filter((path) => authors.get(path) === author);
  // What a merge brought in is not charged, but the commands have not passed with it.
  const changed = contentsOf(fresh.filter((path) => (authors.get(path) ?? 'holder') === 'holder'));

  const delivered = issue.scope.length ? hashFiles(repo, inside, true) : changed;
  const executable = Object.keys(delivered).filter(
    (path) => delivered[path] !== DELETED && (statOf(join(dir, path))?.mode ?? 0) & 0o100,
  );
  const beyondScope = issue.scope.length ? madeBy('holder') : [];
  return {
    dir,
    branch: currentBranch(repo),
    base: fork,
    start: base,
    delivered: { ...delivered, ...hashFiles(repo, beyondScope.filter(isFreeCompanion), true) },
    outOfScope: beyondScope.filter((path) => !isFreeCompanion(path)),
    byOthers: madeBy('other'),
    byChecks: madeBy('check'),
    digest: sha256(JSON.stringify([base, delivered, executable, changed])),
  };
}

export function walkFiles(dir: string): string[] {
  const options = { cwd: dir, dot: true, followSymbolicLinks: false, suppressErrors: true };
  return load('fast-glob')
    .sync('**', { ...options, ignore: ['**/node_modules', '**/.git', '.armature'] })
    .sort();
}

/** Without git nothing says what changed, so the receipt is bound to every file in the scope, and every companion. */
function inPlainFolder({ config }: Workspace, issue: Issue, dir: string): Work {
  const patterns = compileScope(issue.scope.length ? issue.scope : ['**']);
  const mayChange = (path: string): boolean => covers(patterns, path) || isCompanion(config.companions, path);
  const files = walkFiles(dir).filter((path) => mayChange(path) && !isBookkeeping(path));
  const hashes = files.map((path) => [path, sha256(readFileSync(join(dir, path)))]);
  return { dir, delivered: {}, outOfScope: [], digest: sha256(JSON.stringify(hashes)) };
}

/** Where to look for the work, likeliest first: where the holder is known to work, and where the caller is. */
function placesToLook({ root, worktree }: Dirs, claim: Claim | undefined, holders: string | undefined): string[] {
  if (!holders) return [worktree];
  const isCertain = isOrchestrated(claim) || worktree === root || worktree === holders;
  if (isCertain) return [holders];
  return holders === root ? [worktree] : [worktree, holders];
}

const hasDelivery = ({ delivered }: Work): boolean => Object.keys(delivered).length > 0;

/** Reads the work in the first place that has any. `checksBegan` says that the issue's commands have just been run. */
export function readWork(ws: Workspace, tracker: Tracker, issue: Issue, checksBegan?: number): Work {
  const { dirs } = ws;
  const claim = claimOn(tracker, issue);
  const holders = claim?.worktree && existsSync(claim.worktree) ? claim.worktree : undefined;
  const [first = dirs.worktree, second] = placesToLook(dirs, claim, holders);
  const readIn = (dir: string): Work =>
    dirs.checkout ? inRepository(ws, tracker, issue, dir, checksBegan) : inPlainFolder(ws, issue, dir);

  let work = readIn(first);
  if (second && !hasDelivery(work)) work = [readIn(second)].find(hasDelivery) ?? work;

  // A main checkout that is no longer at its old path has been moved, with the work in it.
  const wasMainCheckout = (): boolean => claim?.worktree === readDetail(dirs, issue.id).root;
  const gone = holders || hasDelivery(work) || wasMainCheckout() ? undefined : claim?.worktree;
  return { ...work, gone, receipt: readReceipt(dirs, issue.id) };
}
