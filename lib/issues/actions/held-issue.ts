import { ArmError } from '../../files/errors.ts';
import { roleInClaim } from '../claims/lease.ts';
import { readLeases } from '../claims/lease-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { soleClaim } from './own-claims.ts';
import { inTransaction, isInStep } from './transaction.ts';

/**
 * The ID of the one issue that the caller holds, for a command that names none. The store is read only when the
 * leases leave a doubt.
 */
export function heldIssue(ws: Workspace): string {
  const [lease, ...others] = (readLeases(ws.dirs) ?? []).filter((each) => roleInClaim(ws.actor(), each) === 'holder');
  if (lease && !others.length && isInStep(ws, lease)) return lease.id;
  return inTransaction(ws, (tracker) => {
    if ([...tracker.claims.values()].some((claim) => roleInClaim(ws.actor(), claim))) return soleClaim(ws, tracker).id;
    const fix = 'Give its ID, or claim one with `arm claim --next`.';
    throw new ArmError('usage', 'No issue is named, and you hold none', fix);
  });
}
