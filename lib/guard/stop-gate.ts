import {
  isDelegated,
  isDisputed,
  isOrchestrated,
  isReserved,
  type Lease,
  roleInClaim,
} from '../issues/claims/lease.ts';
import { dropLease } from '../issues/claims/lease-files.ts';
import { detachSubagent } from '../issues/claims/lease-transitions.ts';
import { allSessions } from '../issues/claims/sessions.ts';
import { isDual } from '../issues/store/store-mode.ts';
import type { AgentState } from './agent-state.ts';
import { type AgentEvent, type Answer, combine, type SendBack } from './events.ts';
import type { HookContext } from './hook-context.ts';
import { currentLeases, isOwn } from './issues/own-leases.ts';
import type { IssueSendBack } from './issues/send-back.ts';
import { checkSideDoor } from './issues/watch-folder.ts';
import { readLetGo, recordLetGo } from './let-go.ts';
import { tellPerson } from './news/news.ts';
import { mayHavePlan } from './plans/plan-stamp.ts';
import { startTurn } from './track-calls.ts';
import { isMidTurn, type TurnWork, turnWork } from './turn-work.ts';
import { weakenedTestsSendBack } from './watch-session.ts';

type Stop = AgentEvent & { kind: 'stop' };

/** The client's own limit starts again at every tool call, so the gate keeps its own two. */
const MAX_IDLE_SEND_BACKS = 3;
const MAX_SEND_BACKS_A_TURN = 12;

