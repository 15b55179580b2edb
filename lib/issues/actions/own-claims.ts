import { ArmError } from '../../files/errors.ts';
import { type Claim, holderName, roleInClaim } from '../claims/lease.ts';
import { orphanAdvice, takeCommand } from '../claims/take-over.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { displayName } from '../model/actor.ts';
import { idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { readableName } from '../model/readable-name.ts';
import type { Workspace } from '../store/workspace.ts';
import { refuse } from './write-change.ts';

export function held(claim: Claim, advice = orphanAdvice(claim)): never {
  const fix = advice ?? `Take other work with \`arm claim --next\`. If the holder is gone, run ${takeCommand(claim)}.`;
  const message = `${claim.id} is held by ${holderName(claim)}`;
  return refuse([{ severity: 'error', rule: 'held', file: claim.file, line: 1, message, fix }]);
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
  throw new ArmError(
    'not-found',
    `${readableName(displayName(actor))} holds no issue`,
    'Claim one with `arm claim --next`.',
  );
}

export function soleClaim(ws: Workspace, tracker: Tracker, id?: string): Claim {
  const [first, ...rest] = ownClaims(ws, tracker, id);
  if (first && !rest.length) return first;
  const ids = [first, ...rest].map((claim) => claim?.id).join(', ');
  throw new ArmError('usage', `You hold several issues: ${ids}`, 'Name one of them.');
}
