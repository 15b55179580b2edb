import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../files/hash.ts';
import { load } from '../files/packages.ts';
import { readState, writeState } from '../files/write.ts';
import { type Contents, changedPaths, contentsAt, hashFiles } from '../git/changes.ts';
import { branchesNamed, currentBranch, isAncestor, mergeBase, resolveCommit } from '../git/refs.ts';
import type { Repo } from '../git/run.ts';
import { type Claim, readDetail } from './leases.ts';
import { type Issue, idKey } from './model.ts';
import { fileKey, type Place, runPath } from './place.ts';
import { compileScope, covers, isBookkeeping } from './scope.ts';
import { claimOn, type Tracker } from './tracker.ts';
import { repoOf, type Workspace } from './workspace.ts';

/** What `arm verify` saw pass, and on which content. */
export interface Receipt {
  digest: string;
  passed: string[];
  failed: string[];
}

/** The state of an issue's work: the facts that the completion gate judges. */
export interface Work {
  dir: string;
  branch?: string;
  base?: string;
  /** The changed files inside the scope. */
  delivered: Contents;
  /** The files changed under the claim outside its scope. */
  stray: string[];
  /** Changes with the work, and with nothing else. */
  digest: string;
  receipt?: Partial<Receipt>;
}

const receiptName = (id: string): string => join('receipts', `${fileKey(idKey(id))}.json`);

export function writeReceipt(place: Place, id: string, receipt: Receipt): void {
  writeState(runPath(place, receiptName(id)), receipt);
}

/** The commit and the uncommitted changes that a new claim starts from. */
export function baseline(ws: Workspace, dir: string): { base?: string; older: Contents } {
  if (!ws.place.checkout) return { older: {} };
  const repo = repoOf(ws, dir);
  const base = resolveCommit(repo, 'HEAD');
  return {
    base,
    older: hashFiles(
      repo,
      changedPaths(repo, base).filter((path) => !isBookkeeping(path)),
    ),
  };
}

/** The worktree that the caller is in; from the main checkout, the one where the holder works. */
function workDir({ place }: Workspace, claim: Claim | undefined): string {
  const known = claim?.worktree;
  if (claim?.managed && known && existsSync(known)) return known;
  return place.worktree === place.root && known && existsSync(known) ? known : place.worktree;
}

/** In a worktree, what was committed on its branch before the claim is part of the delivery too. */
function forkPoint(ws: Workspace, repo: Repo, claimed: string | undefined): string | undefined {
  const head = repo.dir !== ws.place.root && resolveCommit(repoOf(ws, ws.place.root), 'HEAD');
  const fork = head ? mergeBase(repo, 'HEAD', head) : undefined;
  return fork && (!claimed || isAncestor(repo, fork, claimed)) ? fork : claimed;
}

/** `base` is where the claim began, and `fork` where the delivery does. Both are undefined before the first commit. */
function startingPoints(
  ws: Workspace,
  repo: Repo,
  issue: Issue,
  claim: Claim | undefined,
  recorded: boolean,
): { base?: string; fork?: string } {
  if (claim?.base) return { base: claim.base, fork: claim.base };
  const unborn = claim && recorded && !issue.base;
  const base = unborn ? undefined : ((issue.base && resolveCommit(repo, issue.base)) ?? resolveCommit(repo, 'HEAD'));
  return { base, fork: forkPoint(ws, repo, base) };
}

