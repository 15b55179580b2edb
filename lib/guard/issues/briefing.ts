import { clip, count, oneLine, some } from '../../files/format.ts';
import { issueBody } from '../../issues/actions/show.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import {
  isDisputed,
  isOrchestrated,
  isReserved,
  type Lease,
  roleInClaim,
  waitingText,
} from '../../issues/claims/lease.ts';
import { findLease, readLeases } from '../../issues/claims/lease-files.ts';
import { noteSessionStart } from '../../issues/claims/presence.ts';
import { filteredWork, readyAmong } from '../../issues/claims/ready-queue.ts';
import { readTracker, type Tracker } from '../../issues/claims/tracker.ts';
import { criterionText, type Issue } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import type { HookContext } from '../hook-context.ts';
import { followSession } from './bind-lease.ts';
import { disputeText, renewOwn } from './own-leases.ts';
import { unfinishedWork } from './unfinished-work.ts';

/** Clients cut injected text at 10,000 characters, and a plan needs room too. */
const BUDGET = 4000;

function claimBrief({ ws }: HookContext, issue: Issue, budget: number): string {
  const { boxes, log } = issueBody(ws, issue);
  const notes = log.filter((entry) => entry.note || !/^(created|claimed|opened)\b/.test(entry.text));
  const list = (title: string, items: string[]): string[] =>
    items.length ? [`${title}:${items.map((item) => `\n- ${clip(oneLine(item), 300)}`).join('')}`] : [];
  const parts = [
    ...(issue.dod ? [`Done when: ${issue.dod}`] : []),
    ...(issue.scope.length ? [`Scope: ${some(issue.scope, 30)}`] : []),
    ...list('Acceptance', issue.acceptance.map(criterionText)),
    ...list(
      'Open checkboxes',
      boxes.filter((box) => !box.ticked).map((box) => box.text),
    ),
    ...list(
      'Last notes',
      notes.slice(-3).map((entry) => entry.text),
    ),
  ];
  const finish = isOrchestrated(findLease(ws.dirs, issue.id))
    ? `verify ${issue.id}`
    : `done ${issue.id} --outcome TEXT`;
  const fits = parts.join('').length < budget;
  return [
    `Armature: you hold ${issue.id}: ${clip(oneLine(issue.title), 200)}`,
    ...parts.map((part) => (fits ? part : clip(part, Math.floor(budget / parts.length)))),
    `All of it: \`arm show ${issue.id}\`. Finish with \`arm ${finish}\`.`,
  ].join('\n');
}

function howToStart({ ws }: HookContext, tracker: Tracker): string {
  // In a linked worktree the store is outside the working folder, where a client may refuse edits.
  const byEdit = ws.dirs.worktree === ws.dirs.root ? ' (or set `status: in-progress` in its file)' : '';
  const ready = readyAmong(tracker, filteredWork(tracker));
  return [
    `Armature tracks this repository's work in .armature/issues/. You hold no issue; ${count(ready.length, 'is', 'are')} ready.`,
    `To take one: \`arm ready\`, \`arm show ID\`, then \`arm claim ID\`${byEdit}.`,
    'Stay inside its scope, and finish with `arm done ID --outcome TEXT`.',
  ].join('\n');
}

function delegatedLine(leases: Lease[]): string[] {
  const names = leases.map((lease) => `${lease.id} (${lease.agent ?? readableName(lease.worker)})`);
  return names.length ? [`Armature: claimed for your subagents: ${some(names, 20)}.`] : [];
}

/** The conversation that was resumed may be about something else. */
function carriedLine({ id }: Lease): string {
  return `${id} came with you from the session that the person left. \`arm claim ${id}\` renews it, and \`arm release ${id}\` hands it back.`;
}

/** The session's claims with their contracts and last notes, or how to find work. */
export function issueBriefing(hook: HookContext, source: string): string {
  const { ws } = hook;
  const { tracker, carried } = inTransaction(ws, (tracker) => {
    noteSessionStart(ws.dirs, ws.actor());
    return { tracker, carried: followSession(ws, tracker, source) };
  });
  const leases = (readLeases(ws.dirs) ?? []).filter((lease) => !isReserved(lease));
  renewOwn(hook, leases);
  const held = leases.filter((lease) => roleInClaim(ws.actor(), lease) === 'holder');
  const briefs = held.slice(0, 4).flatMap((lease) => {
    const issue = findIssue(tracker.store, lease.id);
    if (isDisputed(lease)) return clip(disputeText(lease), BUDGET / 4);
    if (lease.phase.kind === 'waiting') {
      const { message, fix } = waitingText(lease.id, lease.phase);
      return `Armature: ${message}. ${fix}`;
    }
    return issue ? claimBrief(hook, issue, BUDGET / Math.min(held.length, 4) - 400) : [];
  });
  const more =
    held.length > 4
      ? [
          `You also hold ${some(
            held.slice(4).map(({ id }) => id),
            20,
          )}.`,
        ]
      : [];
  const delegated = delegatedLine(leases.filter((lease) => roleInClaim(ws.actor(), lease) === 'parent'));
  const resumed = source === 'resume' ? held.filter(({ id }) => carried.includes(id)).slice(0, 4) : [];
  const own = [...briefs, ...resumed.map(carriedLine), ...more, ...delegated].join('\n\n');
  const unfinished = unfinishedWork(ws, tracker, carried);
  return (own ? [own, unfinished] : [unfinished, howToStart(hook, tracker)]).filter(Boolean).join('\n\n');
}

/** For the summariser. The contract itself comes back at the next session start. */
export function compactionReminder({ ws }: HookContext): string | undefined {
  const { store, claims } = readTracker(ws);
  const own = [...claims.values()].filter((claim) => roleInClaim(ws.actor(), claim));
  const names = own.map(({ id }) => `${id} (${clip(oneLine(findIssue(store, id)?.title ?? ''), 100)})`);
  if (!names.length) return undefined;
  return `Keep in the summary: this session holds the Armature issue ${some(names, 10)}; what is finished and what is left of it; the files changed; approaches that failed, and why; and the next step.`;
}
