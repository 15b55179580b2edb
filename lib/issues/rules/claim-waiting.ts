import { waitingText } from '../claims/lease.ts';
import { claimOn } from '../claims/tracker.ts';
import type { ChangeRule } from './rule.ts';

export const CLAIM_WAITING: ChangeRule = {
  id: 'claim-waiting',
  explanation:
    "While a stash or a switch of branch has taken away a claimed issue's file, the issue cannot be changed.",
  reportedAlone: true,
  *check({ tracker, after, permit }) {
    const claim = claimOn(tracker, after.issue);
    if (claim?.phase.kind !== 'waiting') return;
    const resolvesConflict = claim.phase.conflicted && permit.byEdit;
    if (resolvesConflict || permit.takeover === 'expired') return;
    yield { key: 'status', ...waitingText(claim.id, claim.phase) };
  },
};
