import { statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../files/paths.ts';
import { readState, remove, writeState } from '../files/write.ts';
import type { Actor } from './actor.ts';
import { fileKey, type Place, runPath } from './place.ts';

/** The part of an agent's state that commands need. Hooks keep more in the same file. */
export interface ShellState {
  agent?: string;
  /** The shell command that the agent is running now. */
  shell?: { command: string; at: number };
}

/** A command that the person declined never reports its end. */
const SHELL_MS = 30 * 60_000;
const KEPT_MS = 30 * 86_400_000;

const folderOf = (session: string): string => join('sessions', fileKey(session));
const nameOf = (who: Pick<Actor, 'session' | 'agent'>): string =>
  join(folderOf(who.session ?? 'none'), `${fileKey(who.agent ?? 'main')}.json`);

export function readSession<State extends ShellState>(
  place: Place,
  who: Pick<Actor, 'session' | 'agent'>,
): Partial<State> {
  return readState<State>(join(place.run, nameOf(who))) ?? {};
}

export function writeSession(place: Place, who: Pick<Actor, 'session' | 'agent'>, state: ShellState): void {
  writeState(runPath(place, nameOf(who)), { ...state, agent: who.agent });
}

export function forgetOldSessions(place: Place, now: number): void {
  for (const name of listFolder(join(place.run, 'sessions'))) {
    const folder = join(place.run, 'sessions', name);
    if (now - (statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? now) > KEPT_MS) remove(folder);
  }
}

/** The agents of a session that are in a shell command now. */
export function runningShells(place: Place, session: string, now: number): { agent?: string; command: string }[] {
  const folder = join(place.run, folderOf(session));
  return listFolder(folder).flatMap((name) => {
    const { agent, shell } = (name.endsWith('.json') && readState<ShellState>(join(folder, name))) || {};
    return shell && now - shell.at < SHELL_MS ? [{ agent, command: shell.command }] : [];
  });
}

/**
 * A shell never learns which subagent started it, but the hook that saw the command left word. This finds
 * the agents whose running command best matches these arguments; `undefined` stands for the parent.
 */
export function likelyCallers(place: Place, session: string, args: string[], now: number): (string | undefined)[] {
  const scored = runningShells(place, session, now)
    .map(({ agent, command }) => ({ agent, words: new Set(command.split(/[\s;&|()"'`=]+/)) }))
    .filter(({ words }) => words.has(args[0] ?? ''))
    .map(({ agent, words }) => ({ agent, score: args.filter((arg) => words.has(arg)).length }));
  const best = Math.max(...scored.map(({ score }) => score));
  return scored.filter(({ score }) => score === best).map(({ agent }) => agent);
}

export function allSessions<State extends ShellState>(place: Place): Partial<State>[] {
  const root = join(place.run, 'sessions');
  return listFolder(root).flatMap((session) =>
    listFolder(join(root, session)).flatMap((name) => readState<State>(join(root, session, name)) ?? []),
  );
}
