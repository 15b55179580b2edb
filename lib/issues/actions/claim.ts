import { join } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { randomName } from '../../files/hash.ts';
import { isRunning } from '../../files/processes.ts';
import { readText } from '../../files/text.ts';
import { writeText } from '../../files/write.ts';
import { currentBranch } from '../../git/refs.ts';
import {
  type Claim,
  findLease,
  type Lease,
  readDetail,
  renew,
  roleInClaim,
  toClaim,
  updateLease,
} from '../claims/lease-files.ts';
import { readyQueue, remainingWork, whyEmpty } from '../claims/ready-queue.ts';
import { keepAlive } from '../claims/renewal.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { protectedBranch } from '../rules/gate.ts';
import type { Permit } from '../rules/rule.ts';
import { cleanName, displayName, personNames } from '../store/actor.ts';
import { fileKey, runPath } from '../store/dirs.ts';
import { storePath, storeTextIfReadable } from '../store/store-files.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { inSharedTransaction, inTransaction } from './transaction.ts';
import { judgeAndWrite, refuse, withKeys } from './write-change.ts';

export interface ClaimOptions {
  /** In milliseconds. */
  ttl?: number;
  /** Claims on behalf of this worker. */
  for?: string;
  /** The reason for taking a live claim from somebody else. */
  take?: string;
}

export interface Claimed {
  issue: Issue;
  worker: string;
  /** When the lease ends unless renewed, in milliseconds since 1970. */
  expires: number;
  warnings: string[];
}

/** Nobody is locked out by themselves: a session may pick up where its person, or a dead client, left off. */
function canAdopt(ws: Workspace, claim: Claim): boolean {
  if (!ws.actor().session || claim.delegated) return false;
  if (claim.session) return isRunning(claim.client) === false;
  return claim.worktree !== undefined && personNames(repoOf(ws)).includes(claim.worker);
}

/** By what right the actor may have an issue that is claimed already, and how the log puts it. */
function takeover(ws: Workspace, claim: Claim, options: ClaimOptions): { permit: Permit; how: string } {
  const from = displayName(claim) || 'nobody';
  const role = roleInClaim(ws.actor(), claim);
  if (role && claim.reservedUntil !== undefined) return { permit: {}, how: '' };
  if (role && (role === 'holder' || options.for || (claim.delegated && !claim.unsure && ws.actor().agent))) {
    return { permit: { takeover: 'live' }, how: `, handed over by ${from}` };
  }
  if (options.take) return { permit: { takeover: 'live' }, how: `, taken from ${from}: ${options.take}` };
  if (!claim.live) return { permit: { takeover: 'expired' }, how: `, after the claim of ${from} expired` };
  if (canAdopt(ws, claim)) return { permit: { takeover: 'live' }, how: `, adopted from ${from}` };
  return held(claim);
}

function held(claim: Claim): never {
  const take = `\`arm claim ${claim.id} --take --reason TEXT\``;
  const fix = `Take other work with \`arm claim --next\`. If the holder is gone, run ${take}.`;
  const message = `${claim.id} is held by ${displayName(claim)}`;
  return refuse([{ severity: 'error', rule: 'held', file: claim.file, line: 1, message, fix }]);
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
  if (!role || claim.reservedUntil !== undefined) return false;
  return behalf ? claim.worker === behalf : role === 'holder' || (role === 'helper' && !claim.delegated);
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
  if (claim && isRepeat(ws, claim, behalf)) {
    updateLease(ws.dirs, issue.id, ttl);
    renew(ws.dirs, issue.id, ws.now());
  } else {
    const { permit, how } = claim ? takeover(ws, claim, options) : { permit: {}, how: '' };
    const lease = { ...ttl, ...(behalf && { worker: behalf, agent: undefined, delegated: true }), ...extra };
    const log = `claimed${behalf ? ` for ${behalf}` : ''}${how}`;
    issue = judgeAndWrite(ws, tracker, { ...withKeys(ws, issue, { status: 'in-progress' }), permit, log, lease });
  }
  const lease = findLease(ws.dirs, issue.id);
  const expires = lease ? toClaim(ws.dirs, lease, ws.now()).expires : ws.now();
  const warnings = behalf || extra?.worktree ? [] : branchWarnings(ws, issue);
  return { issue, worker: lease ? displayName(lease) : actor.worker, expires, warnings };
}

