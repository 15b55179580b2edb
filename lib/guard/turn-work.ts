// Whether an agent claimed or changed anything this turn, as seen in the files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../files/hash.ts';
import { ifWritable, readState, writeState } from '../files/write.ts';
import type { Lease } from '../issues/claims/lease.ts';
import { sessionCalls } from '../issues/claims/tool-calls.ts';
import { changeTime, isSince, statOf } from '../issues/evidence/change-times.ts';
import { commandsAt } from '../issues/evidence/session-changes.ts';
import { type Dirs, fileKey, runPath } from '../issues/store/dirs.ts';
import { once } from '../issues/store/workspace.ts';
import type { AgentState } from './agent-state.ts';
import type { HookContext } from './hook-context.ts';
import { callsAfter } from './track-calls.ts';

/** What a stop asks about its turn. Each answer is worked out once. */
export interface TurnWork {
  /** Whether the agent has made a call since the gate last let it stop. If not, there is nothing new to read. */
  called(): boolean;
  worked(): Promise<boolean>;
}

/** A larger file is not read, and any write to it counts as a change. */
const MAX_HASHED_BYTES = 10_000_000;

/** The files that may have changed, by absolute path: in the agent's folder, and where its claims are worked on. */
export async function changedFiles({ ws, state }: HookContext, held: Lease[]): Promise<string[]> {
  const { worktree, checkout } = ws.dirs;
  const { filesChangedSince } = await import('../issues/evidence/look-at-work.ts');
  const head = state.turn?.head ?? state.headAtTurn;
  const elsewhere = checkout ? held.flatMap((lease) => lease.worktree ?? []) : [];
  return [...new Set([worktree, ...elsewhere])].flatMap((dir) =>
    filesChangedSince(ws, dir, dir === worktree ? head : undefined).map((path) => join(dir, path)),
  );
}

function contentOf(path: string): string {
  const stat = statOf(path);
  if (!stat) return 'deleted';
  try {
    if (stat.isFile() && stat.size <= MAX_HASHED_BYTES) return `${stat.mode} ${sha256(readFileSync(path))}`;
  } catch {
    // A file that cannot be read is known by its time too.
  }
  return String(stat.ctimeMs);
}

/** Those of the files that were written this turn and hold other bytes than when they were last noted. */
export function noteContents({ ws, state }: HookContext, files: string[]): string[] {
  const { session = 'none', agent = 'main' } = ws.actor();
  const path = runPath(ws.dirs, 'sessions', fileKey(session), `${fileKey(agent)}.contents`);
  const known = readState<Record<string, string>>(path) ?? {};
  const changed = [...new Set([...files, ...Object.keys(known)])]
    .filter((file) => isSince(state.turnBegan ?? 0, changeTime(file)))
    .map((file) => [file, contentOf(file)] as const)
    .filter(([file, content]) => known[file] !== content);
  if (changed.length) ifWritable(() => writeState(path, { ...known, ...Object.fromEntries(changed) }));
  return changed.map(([file]) => file);
}

/** Whether a subagent has run a command or made an edit since it last stopped. */
export function isMidTurn(dirs: Dirs, { session, agent, turnBegan = 0, callingSince = 0 }: AgentState): boolean {
  return (
    callingSince > turnBegan || sessionCalls(dirs, session).some((call) => call.agent === agent && call.to > turnBegan)
  );
}

/** Git is started only if the turn ran a command. A formatter that writes the same bytes again has done no work. */
async function didWork(hook: HookContext, held: Lease[]): Promise<boolean> {
  const { ws, state } = hook;
  const calls = callsAfter(hook, state.turnBegan);
  const edited = new Set(calls.flatMap(({ file, unchanged }) => (file && !unchanged ? file : [])));
  const listed = calls.some(({ file }) => !file) ? await changedFiles(hook, held) : [];
  const issues = held.map(({ file }) => join(ws.dirs.root, file));
  const changed = calls.length ? noteContents(hook, [...edited, ...issues, ...listed]) : [];
  const inCommand = (time: number): boolean => commandsAt(calls, time).length > 0;
  state.worked ||=
    state.turn?.editedAt !== undefined ||
    (state.touchedPlan && calls.length > 0) ||
    held.some(({ since }) => inCommand(since)) ||
    changed.some((file) => edited.has(file) || inCommand(changeTime(file)));
  return state.worked;
}

export function turnWork(hook: HookContext, held: Lease[]): TurnWork {
  const { state } = hook;
  // A prompt may have interrupted a turn that had no stop, and a stop that waits for a subagent ends no turn.
  const since = Math.min(state.stoppedAt ?? 0, state.turnBegan ?? 0);
  return {
    called: once(() => state.worked || state.turn !== undefined || callsAfter(hook, since).length > 0),
    worked: once(() => didWork(hook, held)),
  };
}
