import type { Finding } from '../../files/errors.ts';
import { clip, oneLine, some } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { buildChange, withKeys } from '../../issues/actions/propose-change.ts';
import { isDisputed, isOrchestrated, type Lease, type Wait, waitingText } from '../../issues/claims/lease.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { GATE_RULES, unprovenCommands } from '../../issues/rules/gate.ts';
import { judgeGate } from '../../issues/rules/judge.ts';
import { type Change, isFrom } from '../../issues/rules/rule.ts';
import type { SendBack } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { disputeText } from './own-leases.ts';

export interface IssueSendBack extends SendBack {
  lease: Lease;
  /** Something was changed under the claim, so the person may take the issue for finished. */
  hasWork: boolean;
}

const keyOf = ({ id, since }: Lease): string => `claim ${id} ${since}`;

function finishStep(lease: Lease): string {
  return isOrchestrated(lease)
    ? `\`arm verify ${lease.id}\`, then stop`
    : `\`arm done ${lease.id} --outcome "<what now works>"\``;
}

function exits(lease: Lease): string[] {
  return [
    'Go on, or take one of the honest exits:',
    `- finished: ${finishStep(lease)}`,
    `- stuck: \`arm block ${lease.id} --reason "<what is needed>"\``,
    `- handing it back: \`arm release ${lease.id}\``,
  ];
}

/** One line for each rule, however many findings it has. */
function whatIsLeft(left: Finding[]): string[] {
  return [...new Set(left.map(({ rule }) => rule))].map((rule) => {
    const findings = left.filter((finding) => finding.rule === rule);
    const messages = findings.map(({ message }) => message);
    return `- [${rule}] ${some(messages, 3)}. ${findings[0]?.fix}`;
  });
}

/** The one thing to name where there is room for one: a command that has not passed comes first. */
function mainObstacle(change: Change, lease: Lease, left: Finding[]): { reason: string; fix: string } {
  const finding = left.find(({ rule }) => rule === 'gate-verify') ?? left[0];
  if (!finding) return { reason: 'it is still in progress', fix: `The gate would pass: ${finishStep(lease)}.` };
  const [command] = unprovenCommands(change);
  const reason = command ? `\`${clip(command, 100)}\` has not passed` : clip(finding.message, 200);
  return { reason: oneLine(reason), fix: finding.fix };
}

function disputeSendBack(lease: Lease): IssueSendBack {
  const summary = `${lease.id} is not done: a shell command changed its file in a way that the rules refuse.`;
  return {
    lease,
    key: keyOf(lease),
    summary,
    text: disputeText(lease),
    nextStep: `Mend it, or run \`arm restore ${lease.id}\`.`,
    progress: JSON.stringify(lease.phase),
    hasWork: true,
  };
}

/** It holds no stop of an agent that a person steers, but the person hears of it. */
function waitingSendBack(lease: Lease, waiting: Wait): IssueSendBack {
  const { message, fix } = waitingText(lease.id, waiting);
  return {
    lease,
    key: keyOf(lease),
    summary: `${lease.id} is not done: its claim waits until you ${waiting.wayBack}.`,
    text: `Armature: ${message}. ${fix}`,
    nextStep: fix,
    progress: waiting.wayBack,
    hasWork: true,
  };
}

function gateSendBack(change: Change, lease: Lease, left: Finding[]): IssueSendBack {
  const { reason, fix } = mainObstacle(change, lease, left);
  const { delivered, outOfScope, digest } = change.work();
  const heading = `Armature: you hold ${lease.id}, which is not done. ${left.length ? 'What is left:' : 'The gate would pass.'}`;
  return {
    lease,
    key: keyOf(lease),
    summary: `${lease.id} is not done: ${reason}.`,
    text: [heading, ...whatIsLeft(left), ...exits(lease)].join('\n'),
    nextStep: oneLine(fix),
    progress: sha256(digest + left.map(({ message }) => message)),
    hasWork: Object.keys(delivered).length > 0 || outOfScope.length > 0,
  };
}

/** What is left of the issues that the agent holds. */
export function issueSendBacks({ ws }: HookContext, leases: Lease[]): IssueSendBack[] {
  const tracker = readTracker(ws);
  return leases.flatMap((lease) => {
    if (isDisputed(lease)) return disputeSendBack(lease);
    if (lease.phase.kind === 'waiting') return waitingSendBack(lease, lease.phase);
    const issue = findIssue(tracker.store, lease.id);
    if (!issue) return [];
    const change = buildChange(ws, tracker, withKeys(ws, issue, {}));
    // The outcome is given in the step that finishes the issue, so it is not work that is left.
    const left = judgeGate(change).filter((finding) => !isFrom(GATE_RULES, 'judgesOutcome', finding));
    return isOrchestrated(lease) && !left.length ? [] : gateSendBack(change, lease, left);
  });
}
