import type { Finding } from '../../files/errors.ts';
import { parseDuration } from '../../files/format.ts';
import type { ProcessMark } from '../../files/processes.ts';
import { type Actor, displayName } from '../model/actor.ts';
import type { Issue } from '../model/issue.ts';
import { readableName } from '../model/readable-name.ts';
import type { Pattern } from '../model/scope.ts';
import type { Config } from '../store/config.ts';

/** Who does the work of a claim. */
export type Holder =
  /** Whoever made the claim. */
  | { kind: 'claimant' }
  /** Somebody that it was made for. The first subagent of the session to work in its scope is taken to be them. */
  | { kind: 'delegate' }
  /** One of several agents of the session that ran the same command at once. */
  | { kind: 'undecided' }
  /** An orchestrator's worker. The orchestrator closes the issue after the merge. */
  | { kind: 'orchestrated' }
  | { kind: 'other-clone'; clone: string };

/** How a lease and its issue's file stand to each other. `lease-transitions.ts` has the moves. */
export type Phase =
  /** A claim by an edit that has not landed yet. */
  | { kind: 'reserved'; until: number }
  | { kind: 'working' }
  /** The holder's shell changed the file in a way that the rules refuse. */
  | { kind: 'disputed'; findings: Finding[] }
  /** Git has taken the claim's record away, to a stash or another branch. */
  | ({ kind: 'waiting' } & Wait);

export interface Wait {
  /** The step that brings the record back, such as "run `git stash pop`". */
  wayBack: string;
  /** Git has left conflict markers in the file. */
  conflicted?: boolean;
  /** The record left during the holder's shell command, so what comes back is the holder's doing. */
  leftByHolder?: boolean;
}

/** This clone's record of a claim. All leases are one small file, so a hook never has to read the store. */
export interface Lease {
  id: string;
  file: string;
  worker: string;
  holder: Holder;
  phase: Phase;
  scope: string[];
  patterns: Pattern[];
  since: number;
  ttl: number;
  session?: string;
  agent?: string;
  /** The agent client's process: its number as given, and its mark if it was seen running. */
  pid?: number;
  client?: ProcessMark;
  /** The last renewal that the issue's file records. */
  published?: number;
  /** Where the work is being done. */
  worktree?: string;
  /** The commit that the work is compared with, where the orchestrator has moved it. */
  base?: string;
}

/** A lease as of now. */
export interface Claim extends Lease {
  renewed: number;
  expires: number;
  live: boolean;
  /** The client that made it has ended. */
  orphaned?: boolean;
}

type Maybe = Lease | undefined;

export const isReserved = (lease: Maybe): boolean => lease?.phase.kind === 'reserved';
export const isDisputed = (lease: Maybe): boolean => lease?.phase.kind === 'disputed';
export const isWaiting = (lease: Maybe): boolean => lease?.phase.kind === 'waiting';
export const isOrchestrated = (lease: Maybe): boolean => lease?.holder.kind === 'orchestrated';
export const isDelegated = (lease: Maybe): boolean =>
  lease?.holder.kind === 'delegate' || lease?.holder.kind === 'undecided';

export const hasLapsed = ({ phase }: Lease, now: number): boolean => phase.kind === 'reserved' && phase.until <= now;
export const disputeOf = (lease: Maybe): Finding[] | undefined =>
  lease?.phase.kind === 'disputed' ? lease.phase.findings : undefined;
export const otherClone = ({ holder }: Lease): string | undefined =>
  holder.kind === 'other-clone' ? holder.clone : undefined;

/** The holder as files and JSON have it. */
export function holderId(lease: Lease): string {
  const clone = otherClone(lease);
  return clone ? `${lease.worker} in ${clone}` : displayName(lease);
}

export function waitingText(id: string, { wayBack }: Wait): { message: string; fix: string } {
  return {
    message: `the claim on ${id} is waiting, since git has taken its file away`,
    fix: `To go on, ${wayBack}. To go on from here instead, run \`arm restore ${id}\`.`,
  };
}

/** The holder as messages have it. */
export const holderName = (lease: Lease): string => readableName(holderId(lease));

export const publishedAt = (issue: Issue): number | undefined => Date.parse(issue.renewed_at ?? '') || undefined;

/** The lease that an issue's file implies, for a claim that this clone has no record of. */
export function impliedLease(issue: Issue, config: Config, thisClone: string | undefined): Lease {
  const { id, file, scope, claimed_by: worker = '', claimed_in } = issue;
  const clone = thisClone && claimed_in !== thisClone ? claimed_in : undefined;
  const ttl = parseDuration(issue.claim_ttl ?? '') ?? config.claim_ttl;
  return {
    id,
    file,
    worker,
    holder: clone ? { kind: 'other-clone', clone } : { kind: 'claimant' },
    phase: { kind: 'working' },
    scope,
    patterns: [],
    since: Date.parse(issue.claimed_at ?? '') || 0,
    ttl: clone ? ttl + config.clock_skew : ttl,
    published: publishedAt(issue),
  };
}

/** Whether a lease still counts. The issue's file decides, unless it was tampered with or git has it away. */
export function leaseFitsIssue(
  lease: Lease,
  issue: Issue | undefined,
  { now, clone }: { now: number; clone?: string },
): boolean {
  if (isDisputed(lease) || isWaiting(lease)) return true;
  if (isReserved(lease)) return issue?.status === 'in-progress' || !hasLapsed(lease, now);
  if (issue?.status !== 'in-progress' || (issue.claimed_by ?? '') !== lease.worker) return false;
  const heldIn = otherClone(lease);
  if (clone && (issue.claimed_in ?? clone) !== (heldIn ?? clone)) return false;
  return !heldIn || Date.parse(issue.claimed_at ?? '') === lease.since;
}

/**
 * A `helper` is a subagent working on its parent's claim. A `parent` made the claim for somebody else, or started
 * the subagent that made it: it may finish or release it, but the work is not its own.
 */
export type Role = 'holder' | 'helper' | 'parent';

/** Undefined when the claim is somebody else's. An empty identity matches nobody. */
export function roleInClaim(actor: Actor, lease: Lease): Role | undefined {
  const sameName = actor.worker !== '' && lease.worker === actor.worker;
  const sameSession = lease.session !== undefined && lease.session === actor.session;
  const isRelated = sameName || (sameSession && !actor.named);
  if (otherClone(lease) || !isRelated) return undefined;

  const heldBySubagent = sameSession && lease.agent;
  if (heldBySubagent && !actor.agent) return 'parent';
  if (heldBySubagent) return lease.agent === actor.agent ? 'holder' : undefined;
  if (actor.agent) return 'helper';
  if (!isDelegated(lease)) return 'holder';

  const isTheDelegate = sameName && (actor.named || !sameSession);
  return isTheDelegate ? 'holder' : 'parent';
}