/** Claims an issue, or renews the caller's own claim on it. */
export function claim(ws: Workspace, id: string, options: ClaimOptions = {}, extra?: Partial<Lease>): Claimed {
  return inSharedTransaction(ws, (tracker) => claimLocked(ws, tracker, id, options, extra));
}

/** Claims the first issue of the ready queue that the rules let the caller have. */
export function claimNext(
  ws: Workspace,
  options: ClaimOptions & { parent?: string } = {},
  extra?: Partial<Lease>,
): Claimed {
  return inSharedTransaction(ws, (tracker) => {
    const work = remainingWork(tracker, options.parent);
    let refused: ArmError | undefined;
    for (const issue of readyQueue(tracker, work)) {
      try {
        return claimLocked(ws, tracker, issue.id, options, extra);
      } catch (error) {
        if (!(error instanceof ArmError) || !error.findings.length) throw error;
        refused ??= error;
      }
    }
    throw refused ?? new ArmError('not-found', whyEmpty(tracker, work), 'Try again when that has changed.');
  });
}

/** The claim on `id`, or with no ID all that the caller holds. */
export function ownClaims(ws: Workspace, tracker: Tracker, id?: string): Claim[] {
  const actor = ws.actor();
  if (id !== undefined) {
    const claim = tracker.claims.get(idKey(id)) ?? claimOn(tracker, getIssue(tracker.store, id));
    if (!claim) throw new ArmError('refused', `Nobody holds ${id}`, `Claim it with \`arm claim ${id}\`.`);
    return roleInClaim(actor, claim) || !claim.worker ? [claim] : held(claim);
  }
  const near = [...tracker.claims.values()].filter((claim) => roleInClaim(actor, claim));
  const own = near.filter((claim) => roleInClaim(actor, claim) === 'holder');
  if (near.length) return own.length ? own : near;
  throw new ArmError('not-found', `${displayName(actor)} holds no issue`, 'Claim one with `arm claim --next`.');
}

/** Renews leases without touching a tracked file, and returns the IDs. */
export function heartbeat(ws: Workspace, id?: string): string[] {
  return inTransaction(ws, (tracker) => {
    const claims = ownClaims(ws, tracker, id);
    for (const claim of claims) keepAlive(ws, claim);
    return claims.map((claim) => claim.id);
  });
}

function soleClaim(ws: Workspace, tracker: Tracker, id?: string): Claim {
  const [first, ...rest] = ownClaims(ws, tracker, id);
  if (first && !rest.length) return first;
  const ids = [first, ...rest].map((claim) => claim?.id).join(', ');
  throw new ArmError('usage', `You hold several issues: ${ids}`, 'Name one of them.');
}

export function release(ws: Workspace, id?: string, reason?: string): Issue {
  return inTransaction(ws, (tracker) => {
    const issue = getIssue(tracker.store, soleClaim(ws, tracker, id).id);
    return judgeAndWrite(ws, tracker, { ...withKeys(ws, issue, { status: 'open' }), log: reason });
  });
}

/** Writes `text` over an issue's file, and keeps what was there under `run/`. Returns the path of that copy. */
export function putBack(ws: Workspace, file: string, text: string): string {
  const copy = runPath(ws.dirs, 'replaced', `${fileKey(file.replace(/^.*\/|\.md$/g, ''))}-${randomName(4)}.md`);
  const replaced = storeTextIfReadable(ws.dirs, file);
  writeText(copy, replaced ?? '');
  const encoding = replaced === undefined ? undefined : readText(join(ws.dirs.root, file))?.encoding;
  writeText(storePath(ws.dirs, file), text, encoding);
  return copy;
}

/** Undoes a shell's change that the rules refused. Returns where the refused text is kept. */
export function restore(ws: Workspace, id?: string): { id: string; copy: string } {
  return inTransaction(ws, (tracker) => {
    const claim = soleClaim(ws, tracker, id);
    const { accepted } = readDetail(ws.dirs, claim.id);
    if (!claim.dispute || accepted === undefined) {
      throw new ArmError('refused', `The rules accept ${claim.id} as it is`, 'There is nothing to restore.');
    }
    const copy = putBack(ws, claim.file, accepted);
    updateLease(ws.dirs, claim.id, { dispute: undefined });
    return { id: claim.id, copy };
  });
}
