import { join } from 'node:path';
import { listFolder } from '../../files/paths.ts';
import { readState, writeState } from '../../files/write.ts';
import type { Actor } from '../model/actor.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';

/** The part of an agent's state that commands need. Hooks keep more in the same file. */
export interface ShellState {
  session?: string;
  agent?: string;
  /** The shell command that the agent is running now, and the settings when it began. */
  shell?: { command: string; at: number; config?: string };
  /** The time of its last edit to each of the latest files, by absolute path. */
  edited?: Record<string, number>;
}

/** A command that the person declined never reports its end. */
const SHELL_MS = 30 * 60_000;

const folderOf = (session: string): string => join('sessions', fileKey(session));
const nameOf = (who: Pick<Actor, 'session' | 'agent'>): string =>
  join(folderOf(who.session ?? 'none'), `${fileKey(who.agent ?? 'main')}.json`);

export function readSession<State extends ShellState>(
  dirs: Dirs,
  who: Pick<Actor, 'session' | 'agent'>,
): Partial<State> {
  return readState<State>(join(dirs.run, nameOf(who))) ?? {};
}

export function writeSession(dirs: Dirs, who: Pick<Actor, 'session' | 'agent'>, state: ShellState): void {
  writeState(runPath(dirs, nameOf(who)), { ...state, session: who.session, agent: who.agent });
}

/** The agents that are in a shell command now, of one session or of all. */
export function runningShells(dirs: Dirs, session: string | undefined, now: number): ShellState[] {
  return allSessions(dirs, session).filter(({ shell }) => shell && now - shell.at < SHELL_MS);
}

export function allSessions<State extends ShellState>(dirs: Dirs, only?: string): Partial<State>[] {
  const root = join(dirs.run, 'sessions');
  return (only ? [fileKey(only)] : listFolder(root)).flatMap((session) =>
    listFolder(join(root, session))
      .filter((name) => name.endsWith('.json'))
      .flatMap((name) => readState<State>(join(root, session, name)) ?? []),
  );
}