/** Leaves out files that hold what others delivered, or what a merge or rebase brought in. */
function ownChanges(ws: Workspace, tracker: Tracker, repo: Repo, now: Contents, paths: string[]): string[] {
  if (!paths.length) return paths;
  const delivered = new Set(tracker.store.issues.flatMap((issue) => issue.delivered ?? []));
  let own = paths.filter((path) => !delivered.has(deliveryLine(path, now[path] ?? '')));
  const branch = `refs/heads/${currentBranch(repo)}`;
  const trunks = branchesNamed(repo, ws.config.protected_branches).filter((name) => name !== branch);
  const main = repo.dir === ws.place.root ? undefined : resolveCommit(repoOf(ws, ws.place.root), 'HEAD');
  for (const tip of main ? [main, ...trunks] : trunks) {
    const shared = own.length ? mergeBase(repo, 'HEAD', tip) : undefined;
    const theirs = shared ? contentsAt(repo, shared, own) : {};
    own = own.filter((path) => theirs[path] !== now[path]);
  }
  return own;
}

export function deliveryLine(path: string, content: string): string {
  return `${content.slice(0, 12)} ${path}`;
}

function inRepository(ws: Workspace, tracker: Tracker, issue: Issue, dir: string): Omit<Work, 'receipt'> {
  const repo = repoOf(ws, dir);
  const claim = claimOn(tracker, issue);
  const detail = readDetail(ws.place, issue.id);
  const { base, fork } = startingPoints(ws, repo, issue, claim, detail.older !== undefined);
  const sinceClaim = new Set(changedPaths(repo, base));
  const paths = (fork === base ? [...sinceClaim] : changedPaths(repo, fork)).filter((path) => !isBookkeeping(path));

  const patterns = compileScope(issue.scope);
  const neighbours = [...tracker.claims.values()].filter((other) => other !== claim && !other.elsewhere);
  const sharing = neighbours.filter((other) => dir === ws.place.root || other.worktree === dir);
  const theirs = compileScope(sharing.flatMap((other) => other.scope));
  const inside = paths.filter((path) => covers(patterns, path));
  const outside = paths.filter((path) => !covers(patterns, path) && sinceClaim.has(path) && !covers(theirs, path));
  const delivered = hashFiles(repo, inside, true);
  const now = hashFiles(repo, outside);

  const older = detail.olderIn === dir ? detail.older : undefined;
  const modified = (path: string): number => lstatSync(join(dir, path), { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
  // Without `run/`, the files' own times are the only record of what was there before the claim.
  const isOlder = (path: string): boolean =>
    detail.older ? older?.[path] === now[path] : modified(path) < (claim?.since ?? 0) + 1000;
  const changed = outside.filter((path) => !isOlder(path));
  const unscoped = !issue.scope.length;
  const counted = Object.fromEntries(changed.map((path) => [path, now[path] ?? '']));
  return {
    dir,
    branch: currentBranch(repo),
    base: fork,
    delivered: unscoped ? counted : delivered,
    stray: unscoped ? [] : claim?.base ? changed : ownChanges(ws, tracker, repo, now, changed),
    digest: sha256(JSON.stringify([base, delivered, counted])),
  };
}

export function walkFiles(dir: string): string[] {
  const options = { cwd: dir, dot: true, followSymbolicLinks: false, suppressErrors: true };
  return load('fast-glob')
    .sync('**', { ...options, ignore: ['**/node_modules', '**/.git', '.armature'] })
    .sort();
}

/** Without git nothing says what changed, so the receipt is bound to every file in the scope. */
function inPlainFolder(issue: Issue, dir: string): Omit<Work, 'receipt'> {
  const patterns = compileScope(issue.scope.length ? issue.scope : ['**']);
  const files = walkFiles(dir).filter((path) => covers(patterns, path) && !isBookkeeping(path));
  const hashes = files.map((path) => [path, sha256(readFileSync(join(dir, path)))]);
  return { dir, delivered: {}, stray: [], digest: sha256(JSON.stringify(hashes)) };
}

export function readWork(ws: Workspace, tracker: Tracker, issue: Issue): Work {
  const dir = workDir(ws, claimOn(tracker, issue));
  const work = ws.place.checkout ? inRepository(ws, tracker, issue, dir) : inPlainFolder(issue, dir);
  return { ...work, receipt: readState<Receipt>(join(ws.place.run, receiptName(issue.id))) };
}
