import { isDelegated, isDisputed, isReserved, type Lease, roleInClaim } from '../issues/claims/lease.ts';
import { dropLease } from '../issues/claims/lease-files.ts';
import { detachSubagent } from '../issues/claims/lease-transitions.ts';
import { isDual } from '../issues/store/store-mode.ts';
import type { AgentEvent, Answer, Hold } from './events.ts';
import type { HookContext } from './hook-context.ts';
import { currentLeases, isOwn } from './issues/own-leases.ts';
import { mayHavePlan } from './plans/plan-stamp.ts';

/** The client's own limit starts again at every tool call, so the gate keeps its own two. */
const MAX_IDLE_HOLDS = 3;
const MAX_HOLDS_A_TURN = 12;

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

function holdOrLetGo({ state }: HookContext, holds: Hold[]): Answer {
  if (!holds.length) return {};
  const left = holds.map((hold) => hold.progress).join();
  const idle = state.stops?.left === left ? state.stops.idle + 1 : 1;
  const total = (state.stops?.total ?? 0) + 1;
  state.stops = { total, idle, left };
  if (idle <= MAX_IDLE_HOLDS && total <= MAX_HOLDS_A_TURN)
    return { refuse: holds.map((hold) => hold.text).join('\n\n') };
  const subjects = holds.map((hold) => hold.subject).join(', ');
  return { notice: `Armature let the agent stop after ${total - 1} reminders. Still unfinished: ${subjects}.` };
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

export async function onStop(hook: HookContext, event: AgentEvent & { kind: 'stop' }): Promise<Answer> {
  const { ws, state } = hook;
  const leases = await currentLeases(hook, (lease) => isOwn(hook, lease));
  if (isDual(ws.dirs)) (await import('../issues/team/auto-commit.ts')).commitDirectEdits(ws);
  if (event.waiting) return {};
  const held = leases.filter((lease) => roleInClaim(ws.actor(), lease) === 'holder');
  const owes = state.worked && !asksPerson(event.lastMessage);
  const open = held.filter((lease) => !isReserved(lease) && (owes || isDisputed(lease)));
  const holds = open.length ? (await import('./issues/stop-holds.ts')).issueHolds(hook, open) : [];
  const onPlan = owes && !ws.actor().agent && !event.planning && mayHavePlan(ws.dirs);
  if (onPlan) holds.push(...(await import('./plans/plan-events.ts')).planHolds(hook));
  const answer = holdOrLetGo(hook, holds);
  if (answer.refuse) return answer;
  state.worked = undefined;
  if (!holds.length) state.stops = undefined;
  await letGoOfLeases(hook, held);
  return answer;
}
