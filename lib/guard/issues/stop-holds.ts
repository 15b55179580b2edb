import { sha256 } from '../../files/hash.ts';
import { buildChange, withKeys } from '../../issues/actions/propose-change.ts';
import { isDisputed, isOrchestrated, type Lease, roleInClaim } from '../../issues/claims/lease.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { GATE_RULES } from '../../issues/rules/gate.ts';
import { judgeGate } from '../../issues/rules/judge.ts';
import { isFrom } from '../../issues/rules/rule.ts';
import type { Hold } from '../events.ts';
import { type HookContext, listFindings } from '../hook-context.ts';
import { disputeText } from './own-leases.ts';

function exits(lease: Lease): string {
  const { id } = lease;
  return [
    'Take one of the honest exits:',
    isOrchestrated(lease)
      ? `- finished: \`arm verify ${id}\`, then stop`
      : `- finished: \`arm transition ${id} --to done --outcome "<what now works>"\``,
    `- stuck: \`arm transition ${id} --to blocked --reason "<what is needed>"\``,
    `- handing it back: \`arm release ${id}\``,
  ].join('\n');
}

/** What is left of the issues that the agent holds. */
export function issueHolds({ ws }: HookContext, leases: Lease[]): Hold[] {
  const tracker = readTracker(ws);
  return leases.flatMap((lease): Hold | [] => {
    const subject = lease.id;
    if (isDisputed(lease)) return { subject, text: disputeText(lease), progress: JSON.stringify(lease.phase) };
    const issue = findIssue(tracker.store, lease.id);
    if (!issue || roleInClaim(ws.actor(), lease) !== 'holder') return [];
    const change = buildChange(ws, tracker, withKeys(ws, issue, {}));
    const left = judgeGate(change).filter(
      (finding) => !(isOrchestrated(lease) && isFrom(GATE_RULES, 'judgesOutcome', finding)),
    );
    if (isOrchestrated(lease) && !left.length) return [];
    const heading = `Armature: you hold ${issue.id} (${issue.title}), and it is still in progress.`;
    const text = `${listFindings(`${heading} ${left.length ? 'What is left:' : 'The gate would pass.'}`, left)}\n${exits(lease)}`;
    return { subject, text, progress: sha256(change.work().digest + left.map(({ message }) => message)) };
  });
}
