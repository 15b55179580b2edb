// Whether an agent claimed or changed anything this turn, as seen in the files.
import { join } from 'node:path';
import type { Lease } from '../issues/claims/lease.ts';
import { allSessions } from '../issues/claims/sessions.ts';
import type { CallSpan } from '../issues/claims/tool-calls.ts';
import { changeTime, isDuring } from '../issues/evidence/change-times.ts';
import { once } from '../issues/store/workspace.ts';
import type { AgentState } from './agent-state.ts';
import type { HookContext } from './hook-context.ts';

/** What a stop asks about its turn. Each answer may cost a call to git, and is worked out once. */
export interface TurnWork {
  /** Before any of the answers was read. */
  endedAt: number;
  worked(): Promise<boolean>;
  /** The files that may have changed, by absolute path: in the agent's folder, and where its claims are worked on. */
  changedFiles(): Promise<string[]>;
}

async function candidates({ ws, state }: HookContext, held: Lease[]): Promise<string[]> {
  const { worktree, checkout } = ws.dirs;
  const { filesChangedSince } = await import('../issues/evidence/look-at-work.ts');
  const elsewhere = checkout ? held.flatMap((lease) => lease.worktree ?? []) : [];
  return [...new Set([worktree, ...elsewhere])].flatMap((dir) =>
    filesChangedSince(ws, dir, dir === worktree ? state.turn?.head : undefined).map((path) => join(dir, path)),
  );
}

/** Whether an agent has run a command or made an edit since it last stopped. */
export function isMidTurn({ turn, turnBegan = 0, callingSince }: AgentState): boolean {
  return Math.max(callingSince ?? 0, turn?.editedAt ?? 0, turn?.spans.at(-1)?.to ?? 0) > turnBegan;
}

/** A session's subagents count as the session. Git is started only if the turn ran a command and edited nothing. */
async function didWork({ ws, state }: HookContext, held: Lease[], turn: TurnWork): Promise<boolean> {
  const { session, agent } = ws.actor();
  const subagents = agent || !session ? [] : allSessions<AgentState>(ws.dirs, session).filter((each) => each.agent);
  const turns = [state, ...subagents].flatMap((each) => each.turn ?? []);
  const isRecent = (time = 0): boolean => time > (state.turnBegan ?? 0);
  if (state.worked || turns.some(({ editedAt }) => isRecent(editedAt))) return true;

  const spans: CallSpan[] = turns.flatMap((each) => each.spans).filter(({ to }) => isRecent(to));
  if (!spans.length) return false;
  const inCall = (time: number): boolean => spans.some((span) => isDuring(span, time));
  const changedInCall = (path: string): boolean => inCall(changeTime(path));
  if (state.touchedPlan || held.some(({ since, file }) => inCall(since) || changedInCall(join(ws.dirs.root, file))))
    return true;
  return (await turn.changedFiles()).some(changedInCall);
}

export function turnWork(hook: HookContext, held: Lease[]): TurnWork {
  const turn: TurnWork = {
    endedAt: hook.ws.now(),
    worked: once(() => didWork(hook, held, turn)),
    changedFiles: once(() => candidates(hook, held)),
  };
  return turn;
}
