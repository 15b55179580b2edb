import { ArmError } from '../../files/errors.ts';
import { currentBranch } from '../../git/refs.ts';
import { type Claim, holderId, isDelegated, isReserved, type Lease, roleInClaim } from '../claims/lease.ts';
import { findLease, renew, toClaim, updateLease } from '../claims/lease-files.ts';
import { filteredWork, readyQueue, whyEmpty } from '../claims/ready-queue.ts';
import { isAbandoned, takeCommand } from '../claims/take-over.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { cleanName } from '../model/actor.ts';
import type { Issue } from '../model/issue.ts';
import { getIssue, type QueueFilter } from '../model/issue-index.ts';
import { protectedBranch } from '../rules/gate.ts';
import type { Permit } from '../rules/rule.ts';
import { personNames } from '../store/resolve-actor.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { held } from './own-claims.ts';
import { withKeys } from './propose-change.ts';
import { inSharedTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

export interface ClaimOptions {
  /** In milliseconds. */
  ttl?: number;
  /** Claims on behalf of this worker. */
  for?: string;
  /** The reason for taking a live claim from somebody else. */
  take?: string;
  /** Counts as the issue's work what changed in its scope before the claim, on this branch. */
  withEarlier?: boolean;
}

export interface Claimed {
  issue: Issue;
  worker: string;
  /** When the lease ends unless renewed, in milliseconds since 1970. */
  expires: number;
  warnings: string[];
}

/** Nobody is locked out by themselves: a session may go on after an ended client, or after its person. */
function canAdopt(ws: Workspace, claim: Claim): boolean {
  if (!ws.actor().session) return false;
  if (isAbandoned(claim)) return true;
  if (claim.session || isDelegated(claim)) return false;
  return claim.worktree !== undefined && personNames(repoOf(ws)).includes(claim.worker);
}

/** By what right the actor may have an issue that is claimed already, and how the log puts it. */
function takeover(ws: Workspace, claim: Claim, options: ClaimOptions): { permit: Permit; how: string } {
  const from = holderId(claim) || 'nobody';
  const role = roleInClaim(ws.actor(), claim);
  if (role && isReserved(claim)) return { permit: {}, how: '' };
  if (isRepeat(ws, claim, cleanName(options.for))) return { permit: { takeover: 'live' }, how: ' again' };
  if (role && (role === 'holder' || options.for || (claim.holder.kind === 'delegate' && ws.actor().agent))) {
    return { permit: { takeover: 'live' }, how: `, handed over by ${from}` };
  }
  if (options.take) return { permit: { takeover: 'live' }, how: `, taken from ${from}: ${options.take}` };
  if (!claim.live) return { permit: { takeover: 'expired' }, how: `, after the claim of ${from} expired` };
  if (canAdopt(ws, claim)) return { permit: { takeover: 'live' }, how: `, adopted from ${from}` };
  return held(claim, isAbandoned(claim) ? `That session has ended: run ${takeCommand(claim)}.` : undefined);
}

export function branchWarnings(ws: Workspace, issue: Issue): string[] {
  const branch = ws.dirs.checkout && currentBranch(repoOf(ws));
  if (!branch || !ws.config.protected_branches.includes(branch)) return [];
  const { message, fix } = protectedBranch(issue, branch);
  return [`${message}. ${fix}`];
}

/** Whether the claim asked for is the one that stands, so that asking again only renews it. */
function isRepeat(ws: Workspace, claim: Claim, behalf: string | undefined): boolean {
  const role = roleInClaim(ws.actor(), claim);
  if (!role || isReserved(claim)) return false;
  return behalf ? claim.worker === behalf : role === 'holder' || (role === 'helper' && !isDelegated(claim));
}

/** `extra` is for callers inside Armature that know more about the lease. It needs the store's lock. */
function claimLocked(
  ws: Workspace,
  tracker: Tracker,
  id: string,
  options: ClaimOptions,
  extra?: Partial<Lease>,
): Claimed {
  const actor = ws.actor();
  const behalf = cleanName(options.for);
  let issue = getIssue(tracker.store, id);
  const claim = claimOn(tracker, issue);
  const ttl = options.ttl ? { ttl: options.ttl } : {};
  if (claim && isRepeat(ws, claim, behalf) && !options.withEarlier) {
    updateLease(ws.dirs, issue.id, (lease) => ({ ...lease, ...ttl }));
    renew(ws.dirs, issue.id, ws.now());
  } else {
    const { permit, how } = claim ? takeover(ws, claim, options) : { permit: {}, how: '' };
    const delegation: Partial<Lease> = behalf ? { worker: behalf, agent: undefined, holder: { kind: 'delegate' } } : {};
    const lease = { ...ttl, ...delegation, ...extra };
    const log = `claimed${behalf ? ` for ${behalf}` : ''}${how}`;
    const proposal = withKeys(ws, issue, { status: 'in-progress' });
    issue = judgeAndWrite(ws, tracker, { ...proposal, permit, log, lease, withEarlier: options.withEarlier });
  }
  const lease = findLease(ws.dirs, issue.id);
  const expires = lease ? toClaim(ws.dirs, lease, ws.now()).expires : ws.now();
  const warnings = behalf || extra?.worktree ? [] : branchWarnings(ws, issue);
  const finishedOn = tracker.finishedOn(issue);
  if (finishedOn) warnings.push(`${issue.id} is already done on the branch ${finishedOn}, which is not merged here.`);
  return { issue, worker: lease ? holderId(lease) : actor.worker, expires, warnings };
}

/** Claims an issue, or renews the caller's own claim on it. */
export function claim(ws: Workspace, id: string, options: ClaimOptions = {}, extra?: Partial<Lease>): Claimed {
  return inSharedTransaction(ws, (tracker) => claimLocked(ws, tracker, id, options, extra));
}

/** Claims the first issue of the ready queue that the rules let the caller have. */
export function claimNext(ws: Workspace, options: ClaimOptions & QueueFilter = {}, extra?: Partial<Lease>): Claimed {
  return inSharedTransaction(ws, (tracker) => {
    const work = filteredWork(tracker, options);
    let refused: ArmError | undefined;
    for (const issue of readyQueue(tracker, work)) {
      try {
        return claimLocked(ws, tracker, issue.id, options, extra);
      } catch (error) {
        if (!(error instanceof ArmError) || !error.findings.length) throw error;
        refused ??= error;
      }
    }
    throw refused ?? new ArmError('not-found', whyEmpty(tracker, work, options), 'Try again when that has changed.');
  });
}
