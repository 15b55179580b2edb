import type { Finding } from '../../files/errors.ts';
import { parseDuration } from '../../files/format.ts';
import type { ProcessMark } from '../../files/processes.ts';
import type { Actor } from '../model/actor.ts';
import type { Issue } from '../model/issue.ts';
import type { Pattern } from '../model/scope.ts';
import type { Config } from '../store/config.ts';
import type { Tracker } from './tracker.ts';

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

/** This clone's side of a claim. All leases are one small file, so a hook never has to read the store. */
export interface Lease {
  id: string;
  file: string;
  worker: string;
  scope: string[];
  patterns: Pattern[];
  since: number;
  ttl: number;
  session?: string;
  agent?: string;
  /** The agent client's process: its number as given, and its mark if it was seen running. */
  pid?: number;
  client?: ProcessMark;
  /** The other clone that holds it. */
  elsewhere?: string;
  /** The last renewal that the issue's file records. */
  published?: number;
  /** Where the work is being done. */
  worktree?: string;
  /** An orchestrator holds it for its worker, and closes the issue after the merge. */
  managed?: boolean;
  /** The commit that the work is compared with, where the orchestrator has moved it. */
  base?: string;
  /** Made for somebody else. The first subagent of the session to work in its scope is taken to be them. */
  delegated?: boolean;
  /** Several agents of the session ran the same command at once, and it is not yet known whose won. */
  unsure?: boolean;
  /** A claim by an edit that has not landed yet. It lapses at this time. */
  reservedUntil?: number;
  /** What the rules say about a change that the holder's shell made to the file. */
  dispute?: Finding[];
}

export interface Claim extends Lease {
  renewed: number;
  expires: number;
  live: boolean;
}

/**
 * How an actor stands to a claim. A `helper` is a subagent working on its parent's claim. A `parent` made
 * the claim for somebody else, or started the subagent that made it: it may finish or release it, but the
 * work is not its own. An empty identity matches nobody.
 */
export function roleInClaim(actor: Actor, lease: Lease): 'holder' | 'helper' | 'parent' | undefined {
  const byName = actor.worker !== '' && lease.worker === actor.worker;
  const sameSession = lease.session !== undefined && lease.session === actor.session;
  if (lease.elsewhere || (!byName && !(sameSession && !actor.named))) return undefined;
  if (sameSession && lease.agent) {
    if (actor.agent) return lease.agent === actor.agent ? 'holder' : undefined;
    return 'parent';
  }
  if (actor.agent) return 'helper';
  return lease.delegated && !(byName && (actor.named || !sameSession)) ? 'parent' : 'holder';
}
