import type { Claim } from '../claims/lease.ts';
import type { Tracker } from '../claims/tracker.ts';
import { isCompanion } from '../model/companions.ts';
import { compileScope, covers } from '../model/scope.ts';

/** Tells whether a path is a companion that no other live claim covers, in any checkout. */
export function freeCompanions(tracker: Tracker, own: Claim | undefined): (path: string) => boolean {
  const { companions } = tracker.config;
  if (!companions.length) return () => false;
  const others = [...tracker.claims.values()].filter((claim) => claim !== own && claim.live);
  const taken = compileScope(others.flatMap((claim) => claim.scope));
  return (path) => isCompanion(companions, path) && !covers(taken, path);
}
