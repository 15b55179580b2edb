import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { textOf } from '../../files/text.ts';
import { type Contents, changedOutsideStore, DELETED, hashFiles } from '../../git/changes.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { versionsOf } from '../../git/versions.ts';
import { type Claim, isOrchestrated, otherClone } from '../claims/lease.ts';
import { readDetail, readDirtyAtClaim } from '../claims/lease-files.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { isCompanion } from '../model/companions.ts';
import type { Issue } from '../model/issue.ts';
import { canBeWork, compileScope, covers } from '../model/scope.ts';
import type { Dirs } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { originOf, withoutArrivals } from './arrivals.ts';
import { type Author, findAuthors } from './authors.ts';
import { baselineDigest, takeBaseline } from './baseline.ts';
import { statOf } from './change-times.ts';
import { readFirstClaim } from './first-claim.ts';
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

/** Where one issue's work is read. */
interface Site {
  ws: Workspace;
  tracker: Tracker;
  issue: Issue;
  claim?: Claim;
  repo: Repo;
  patterns: ReturnType<typeof compileScope>;
  /** The commit that the claim began at. */
  start?: string;
  /** What was already uncommitted then. Undefined once `run/` is lost. */
  dirtyAtClaim?: Contents;
}

const pathsWhere = (contents: Contents, test: (path: string) => boolean): Contents =>
  Object.fromEntries(Object.entries(contents).filter(([path]) => test(path)));

/** The changed files that can be work. A plan that is gone, as after `arm plan archive`, is known by its old text. */
function changedSince({ repo, patterns }: Site, commit: string | undefined): string[] {
  const oldText = (path: string): string | undefined => commit && versionsOf(repo, [path], [commit])(commit, path);
  const read = (path: string): string => textOf(repo.dir, path) || oldText(path) || '';
  return withoutPlaceholders(repo, commit, changedOutsideStore(repo, commit)).filter((path) =>
    canBeWork(patterns, path, read),
  );
}

/** Tells whether a path is a companion, such as a lock file, that no other live claim covers in any checkout. */
function freeCompanions({ tracker, claim }: Site): (path: string) => boolean {
  const others = [...tracker.claims.values()].filter((other) => other !== claim && other.live);
  const taken = compileScope(others.flatMap((other) => other.scope));
  return (path) => isCompanion(tracker.config.companions, path) && !covers(taken, path);
}

/** The files that are neither in the issue's scope nor in that of another claim which shares the checkout. */
function outsideScopes(site: Site, paths: string[]): string[] {
  const { ws, tracker, claim, repo, patterns } = site;
  const neighbours = [...tracker.claims.values()].filter(
    (other) => other !== claim && !otherClone(other) && (repo.dir === ws.dirs.root || other.worktree === repo.dir),
  );
  const theirs = compileScope(neighbours.flatMap((other) => other.scope));
  const isFree = freeCompanions(site);
  return paths.filter((path) => !covers(patterns, path) && (!covers(theirs, path) || isFree(path)));
}

/** Leaves out the uncommitted changes that were there before the claim. */
function newSinceClaim({ ws, issue, claim, repo, dirtyAtClaim }: Site, paths: string[]): Contents {
  const now = hashFiles(repo, paths);
  if (dirtyAtClaim) {
    const isSameCheckout = readDetail(ws.dirs, issue.id).dirtyIn === repo.dir;
    return pathsWhere(now, (path) => !isSameCheckout || dirtyAtClaim[path] !== now[path]);
  }
  // Without `run/`, the files' own times are the only record of what was there before the claim.
  const changedAt = (path: string): number => statOf(join(repo.dir, path))?.ctimeMs ?? Number.POSITIVE_INFINITY;
  return pathsWhere(now, (path) => changedAt(path) >= (claim?.since ?? 0) + 1000);
}

