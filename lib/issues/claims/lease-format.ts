// How leases are stored under run/. A claim outlasts an upgrade, so these keys never change.
import type { Finding } from '../../files/errors.ts';
import { sha256 } from '../../files/hash.ts';
import { toLf } from '../../files/text.ts';
import type { Contents } from '../../git/changes.ts';
import {
  disputeOf,
  type Holder,
  isDelegated,
  isOrchestrated,
  type Lease,
  otherClone,
  type Phase,
  type Wait,
} from './lease.ts';

export interface StoredLease extends Omit<Lease, 'holder' | 'phase'> {
  elsewhere?: string;
  managed?: boolean;
  delegated?: boolean;
  unsure?: boolean;
  reservedUntil?: number;
  dispute?: Finding[];
  waiting?: Wait;
}

export const isStoredLease = (lease: Partial<StoredLease> | null): boolean =>
  typeof lease?.id === 'string' && typeof lease.file === 'string' && Array.isArray(lease.patterns);

function holderIn(stored: StoredLease): Holder {
  if (stored.elsewhere) return { kind: 'other-clone', clone: stored.elsewhere };
  if (stored.managed) return { kind: 'orchestrated' };
  if (stored.unsure) return { kind: 'undecided' };
  return { kind: stored.delegated ? 'delegate' : 'claimant' };
}

function phaseIn(stored: StoredLease): Phase {
  if (stored.dispute) return { kind: 'disputed', findings: stored.dispute };
  if (stored.waiting) return { ...stored.waiting, kind: 'waiting' };
  if (stored.reservedUntil !== undefined) return { kind: 'reserved', until: stored.reservedUntil };
  return { kind: 'working' };
}

export function leaseFromStored(stored: StoredLease): Lease {
  const { elsewhere, managed, delegated, unsure, reservedUntil, dispute, waiting, ...common } = stored;
  return { ...common, holder: holderIn(stored), phase: phaseIn(stored) };
}

export function leaseToStored(lease: Lease): StoredLease {
  const { holder, phase, ...common } = lease;
  return {
    ...common,
    elsewhere: otherClone(lease),
    managed: isOrchestrated(lease) || undefined,
    delegated: isDelegated(lease) || undefined,
    unsure: holder.kind === 'undecided' || undefined,
    reservedUntil: phase.kind === 'reserved' ? phase.until : undefined,
    dispute: disputeOf(lease),
    waiting: phase.kind === 'waiting' ? phase : undefined,
  };
}

/** The bulky rest of a lease, in a file of its own whose modification time is the last renewal. */
export interface LeaseDetail {
  /** The text when the rules last accepted it. */
  accepted?: string;
  /** The `textMark` of each text that they accepted before that, oldest first. */
  acceptedBefore?: string[];
  /** While the claim waits: the accepted text when it began to, and what the file holds meanwhile. */
  away?: { left?: string; standIn?: string };
  /** The worktree whose uncommitted changes were noted at the claim. */
  dirtyIn?: string;
  /** When the first holder claimed it. Tool calls from before then belong to an earlier claim. */
  began?: number;
  /** The branch and the main checkout at the time of the claim. */
  branch?: string;
  root?: string;
}

/** Recognises a text again, whatever line endings git has given it. */
export const textMark = (text = ''): string => sha256(toLf(text)).slice(0, 12);

export interface StoredDetail extends Omit<LeaseDetail, 'dirtyIn'> {
  /** Where the release keeps the changes from before the claim. */
  older?: Contents;
  olderIn?: string;
}

export function detailFromStored({ older, olderIn, ...common }: StoredDetail): LeaseDetail {
  return { ...common, dirtyIn: olderIn };
}

export function detailToStored({ dirtyIn, ...common }: LeaseDetail): StoredDetail {
  return { ...common, olderIn: dirtyIn };
}
