// Work that was done before its issue was claimed, and that the claim can take in.
import type { DiffCaveat } from '../../diff/source.ts';
import { contentsAt, hashFiles } from '../../git/changes.ts';
import { branchStart, changedBetween } from '../../git/history.ts';
import { mergeBase } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { isDelegated, type Lease } from '../claims/lease.ts';
import type { Tracker } from '../claims/tracker.ts';
import { isCompanion } from '../model/companions.ts';
import { type Issue, isFinished } from '../model/issue.ts';
import { compileScope, covers, isBookkeeping } from '../model/scope.ts';
import type { Workspace } from '../store/workspace.ts';
import { originOf, withoutArrivals } from './arrivals.ts';
import type { Baseline } from './baseline.ts';
import { sessionWork } from './session-work.ts';

/** An issue, and the checkout as its claim found it. */
export interface ClaimSite {
  ws: Workspace;
  tracker: Tracker;
  issue: Issue;
  repo: Repo;
  start: Partial<Baseline>;
}

export interface EarlierWork {
  /** The commit from before the work. */
  base?: string;
  paths: string[];
  /** Without it, every caveat in those files is the work's. */
  caveats?(commands: string[]): DiffCaveat[];
}

const committedSince = ({ repo, start }: ClaimSite, base: string | undefined): string[] =>
  start.base && base !== start.base ? changedBetween(repo, base, start.base) : [];

/** The files that are in the issue's scope or are companions, and that no other issue has a claim on or delivered. */
function belonging({ ws, tracker, issue, repo }: ClaimSite, { base, paths }: EarlierWork): EarlierWork {
  if (!paths.length) return { paths };
  const own = compileScope(issue.scope);
  const neighbours = [...tracker.claims.values()].filter(
    ({ id, worktree }) => id !== issue.id && worktree === repo.dir,
  );
  const unfinished = tracker.store.issues.filter((other) => other.id !== issue.id && !isFinished(other));
  const theirs = compileScope([
    ...neighbours.flatMap(({ scope }) => (scope.length ? scope : '**')),
    ...unfinished.flatMap((other) => other.earlier_work ?? []),
  ]);
  // A test that changed while another issue was claimed here is that issue's companion.
  const isFree = (path: string): boolean =>
    isCompanion(ws.config.companions, path) ? !neighbours.length : !own.length;
  const mayChange = (path: string): boolean => covers(own, path) || (isFree(path) && !covers(theirs, path));
  const candidates = [...new Set(paths)].filter((path) => !isBookkeeping(path) && mayChange(path));
  return { base, paths: withoutArrivals(ws, tracker, repo, originOf(ws, issue, base), hashFiles(repo, candidates)) };
}

/** Whoever made them: the changes that were uncommitted at the claim, or committed since the branch was made. */
export function changedBeforeClaim(site: ClaimSite): EarlierWork {
  const base = site.start.base && (branchStart(site.repo, site.start.base) ?? site.start.base);
  const paths = [...committedSince(site, base), ...Object.keys(site.start.dirty ?? {})];
  const then = base ? contentsAt(site.repo, base, paths) : {};
  const now = hashFiles(site.repo, paths);
  return belonging(site, { base, paths: paths.filter((path) => now[path] !== then[path]) });
}

/** What the claiming session changed in this checkout, as its hooks saw. */
function madeBySession(site: ClaimSite, session: string): EarlierWork | undefined {
  const { ws, repo, start } = site;
  const work = sessionWork(ws, session, repo.dir);
  if (!work?.paths.length) return undefined;
  // The session may have begun on another branch.
  const base = work.base && start.base && (mergeBase(repo, work.base, start.base) ?? start.base);
  return { ...belonging(site, { base, paths: work.paths }), caveats: work.caveats };
}

/** What a new lease takes in. A claim made for somebody else gets nothing of its maker's work unless it is asked to. */
export function earlierWork(site: ClaimSite, lease: Lease, isAsked = false): EarlierWork | undefined {
  if (!site.ws.dirs.checkout || lease.base) return undefined;
  if (isAsked) return changedBeforeClaim(site);
  const isWatched = site.ws.config.watch === 'sessions' && !isDelegated(lease);
  return isWatched && lease.session ? madeBySession(site, lease.session) : undefined;
}

/** The baseline of a claim that began before the work. The rest of what changed meanwhile counts as already there. */
export function startBefore(site: ClaimSite, { base, paths }: EarlierWork): Partial<Baseline> {
  const { repo, start } = site;
  const taken = new Set(paths);
  const committed = committedSince(site, base);
  const movedFrom = committed.some((path) => taken.has(path)) ? start.base : undefined;
  const there = { ...(movedFrom && contentsAt(repo, movedFrom, committed)), ...start.dirty };
  const dirty = Object.fromEntries(Object.entries(there).filter(([path]) => !taken.has(path)));
  return { base: movedFrom ? base : start.base, dirty };
}