/** Captures ` I will wait.` in `Which one? I will wait.` */
const AFTER_LAST_QUESTION = /^[\s\S]*(?:\?[*_`"')\]]*(?=\s|$)|？)([\s\S]*)$/;

function asksPerson(message: string): boolean {
  const paragraphs = message.trim().split(/\n\s*\n/);
  const isOptions = (text: string): boolean => /^\s*(?:[-*]|\w[.)])\s/.test(text);
  const last = paragraphs.findLast((text) => !isOptions(text)) ?? '';
  // A question that the agent goes on to answer with "done" was not for the person.
  const after = AFTER_LAST_QUESTION.exec(last)?.[1];
  return (after !== undefined && !/\b(?:done|finished|complete)\b/i.test(after)) || /[?？]\W*$/.test(message);
}

/** `Please confirm`, `I'll wait for your approval`, `Let me know if I should proceed`, `Once you approve` */
const ASKS_TO_CONFIRM =
  /\b(?:please (?:\w+ and )?(?:confirm|approve)|(?:await|wait)\w* (?:for )?your|let me know\b[^.\n]*\b(?:proceed|start|begin|go ahead)|(?:once|when|if) you (?:confirm|approve))\b|请确认/i;

/** The client does not say whether a teammate is busy, but its own events do. */
function isWaiting({ ws }: HookContext, event: Stop): boolean {
  if (event.waiting || !event.hasTeammates) return event.waiting;
  return allSessions<AgentState>(ws.dirs, event.session).some((other) => other.agent && isMidTurn(ws.dirs, other));
}

/** Whether the gate let go of this in an earlier turn, so that the person has seen it unfinished and spoken since. */
function isSteered({ ws, state }: HookContext, { key }: SendBack): boolean {
  if (ws.config.stop_gate !== 'until-steered' || ws.actor().agent) return false;
  return !state.stops?.held?.includes(key) && readLetGo(ws.dirs).includes(key);
}

/** With no call since the last stop there is nothing new to read. An orchestrator's worker must finish regardless. */
async function unfinishedIssues(hook: HookContext, leases: Lease[], turn: TurnWork): Promise<IssueSendBack[]> {
  if (!leases.length || !(turn.called() || leases.some(isOrchestrated))) return [];
  return (await import('./issues/send-back.ts')).issueSendBacks(hook, leases);
}

/** The reasons to hold this stop. */
async function sendBacksFor(
  hook: HookContext,
  event: Stop,
  unfinished: IssueSendBack[],
  turn: TurnWork,
): Promise<SendBack[]> {
  const { ws } = hook;
  const asks = asksPerson(event.lastMessage);
  const awaitsPerson = asks || ASKS_TO_CONFIRM.test(event.lastMessage);
  const maySendBackForPlan = !awaitsPerson && !ws.actor().agent && !event.planning && mayHavePlan(ws.dirs);
  const worked = (maySendBackForPlan || unfinished.length > 0) && (await turn.worked());
  const sendBacks: SendBack[] = unfinished.filter((sendBack) => {
    // Nobody steers an orchestrator's worker, and its whole turn is for the issue.
    if (isOrchestrated(sendBack.lease)) return !asks || isDisputed(sendBack.lease);
    if (sendBack.lease.phase.kind === 'waiting') return false;
    return worked && (!asks || isDisputed(sendBack.lease)) && !isSteered(hook, sendBack);
  });
  const ofPlan = worked && maySendBackForPlan ? (await import('./plans/send-back.ts')).planSendBacks(hook) : [];
  return [...sendBacks, ...ofPlan.filter((sendBack) => !isSteered(hook, sendBack))];
}

/** What to tell the agent, or nothing once it has been told often enough. */
function sendBackWithinLimits({ state }: HookContext, sendBacks: SendBack[]): string | undefined {
  const told = state.stops?.held ?? [];
  const left = sendBacks.map((sendBack) => sendBack.progress).join();
  const idle = state.stops?.left === left ? state.stops.idle + 1 : 1;
  const total = (state.stops?.total ?? 0) + 1;
  if (idle > MAX_IDLE_SEND_BACKS || total > MAX_SEND_BACKS_A_TURN) return undefined;
  state.stops = { total, idle, left, held: [...new Set([...told, ...sendBacks.map(({ key }) => key)])] };
  return sendBacks
    .map(({ key, text, summary, nextStep }) => (told.includes(key) ? `Armature: ${summary} ${nextStep}` : text))
    .join('\n');
}

/** A reservation whose edit never landed is given up, and a delegated claim waits for the next subagent. */
async function letGoOfLeases({ ws }: HookContext, leases: Lease[]): Promise<void> {
  for (const lease of leases.filter((each) => isReserved(each) || (isDelegated(each) && each.agent))) {
    const { withStoreLock } = await import('../issues/store/store-lock.ts');
    const { changeLease } = await import('./issues/bind-lease.ts');
    if (isReserved(lease)) withStoreLock(ws.dirs, () => dropLease(ws.dirs, lease.id));
    else changeLease(ws, lease.id, detachSubagent);
  }
}

export async function onStop(hook: HookContext, event: Stop): Promise<Answer> {
  const { ws, state } = hook;
  const leases = await currentLeases(hook, (lease) => isOwn(hook, lease));
  const sideDoor = await checkSideDoor(hook);
  if (isDual(ws.dirs)) (await import('../issues/team/auto-commit.ts')).commitDirectEdits(ws);
  const own = leases.filter((lease) => roleInClaim(ws.actor(), lease) === 'holder');
  const open = own.filter((lease) => !isReserved(lease));
  const turn = turnWork(hook, open);
  const unfinished = await unfinishedIssues(hook, open, turn);
  if (isWaiting(hook, event)) return combine(sideDoor, await tellPerson(hook, [], unfinished));

  const sendBacks = await sendBacksFor(hook, event, unfinished, turn);
  const refuse = sendBacks.length ? sendBackWithinLimits(hook, sendBacks) : undefined;
  const weakened = await weakenedTestsSendBack(hook, refuse);
  if (refuse || weakened || sideDoor.refuse) return combine(sideDoor, { refuse }, { refuse: weakened });

  const held = state.stops?.held;
  if (held && ws.config.stop_gate === 'until-steered' && !ws.actor().agent) recordLetGo(ws.dirs, held);
  const handedOut = leases.filter((lease) => roleInClaim(ws.actor(), lease) === 'parent' && !isReserved(lease));
  const news = await tellPerson(hook, sendBacks, [...unfinished, ...(await unfinishedIssues(hook, handedOut, turn))]);
  if (!sendBacks.length) state.stops = held && { total: 0, idle: 0, left: '', held };
  startTurn(hook);
  await letGoOfLeases(hook, own);
  return news;
}
