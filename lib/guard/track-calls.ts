// Notes when an agent's tool calls begin and end. It starts no git and reads no tree.
import { dirname } from 'node:path';
import { nameOfHead } from '../git/ref-files.ts';
import { isOrchestrated, roleInClaim } from '../issues/claims/lease.ts';
import { readLeases } from '../issues/claims/lease-files.ts';
import { type CallSpan, logCall, sessionCalls, type Turn } from '../issues/claims/tool-calls.ts';
import { changeTime } from '../issues/evidence/change-times.ts';
import { idKey } from '../issues/model/issue.ts';
import { clearEndedSessions } from './clear-sessions.ts';
import type { AgentEvent } from './events.ts';
import type { HookContext, Target } from './hook-context.ts';

/** A call that is interrupted or declined reports no end, and is taken to last a shell command's default limit at most. */
const UNREPORTED_MS = 120_000;
/** How long after a call's end its hook may start. */
const HOOK_DELAY_MS = 1000;

type ToolEvent = AgentEvent & { kind: 'before' | 'after' };

const pathOf = ({ dirs, file }: Target): string => `${dirs.worktree}/${file}`;

/** A call ends after the moment that the clock shows, since the clock drops fractions of a millisecond. */
const justAfter = ({ ws }: HookContext): number => ws.now() + 1;

/** What was done before now no longer counts as this turn's. */
export function startTurn({ state, ws }: HookContext): void {
  state.turn = undefined;
  state.worked = undefined;
  state.turnBegan = ws.now() + 1;
  state.headAtTurn = nameOfHead(ws.dirs.worktree, ws.now());
}

export function turnOf({ state, ws }: HookContext): Turn {
  const { worktree, store, root } = ws.dirs;
  const headOf = (top: string): string | undefined => nameOfHead(top, ws.now());
  state.turn ??= { head: headOf(worktree), storeHead: headOf(store) ?? headOf(root) };
  return state.turn;
}

/** An agent's calls that ended after a time. Those of a session's subagents count as the session's. */
export function callsAfter({ ws, state }: HookContext, time = 0): CallSpan[] {
  const { session, agent } = ws.actor();
  const logged = sessionCalls(ws.dirs, session).filter((call) => !agent || call.agent === agent);
  return [...(state.turn?.spans ?? []), ...logged].filter(({ to }) => to > time);
}

function record(hook: HookContext, span: CallSpan): void {
  const { dirs } = hook.ws;
  const actor = hook.ws.actor();
  const roles = ((hook.hasStore && readLeases(dirs)) || []).flatMap((lease) => {
    const role = roleInClaim(actor, lease);
    return role && !isOrchestrated(lease) ? [[idKey(lease.id), role] as const] : [];
  });
  if (span.from < span.to) turnOf(hook);
  else if (!roles.length) return;
  const { session, agent, worker } = actor;
  logCall(dirs, { ...span, session, agent, worker, worktree: dirs.worktree, roles: Object.fromEntries(roles) });
}

function endEdit(hook: HookContext, target: Target): void {
  const file = pathOf(target);
  const begun = hook.state.editing?.file === file ? hook.state.editing : { from: hook.ws.now(), file };
  const { original, apply } = target.edit;
  const unchanged = original !== undefined && apply?.(original) === original;
  record(hook, { ...begun, to: justAfter(hook), unchanged: unchanged || undefined });
}

/** For a call whose beginning no hook saw, such as an MCP tool's. Without a duration it began after the last event. */
function likelyStart({ state, ws }: HookContext, took: number | undefined): number {
  const previous = state.lastEventAt ?? ws.now();
  if (took === undefined) return previous;
  const latest = ws.now() - took;
  return Math.min(latest, Math.max(previous, latest - HOOK_DELAY_MS));
}

function endCall(hook: HookContext, event: AgentEvent & { kind: 'after' }, target: Target | undefined): void {
  const { state } = hook;
  const { tool, failure, took } = event;
  if (target && failure === undefined) endEdit(hook, target);
  if (tool.kind === 'edit') state.editing = undefined;
  const isShell = tool.kind === 'shell';
  if (!isShell && !(tool.kind === 'other' && tool.mayWrite)) return;
  const from = (isShell ? state.callingSince : undefined) ?? likelyStart(hook, took);
  record(hook, { from, to: justAfter(hook) });
  if (isShell) state.callingSince = undefined;
  if (isShell && tool.inBackground) state.backgroundSince ??= from;
}

/** Ends what is still open, when an event other than a call's end shows that it is over. */
export function endUnreportedCalls(hook: HookContext, event: AgentEvent): void {
  const { state } = hook;
  if (event.kind === 'after' || event.kind === 'compact') return;
  const now = justAfter(hook);
  if (state.callingSince !== undefined)
    record(hook, { from: state.callingSince, to: Math.min(now, state.callingSince + UNREPORTED_MS) });
  state.callingSince = undefined;
  state.editing = undefined;
  if (event.kind === 'before') return;
  // A background command counts until the turn ends. A server that stays up must not take on the person's later edits.
  if (state.backgroundSince !== undefined) {
    const lastSeen = event.kind === 'stop' ? now : (state.lastEventAt ?? now) + UNREPORTED_MS;
    record(hook, { from: state.backgroundSince, to: Math.min(now, lastSeen) });
  }
  state.backgroundSince = undefined;
  record(hook, { from: now, to: now });
}

function beginCall(hook: HookContext, { tool }: ToolEvent, target: Target | undefined): void {
  const from = hook.ws.now();
  if (target) {
    const file = pathOf(target);
    hook.state.editing = { from, file, folderTime: changeTime(dirname(file)) };
  }
  if (tool.kind !== 'shell') return;
  turnOf(hook);
  hook.state.callingSince = from;
  hook.state.worker = hook.ws.actor().worker;
}

/** Called once the event has been answered, so that a call that makes a claim is recorded under it. */
export function trackCall(hook: HookContext, event: AgentEvent, target: Target | undefined, refused: boolean): void {
  if (event.kind === 'before' && !refused) beginCall(hook, event, target);
  if (event.kind === 'after') endCall(hook, event, target);
  if (event.kind === 'stop' && !refused) hook.state.stoppedAt = justAfter(hook);
  if (event.kind === 'start') clearEndedSessions(hook.ws);
  hook.state.lastEventAt = hook.ws.now();
}
