import { parseDuration } from '../../files/format.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { type Contents, DELETED, hashFiles } from '../../git/changes.ts';
import { unlanded } from '../../git/landing.ts';
import { branchesNamed, currentBranch, resolveCommit } from '../../git/refs.ts';
import { type Issue, idKey } from '../model/issue.ts';
import type { Store } from '../model/issue-index.ts';
import { idFromFile } from '../model/parse-issue.ts';
import type { Config } from '../store/config.ts';
import { loadStore } from '../store/load-issues.ts';
import { cloneName, isShared } from '../store/store-mode.ts';
import { once, repoOf, type Workspace } from '../store/workspace.ts';
import { type Claim, type Lease, readLeases, toClaim } from './lease-files.ts';

/** The state that the rules and the queue are asked about. Facts that cost a call to git are functions. */
export interface Tracker {
  store: Store;
  config: Config;
  now: number;
  /** By `idKey`. */
  claims: Map<string, Claim>;
  /** The IDs of the registered sources, by `idKey`. */
  sources(): Set<string>;
  /** This clone's name, if the store is shared. */
  clone?: string;
  /** Whether the work of a `done` or `merged` issue is in the main checkout. */
  isInMainCheckout(issue: Issue): boolean;
}

function deliveredContents(issue: Issue): Contents {
  const pairs = (issue.delivered ?? []).map((line) => /^(\w+) (.+)$/s.exec(line));
  return Object.fromEntries(pairs.flatMap((match) => (match ? [[match[2], match[1]]] : [])));
}

/** The delivered files that a branch or commit lacks. */
function missingFrom(ws: Workspace, issue: Issue, target: string): string[] {
  const repo = repoOf(ws, ws.dirs.root);
  const commit = resolveCommit(repo, target);
  const delivered = deliveredContents(issue);
  return commit ? unlanded(repo, delivered, issue.base, commit) : Object.keys(delivered);
}

/**
 * The delivered files that have not landed: on `into`, else on the main checkout's branch or a protected
 * one. Work that is only committed on its own branch has not landed anywhere.
 */
export function notLanded(ws: Workspace, issue: Issue, into?: string): string[] {
  if (!ws.dirs.checkout || !issue.delivered?.length) return [];
  if (into) return missingFrom(ws, issue, into);
  const repo = repoOf(ws, ws.dirs.root);
  const trunks = branchesNamed(repo, ws.config.protected_branches);
  const ownBranch = trunks.length > 0 && issue.branch !== undefined && issue.branch === currentBranch(repo);
  let fewest = Object.keys(deliveredContents(issue));
  for (const target of ownBranch ? trunks : ['HEAD', ...trunks]) {
    const missing = missingFrom(ws, issue, target);
    if (missing.length < fewest.length) fewest = missing;
    if (!fewest.length) break;
  }
  return fewest;
}

/** What another clone calls merged may not have reached this one. */
function isInMainCheckout(ws: Workspace, issue: Issue, clone: string | undefined): boolean {
  const own = clone === undefined || issue.claimed_in === undefined || issue.claimed_in === clone;
  if ((own && (issue.status === 'merged' || issue.done_in === 'main')) || !issue.delivered?.length || !ws.dirs.checkout)
    return true;
  const missing = missingFrom(ws, issue, 'HEAD');
  const delivered = deliveredContents(issue);
  const onDisk = hashFiles(repoOf(ws, ws.dirs.root), missing);
  return missing.every((path) => onDisk[path]?.startsWith(delivered[path] ?? DELETED));
}

export const publishedAt = (issue: Issue): number | undefined => Date.parse(issue.renewed_at ?? '') || undefined;

/** The lease that an issue's file implies, for a claim that this clone has no record of. */
export function impliedLease(issue: Issue, config: Config, clone: string | undefined): Lease {
  const { id, file, scope, claimed_by: worker = '', claimed_in } = issue;
  const since = Date.parse(issue.claimed_at ?? '') || 0;
  const elsewhere = clone && claimed_in !== clone ? claimed_in : undefined;
  const ttl = (parseDuration(issue.claim_ttl ?? '') ?? config.claim_ttl) + (elsewhere ? config.clock_skew : 0);
  return { id, file, worker, scope, patterns: [], since, ttl, elsewhere, published: publishedAt(issue) };
}

/** Whether a lease still stands for its issue. The file wins, unless the holder's shell tampered with it. */
export function leaseFitsIssue(
  lease: Lease,
  issue: Issue | undefined,
  { now, clone }: Pick<Tracker, 'now' | 'clone'>,
): boolean {
  if (lease.dispute) return true;
  if (lease.reservedUntil !== undefined) return issue?.status === 'in-progress' || now < lease.reservedUntil;
  if (issue?.status !== 'in-progress' || (issue.claimed_by ?? '') !== lease.worker) return false;
  const sameClone = !clone || (issue.claimed_in ?? clone) === (lease.elsewhere ?? clone);
  return sameClone && (!lease.elsewhere || Date.parse(issue.claimed_at ?? '') === lease.since);
}

export function readTracker(ws: Workspace, store = loadStore(ws.dirs)): Tracker {
  const { dirs, config } = ws;
  const now = ws.now();
  const clone = isShared(ws) ? cloneName(dirs) : undefined;
  const claims = new Map<string, Claim>();
  for (const lease of readLeases(dirs) ?? []) {
    const key = idKey(lease.id);
    const issue = store.byId.get(key);
    const scope = lease.dispute || !issue ? lease.scope : issue.scope;
    if (leaseFitsIssue(lease, issue, { now, clone }) || store.brokenById.has(key))
      claims.set(key, toClaim(dirs, { ...lease, scope }, now));
  }
  for (const issue of store.issues) {
    if (issue.status !== 'in-progress' || claims.has(idKey(issue.id))) continue;
    const lease = impliedLease(issue, config, clone);
    const renewed = Math.max(lease.since, lease.published ?? 0);
    claims.set(idKey(issue.id), { ...lease, renewed, expires: renewed + lease.ttl, live: now < renewed + lease.ttl });
  }
  const known = new Map<Issue, boolean>();
  const remembered = (issue: Issue): boolean => {
    if (!known.has(issue)) known.set(issue, isInMainCheckout(ws, issue, clone));
    return known.get(issue) === true;
  };
  const sources = once(
    () =>
      new Set(
        listFolder(`${dirs.store}/sources`)
          .filter(isMarkdown)
          .map((name) => idKey(idFromFile(name))),
      ),
  );
  return { store, config, now, clone, claims, sources, isInMainCheckout: remembered };
}

export function claimOn(tracker: Tracker, issue: Issue): Claim | undefined {
  return tracker.claims.get(idKey(issue.id));
}
