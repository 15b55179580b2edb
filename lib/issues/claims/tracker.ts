import { isMarkdown, listFolder } from '../../files/paths.ts';
import { type Issue, idKey, missingContract } from '../model/issue.ts';
import { findIssue, indexStore, issuesWhere, type Store } from '../model/issue-index.ts';
import type { IssueOutline } from '../model/outline.ts';
import { idFromFile } from '../model/parse-issue.ts';
import type { Config } from '../store/config.ts';
import { loadStore } from '../store/load-issues.ts';
import { cloneName, isShared } from '../store/store-mode.ts';
import { once, type Workspace } from '../store/workspace.ts';
import { finishedElsewhere } from './finished-elsewhere.ts';
import { isHiddenByGit } from './git-moves.ts';
import { isInMainCheckout } from './landed-work.ts';
import { type Claim, impliedLease, isDisputed, isWaiting, leaseFitsIssue } from './lease.ts';
import { readLeases, toClaim } from './lease-files.ts';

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
  /** The local branch on which an issue is finished, though it is not on this one. */
  finishedOn(issue: IssueOutline): string | undefined;
}

export function readTracker(ws: Workspace, store = loadStore(ws.dirs), leases = readLeases(ws.dirs)): Tracker {
  const { dirs, config } = ws;
  const now = ws.now();
  const clone = isShared(ws) ? cloneName(dirs) : undefined;
  const claims = new Map<string, Claim>();
  for (const lease of leases ?? []) {
    const key = idKey(lease.id);
    const issue = findIssue(store, lease.id);
    const scope = isDisputed(lease) || isWaiting(lease) || !issue ? lease.scope : issue.scope;
    if (leaseFitsIssue(lease, issue, { now, clone }) || store.brokenById.has(key) || isHiddenByGit(ws, lease))
      claims.set(key, toClaim(dirs, { ...lease, scope }, now));
  }
  for (const issue of issuesWhere(store, ({ status }) => status === 'in-progress')) {
    if (claims.has(idKey(issue.id))) continue;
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
  const elsewhere = once(() => finishedElsewhere(ws));
  const finishedOn = (issue: IssueOutline): string | undefined => elsewhere().get(issue.file);
  return { store, config, now, clone, claims, sources, finishedOn, isInMainCheckout: remembered };
}

/** What the rules compare with other issues. A missing `dod` is a fault only in an issue that has no children. */
function outwardFacts(issue: Issue, config: Config): string {
  const { id, type, status, parent, blocked_by, scope } = issue;
  return JSON.stringify([id, type, status, parent, blocked_by, scope, missingContract(issue, config)]);
}

/**
 * A tracker that knows one issue, and the claims on the others as their leases record them. It is enough to judge
 * a change between the issue and `other`, another version of it. Undefined if that takes the whole store.
 */
export function trackerOfOne(ws: Workspace, issue: Issue, other: Issue | undefined): Tracker | undefined {
  const { dirs, config } = ws;
  const leases = readLeases(dirs);
  if (!leases || !other || outwardFacts(issue, config) !== outwardFacts(other, config)) return undefined;
  const own = leases.filter(({ id, file }) => idKey(id) === idKey(issue.id) || file === issue.file);
  if (own.some(({ id, file }) => id !== issue.id || file !== issue.file)) return undefined;
  const tracker = readTracker(ws, indexStore([issue], []), own);
  for (const lease of leases)
    if (!own.includes(lease)) tracker.claims.set(idKey(lease.id), toClaim(dirs, lease, tracker.now));
  return tracker;
}

export function claimOn(tracker: Tracker, issue: IssueOutline): Claim | undefined {
  return tracker.claims.get(idKey(issue.id));
}
