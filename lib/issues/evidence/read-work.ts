import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { readState, writeState } from '../../files/write.ts';
import { type Contents, changedPaths, DELETED, hashFiles } from '../../git/changes.ts';
import { readRef } from '../../git/checkout.ts';
import { branchesNamed, currentBranch, isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import type { Claim } from '../claims/lease.ts';
import { readDetail } from '../claims/lease-files.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { compileScope, covers, isBookkeeping, isPlanFile } from '../model/scope.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { changedAt, editedByOthers, withoutArrivals } from './foreign-changes.ts';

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
  outOfScope: string[];
  /** Changes with the work, and with nothing else. */
  digest: string;
  /** The holder's worktree, if it has been removed and none of the work is here. */
  gone?: string;
  receipt?: Partial<Receipt>;
}

const receiptName = (id: string): string => join('receipts', `${fileKey(idKey(id))}.json`);

export function writeReceipt(dirs: Dirs, id: string, receipt: Receipt): void {
  writeState(runPath(dirs, receiptName(id)), receipt);
}

/** The commit and the uncommitted changes that a new claim starts from. */
export function baseline(ws: Workspace, dir: string): { base?: string; older: Contents } {
  if (!ws.dirs.checkout) return { older: {} };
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

/** In a worktree or on a branch, what was committed there before the claim is part of the delivery too. */
function forkPoint(ws: Workspace, repo: Repo, claimed: string | undefined): string | undefined {
  const inMain = repo.dir === ws.dirs.root;
  const trunk = inMain
    ? ws.config.protected_branches.map((name) => readRef(repo.dir, `refs/heads/${name}`)).find(Boolean)
    : undefined;
  const target = inMain
    ? (trunk ?? branchesNamed(repo, ws.config.protected_branches)[0])
    : resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const fork = target && target !== claimed ? mergeBase(repo, 'HEAD', target) : undefined;
  return fork && claimed && isAncestor(repo, fork, claimed) ? fork : claimed;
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

function inRepository(ws: Workspace, tracker: Tracker, issue: Issue, dir: string): Omit<Work, 'receipt'> {
  const repo = repoOf(ws, dir);
  const claim = claimOn(tracker, issue);
  const detail = readDetail(ws.dirs, issue.id);
  const { base, fork } = startingPoints(ws, repo, issue, claim, detail.older !== undefined);
  const sinceClaim = changedPaths(repo, base);
  const patterns = compileScope(issue.scope);
  // A file with a plan's name is work if the scope names it.
  const counts = (path: string): boolean =>
    !isBookkeeping(path) || (isPlanFile(path) && patterns.some(([entry]) => entry === path));
  const inside = (fork === base ? sinceClaim : changedPaths(repo, fork)).filter(
    (path) => counts(path) && covers(patterns, path),
  );

  const neighbours = [...tracker.claims.values()].filter((other) => other !== claim && !other.elsewhere);
  const theirs = compileScope(
    neighbours.filter((other) => dir === ws.dirs.root || other.worktree === dir).flatMap((other) => other.scope),
  );
  const outside = sinceClaim.filter((path) => counts(path) && !covers(patterns, path) && !covers(theirs, path));
  const now = hashFiles(repo, outside);
  const older = detail.olderIn === dir ? detail.older : undefined;
  // Without `run/`, the files' own times are the only record of what was there before the claim.
  const isOlder = (path: string): boolean =>
    detail.older ? older?.[path] === now[path] : changedAt(dir, path) < (claim?.since ?? 0) + 1000;
  const bystanders = new Set(editedByOthers(ws, claim, dir, outside));
  const changed = Object.fromEntries(
    outside.filter((path) => !isOlder(path) && !bystanders.has(path)).map((path) => [path, now[path] ?? '']),
  );

  const delivered = issue.scope.length ? hashFiles(repo, inside, true) : changed;
  const executable = Object.keys(delivered).filter(
    (path) => delivered[path] !== DELETED && lstatSync(join(dir, path)).mode & 0o100,
  );
  const charged = (): string[] =>
    claim?.base
      ? Object.keys(changed)
      : withoutArrivals(ws, tracker, repo, { base, branch: detail.branch, patterns }, changed);
  return {
    dir,
    branch: currentBranch(repo),
    base: fork,
    delivered,
    outOfScope: issue.scope.length ? charged() : [],
    digest: sha256(JSON.stringify([base, delivered, executable, changed])),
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
  return { dir, delivered: {}, outOfScope: [], digest: sha256(JSON.stringify(hashes)) };
}

/** The work is where the holder is known to work, or else where the caller is: in the first that has any. */
export function readWork(ws: Workspace, tracker: Tracker, issue: Issue): Work {
  const { root, worktree, checkout, run } = ws.dirs;
  const claim = claimOn(tracker, issue);
  const known = claim?.worktree && existsSync(claim.worktree) ? claim.worktree : undefined;
  const order = claim?.managed && known ? [known] : worktree === root ? [known, root] : [worktree, known];
  const [first = worktree, second] = new Set(order.filter((dir) => dir !== undefined));
  const read = (dir: string): Omit<Work, 'receipt'> =>
    checkout ? inRepository(ws, tracker, issue, dir) : inPlainFolder(issue, dir);
  const hasAny = ({ delivered }: Omit<Work, 'receipt'>): boolean => Object.keys(delivered).length > 0;
  const likely = read(first);
  const other = second && second !== root && !hasAny(likely) ? read(second) : undefined;
  const work = other && hasAny(other) ? other : likely;
  const gone =
    !known && !hasAny(work) && claim?.worktree !== readDetail(ws.dirs, issue.id).root ? claim?.worktree : undefined;
  return { ...work, gone, receipt: readState<Receipt>(join(run, receiptName(issue.id))) };
}