/** Who made each change. One that a merge or a pull brought in has no author here. */
function authorsOf(site: Site, changes: Contents, checksBegan: number | undefined): Map<string, Author> {
  const { ws, tracker, issue, claim, repo, start } = site;
  const origin = claim?.base ? undefined : originOf(ws, issue, start);
  const own = origin ? withoutArrivals(ws, tracker, repo, origin, changes) : Object.keys(changes);
  // If a trunk has all that an issue without a scope changed, its work has landed there before `done`.
  const madeHere = new Set(own.length || issue.scope.length ? own : Object.keys(changes));
  return findAuthors(ws, claim, { repo, contents: pathsWhere(changes, (path) => madeHere.has(path)), checksBegan });
}

/** `chmod +x` changes no blob, so the digest lists the executable files too. */
function digestOf({ repo, start }: Site, delivered: Contents, outside: Contents): string {
  const executable = Object.keys(delivered).filter(
    (path) => delivered[path] !== DELETED && (statOf(join(repo.dir, path))?.mode ?? 0) & 0o100,
  );
  return sha256(JSON.stringify([start, delivered, executable, outside]));
}

function inRepository(ws: Workspace, tracker: Tracker, issue: Issue, dir: string, checksBegan?: number): Work {
  const repo = repoOf(ws, dir);
  const claim = claimOn(tracker, issue);
  const dirtyAtClaim = readDirtyAtClaim(ws.dirs, issue.id);
  const { base: start, fork } = startingPoints(ws, repo, issue, claim, dirtyAtClaim !== undefined);
  const site = { ws, tracker, issue, claim, repo, patterns: compileScope(issue.scope), start, dirtyAtClaim };

  const sinceClaim = changedSince(site, start);
  const sinceFork = fork === start ? sinceClaim : changedSince(site, fork);
  const inside = sinceFork.filter((path) => covers(site.patterns, path));
  const outside = newSinceClaim(site, outsideScopes(site, sinceClaim));

  const authors = authorsOf(site, outside, checksBegan);
  for (const path of readFirstClaim(ws.dirs, issue.id).takenIn ?? [])
    if (authors.has(path)) authors.set(path, 'holder');
  const madeBy = (author: Author): string[] => [...authors.keys()].filter((path) => authors.get(path) === author);
  // What a merge brought in is not charged to the holder, but the commands must pass again with it.
  const toCheck = pathsWhere(outside, (path) => (authors.get(path) ?? 'holder') === 'holder');

  // An issue without a scope delivers all that its holder changed.
  const delivered = issue.scope.length
    ? hashFiles(repo, inside, true)
    : pathsWhere(toCheck, (path) => authors.has(path));
  const beyondScope = issue.scope.length ? madeBy('holder') : [];
  const isFreeCompanion = freeCompanions(site);
  // A test that was delivered before a reopening is still part of the work.
  const redelivered = sinceFork.filter(
    (path) => issue.reopened_on && issue.earlier_work?.includes(path) && (!issue.scope.length || isFreeCompanion(path)),
  );
  return {
    dir,
    branch: currentBranch(repo),
    base: fork,
    start,
    delivered: { ...delivered, ...hashFiles(repo, [...beyondScope.filter(isFreeCompanion), ...redelivered], true) },
    outOfScope: beyondScope.filter((path) => !isFreeCompanion(path)),
    byOthers: madeBy('other'),
    byChecks: madeBy('check'),
    digest: digestOf(site, delivered, toCheck),
  };
}

/** Without git nothing says what changed, so the receipt is bound to every file in the scope, and every companion. */
function inPlainFolder(ws: Workspace, issue: Issue, dir: string): Work {
  const patterns = compileScope(issue.scope.length ? issue.scope : ['**']);
  const mayChange = (path: string): boolean => covers(patterns, path) || isCompanion(ws.config.companions, path);
  const isWork = (path: string): boolean => mayChange(path) && canBeWork(patterns, path, () => textOf(dir, path));
  return { dir, delivered: {}, outOfScope: [], digest: baselineDigest(ws, takeBaseline(ws, dir, { isWork })) };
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
