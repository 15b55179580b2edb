import { statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import type { Contents } from '../../git/changes.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import type { Claim, Lease } from './lease.ts';
import type { LeaseDetail, StoredDetail, StoredLease } from './lease-format.ts';
import {
  detailFromStored,
  detailToStored,
  isStoredLease,
  leaseFromStored,
  leaseToStored,
  textMark,
} from './lease-format.ts';
import { isInToolCall, isOrphaned } from './presence.ts';

/** Undefined when the leases are missing or damaged, and must be rebuilt from the issues. */
export function readLeases(dirs: Dirs): Lease[] | undefined {
  const leases = readState<{ leases: StoredLease[] }>(join(dirs.run, 'leases.json'))?.leases;
  return Array.isArray(leases) && leases.every(isStoredLease) ? leases.map(leaseFromStored) : undefined;
}

/** Like every function here that writes, it needs the store's lock. Renewal alone does not. */
export function writeLeases(dirs: Dirs, leases: Lease[]): void {
  writeState(runPath(dirs, 'leases.json'), { leases: leases.map(leaseToStored) });
}

export function findLease(dirs: Dirs, id: string): Lease | undefined {
  return readLeases(dirs)?.find((lease) => idKey(lease.id) === idKey(id));
}

function others(dirs: Dirs, id: string): Lease[] {
  return (readLeases(dirs) ?? []).filter((lease) => idKey(lease.id) !== idKey(id));
}

export function putLease(dirs: Dirs, lease: Lease): void {
  writeLeases(dirs, [...others(dirs, lease.id), lease]);
}

export function updateLease(dirs: Dirs, id: string, change: (lease: Lease) => Lease): Lease | undefined {
  const lease = findLease(dirs, id);
  const changed = lease && change(lease);
  if (changed) putLease(dirs, changed);
  return changed;
}

export function dropLease(dirs: Dirs, id: string): void {
  writeLeases(dirs, others(dirs, id));
  remove(detailPath(dirs, id));
  remove(dirtyPath(dirs, id));
}

function detailPath(dirs: Dirs, id: string): string {
  return join(dirs.run, 'claims', `${fileKey(idKey(id))}.json`);
}

const dirtyPath = (dirs: Dirs, id: string): string => detailPath(dirs, id).replace(/json$/, 'dirty');

/** The uncommitted changes from before the claim. There may be thousands, so they are apart from what each hook reads. */
export function readDirtyAtClaim(dirs: Dirs, id: string): Contents | undefined {
  const stored = readState<StoredDetail>(detailPath(dirs, id));
  if (stored?.olderIn === undefined) return stored?.older;
  return stored.older ?? readState<{ files: Contents }>(dirtyPath(dirs, id))?.files;
}

export function readDetail(dirs: Dirs, id: string): LeaseDetail {
  return detailFromStored(readState<StoredDetail>(detailPath(dirs, id)) ?? {});
}

/** The changes from before the claim, if they were noted in this worktree. */
export function readDirtyIn(dirs: Dirs, id: string, worktree: string): Contents | undefined {
  return readDetail(dirs, id).dirtyIn === worktree ? readDirtyAtClaim(dirs, id) : undefined;
}

type WithDirty = LeaseDetail & { dirtyAtClaim?: Contents };

export function writeDetail(dirs: Dirs, id: string, { dirtyAtClaim, ...detail }: WithDirty, renewed: number): void {
  if (dirtyAtClaim) writeState(dirtyPath(dirs, id), { files: dirtyAtClaim });
  writeState(detailPath(dirs, id), detailToStored(detail));
  renew(dirs, id, renewed);
}

/** Changes part of the detail without renewing the lease. */
export function updateDetail(dirs: Dirs, lease: Lease, changes: WithDirty): void {
  const stored = readState<StoredDetail>(detailPath(dirs, lease.id)) ?? {};
  const old = detailFromStored(stored);
  const detail = { ...old, dirtyAtClaim: stored.older, ...changes };
  if (detail.accepted !== old.accepted) detail.acceptedBefore = [...(old.acceptedBefore ?? []), textMark(old.accepted)];
  writeDetail(dirs, lease.id, detail, lastRenewal(dirs, lease));
}

const outOfScopePath = (dirs: Dirs, id: string): string => detailPath(dirs, id).replace(/json$/, 'strays');

/** Remembers what a claim that ends unfinished has changed outside its scope. */
export function saveOutOfScope(dirs: Dirs, { id, worker }: Lease, paths: string[]): void {
  if (paths.length) writeState(outOfScopePath(dirs, id), { worker, paths });
}

export function takeOutOfScope(dirs: Dirs, id: string, worker: string): string[] {
  const kept = readState<{ worker: string; paths: string[] }>(outOfScopePath(dirs, id));
  if (kept) remove(outOfScopePath(dirs, id));
  return kept?.worker === worker ? (kept.paths ?? []) : [];
}

export function renew(dirs: Dirs, id: string, now: number): void {
  try {
    utimesSync(detailPath(dirs, id), now / 1000, now / 1000);
  } catch {
    // The claim ended meanwhile.
  }
}

function lastRenewal(dirs: Dirs, lease: Lease): number {
  const touched = statSync(detailPath(dirs, lease.id), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Math.max(lease.since, lease.published ?? 0, Math.round(touched));
}

function expiry(dirs: Dirs, lease: Lease, renewed: number, now: number): number {
  if (lease.phase.kind === 'reserved') return lease.phase.until;
  const due = renewed + lease.ttl;
  return now >= due && isInToolCall(dirs, lease, now) ? now + lease.ttl : due;
}

export function toClaim(dirs: Dirs, lease: Lease, now: number): Claim {
  const renewed = lastRenewal(dirs, lease);
  const expires = expiry(dirs, lease, renewed, now);
  return { ...lease, renewed, expires, live: now < expires, orphaned: isOrphaned(dirs, lease) };
}
