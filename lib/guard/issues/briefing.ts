import { clip, count, oneLine, some } from '../../files/format.ts';
import { decisionsInForce, decisionText } from '../../issues/actions/decisions.ts';
import { type BriefOptions, briefOf, CLAIM_BUDGET, firstThatFit } from '../../issues/actions/render-brief.ts';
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
import type { Issue } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import type { HookContext } from '../hook-context.ts';
import { followSession } from './bind-lease.ts';
import { disputeText, renewOwn } from './own-leases.ts';
import { unfinishedWork } from './unfinished-work.ts';

const DECISIONS_BUDGET = 1000;

/** The brief that `arm claim` prints, for the issue's holder. */
export function heldBrief(
  ws: Workspace,
  tracker: Tracker,
  issue: Issue,
  options: BriefOptions = { characters: CLAIM_BUDGET },
): string {
  const { id, title } = issue;
  const { text } = briefOf(ws, tracker, issue, options);
  // Clients cut injected text at 10,000 characters, and a plan needs room too, so even a contract has a limit here.
  const most = options.characters * 2;
  const rest = text.length > most ? `Read the rest first: \`arm render-context ${id}\`. ` : '';
  const finish = isOrchestrated(findLease(ws.dirs, id)) ? `verify ${id}` : `done ${id} --outcome TEXT`;
  return [
    `Armature: you hold ${id}: ${clip(oneLine(title), 200)}`,
    clip(text, most),
    `${rest}Finish with \`arm ${finish}\`.`,
  ].join('\n');
}

function projectDecisions({ dirs }: Workspace): string {
  const decisions = decisionsInForce(dirs).filter(({ issue }) => !issue);
  if (!decisions.length) return '';
  const lines = decisions.map((decision) => clip(oneLine(decisionText(decision)), 300));
  const { text, left } = firstThatFit(lines, DECISIONS_BUDGET);
  const rest = left ? `\n${count(left, 'older one')}: \`arm decision --list\`.` : '';
  return `The project's decisions in force, newest first:\n${text}${rest}`;
}

function howToStart({ ws }: HookContext, tracker: Tracker): string {
  // In a linked worktree the store is outside the working folder, where a client may refuse edits.
  const byEdit = ws.dirs.worktree === ws.dirs.root ? ' (or set `status: in-progress` in its file)' : '';
  const ready = readyAmong(tracker, filteredWork(tracker));
  return [
    `Armature tracks this repository's work in .armature/issues/. You hold no issue; ${count(ready.length, 'is', 'are')} ready.`,
    `To take one: \`arm ready\`, then \`arm claim ID\`${byEdit}, which gives you its brief.`,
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

/** The session's claims with their briefs, or how to find work, and the project's decisions. */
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
    if (isDisputed(lease)) return clip(disputeText(lease), CLAIM_BUDGET / 3);
    if (lease.phase.kind === 'waiting') {
      const { message, fix } = waitingText(lease.id, lease.phase);
      return `Armature: ${message}. ${fix}`;
    }
    const characters = Math.floor(CLAIM_BUDGET / Math.min(held.length, 4));
    return issue ? heldBrief(ws, tracker, issue, { characters, withoutProject: true }) : [];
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
  const work = own ? [own, unfinished] : [unfinished, howToStart(hook, tracker)];
  return [...work, projectDecisions(ws)].filter(Boolean).join('\n\n');
}

/** For the summariser. The contract itself comes back at the next session start. */
export function compactionReminder({ ws }: HookContext): string | undefined {
  const { store, claims } = readTracker(ws);
  const own = [...claims.values()].filter((claim) => roleInClaim(ws.actor(), claim));
  const names = own.map(({ id }) => `${id} (${clip(oneLine(findIssue(store, id)?.title ?? ''), 100)})`);
  if (!names.length) return undefined;
  return `Keep in the summary: this session holds the Armature issue ${some(names, 10)}; what is finished and what is left of it; the files changed; approaches that failed, and why; and the next step.`;
}
