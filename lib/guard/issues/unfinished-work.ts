import { clip, oneLine, some } from '../../files/format.ts';
import { type Claim, holderName, isOrchestrated, isReserved, roleInClaim } from '../../issues/claims/lease.ts';
import { hasEnded } from '../../issues/claims/presence.ts';
import { orphanAdvice, takeCommand } from '../../issues/claims/take-over.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

const MOST_NAMED = 4;

/** Undefined for a claim that is not an earlier session's, or whose client is known to be running. */
function wayOn(ws: Workspace, claim: Claim): string | undefined {
  const actor = ws.actor();
  if (!claim.session || isReserved(claim) || isOrchestrated(claim) || roleInClaim(actor, claim)) return undefined;
  if (claim.orphaned) return orphanAdvice(claim);
  if (hasEnded(ws.dirs, claim) === false) return undefined;
  if (!claim.live) return `That claim has expired: go on with \`arm claim ${claim.id}\`.`;
  // Some clients never say which process they are, so only the person knows whether the other one still runs.
  return actor.pid ? undefined : `If the person says that session has ended, go on with ${takeCommand(claim)}.`;
}

/** What earlier sessions of this clone left in progress and this one has not `carried` over, the latest first. */
export function unfinishedWork(ws: Workspace, { claims, store }: Tracker, carried: string[]): string {
  const left = [...claims.values()]
    .filter((claim) => !carried.includes(claim.id))
    .sort((a, b) => b.renewed - a.renewed)
    .flatMap((claim) => {
      const advice = wayOn(ws, claim);
      return advice ? { claim, advice } : [];
    });
  const lines = left.slice(0, MOST_NAMED).map(({ claim, advice }) => {
    const title = clip(oneLine(findIssue(store, claim.id)?.title ?? ''), 100);
    const elsewhere = claim.worktree && claim.worktree !== ws.dirs.worktree ? `, in ${claim.worktree}` : '';
    return `Armature: ${claim.id} (${title}) is unfinished, and held by ${holderName(claim)}${elsewhere}. ${advice}`;
  });
  const more = left.slice(MOST_NAMED).map(({ claim }) => claim.id);
  if (more.length) lines.push(`Also unfinished: ${some(more, 10)}.`);
  return lines.join('\n');
}
