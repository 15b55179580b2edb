import { statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import type { Contents } from '../../git/changes.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import type { Claim, Lease } from './lease.ts';

/** The bulky rest of a lease, in a file of its own whose modification time is the last renewal. */
export interface LeaseDetail {
  /** The text when the rules last accepted it. */
  accepted: string;
  /** The uncommitted changes that were there before the claim, and the worktree they were in. */
  older?: Contents;
  olderIn?: string;
  /** The branch and the main checkout at the time of the claim. */
  branch?: string;
  root?: string;
}

const isLease = (lease: Partial<Lease> | null): boolean =>
  typeof lease?.id === 'string' && typeof lease.file === 'string' && Array.isArray(lease.patterns);

/** Undefined when the leases are missing or damaged, and must be rebuilt from the issues. */
export function readLeases(dirs: Dirs): Lease[] | undefined {
  const leases = readState<{ leases: Lease[] }>(join(dirs.run, 'leases.json'))?.leases;
  return Array.isArray(leases) && leases.every(isLease) ? leases : undefined;
}

/** Like every function here that writes, it needs the store's lock. Renewal alone does not. */
export function writeLeases(dirs: Dirs, leases: Lease[]): void {
  writeState(runPath(dirs, 'leases.json'), { leases });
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

export function updateLease(dirs: Dirs, id: string, changes: Partial<Lease>): void {
  const lease = findLease(dirs, id);
  if (lease) putLease(dirs, { ...lease, ...changes });
}

export function dropLease(dirs: Dirs, id: string): void {
  writeLeases(dirs, others(dirs, id));
  remove(detailPath(dirs, id));
}

function detailPath(dirs: Dirs, id: string): string {
  return join(dirs.run, 'claims', `${fileKey(idKey(id))}.json`);
}

export function readDetail(dirs: Dirs, id: string): Partial<LeaseDetail> {
  return readState<LeaseDetail>(detailPath(dirs, id)) ?? {};
}

export function writeDetail(dirs: Dirs, id: string, detail: Partial<LeaseDetail>, renewed: number): void {
  writeState(detailPath(dirs, id), detail);
  renew(dirs, id, renewed);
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

export function toClaim(dirs: Dirs, lease: Lease, now: number): Claim {
  const touched = statSync(detailPath(dirs, lease.id), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const renewed = Math.max(lease.since, lease.published ?? 0, Math.round(touched));
  const expires = lease.reservedUntil ?? renewed + lease.ttl;
  return { ...lease, renewed, expires, live: now < expires };
}
