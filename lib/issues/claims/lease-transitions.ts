// Every move of a lease between phases or holders. docs/architecture.md has them as a table.
import type { Finding } from '../../files/errors.ts';
import type { Actor } from '../model/actor.ts';
import { isDisputed, isWaiting, type Lease, type Wait } from './lease.ts';

/** How long a claim by edit waits for the edit to land. */
const RESERVATION_MS = 30_000;

export function reserve(lease: Lease, now: number): Lease {
  return { ...lease, phase: { kind: 'reserved', until: now + RESERVATION_MS } };
}

/** The edit that claims has landed. */
export function confirmReservation(lease: Lease, now: number): Lease {
  return { ...lease, phase: { kind: 'working' }, since: now };
}

export function dispute(lease: Lease, findings: Finding[]): Lease {
  return { ...lease, phase: { kind: 'disputed', findings } };
}

export function wait(lease: Lease, waiting: Wait): Lease {
  return { ...lease, phase: { ...waiting, kind: 'waiting' } };
}

/** The file holds a text that the rules accept, which ends a dispute or a wait. */
export function resumeWork(lease: Lease): Lease {
  return isDisputed(lease) || isWaiting(lease) ? { ...lease, phase: { kind: 'working' } } : lease;
}

/** A subagent starts on a delegated claim. Of two that start at once, the first keeps it. */
export function attachSubagent(lease: Lease, { session, agent }: Actor): Lease {
  return lease.agent ? lease : { ...lease, session, agent };
}

/** The subagent has stopped, so the claim waits for the next. */
export function detachSubagent(lease: Lease): Lease {
  return { ...lease, agent: undefined };
}

/** It has turned out whose command made the claim. */
export function decideHolder(lease: Lease, { agent }: Actor): Lease {
  const takenByAnother = agent && lease.agent && lease.agent !== agent;
  return takenByAnother ? lease : { ...lease, agent, holder: { kind: 'claimant' } };
}
