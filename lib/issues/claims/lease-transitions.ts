// Every move of a lease between phases or holders. Expiry is no phase: the lease stays, and anybody may take it over.
//
// none     -> working   `arm claim`, or a claim found in a file
// none     -> reserved  a hook lets an edit to `status: in-progress` through
// reserved -> working   the edit lands
// reserved -> none      30 seconds pass, or the agent stops
// working  -> disputed  the holder's shell changes the file in a way that the rules refuse; also from waiting
// disputed -> working   the file is mended, or `arm restore` puts it back
// working  -> waiting   git replaces the file, and a stash, a branch or a rebase has the claim's record
// working  -> working   git replaces the file and has no later record, so the accepted text is put back
// waiting  -> working   the record returns, git no longer has it, or `arm restore` runs; notes made meanwhile are added
// working  -> none      the issue is finished, blocked, cancelled or released; also from disputed
// working  -> none      git brings in a later end of the issue, or somebody's later claim; also from waiting
//
// An undecided holder becomes the claimant when a hook sees whose command succeeded. A delegate's subagent is detached
// when it stops.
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
