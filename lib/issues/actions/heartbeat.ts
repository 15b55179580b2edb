import { keepAlive } from '../claims/renewal.ts';
import type { Workspace } from '../store/workspace.ts';
import { ownClaims } from './own-claims.ts';
import { inTransaction } from './transaction.ts';

/** Renews leases without touching a tracked file, and returns the IDs. */
export function heartbeat(ws: Workspace, id?: string): string[] {
  return inTransaction(ws, (tracker) => {
    const claims = ownClaims(ws, tracker, id);
    for (const claim of claims) keepAlive(ws, claim);
    return claims.map((claim) => claim.id);
  });
}
