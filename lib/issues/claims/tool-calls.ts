// When the tool calls under a claim ran. Hooks append to the record, and the gate compares files' times with it.
import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFolder } from '../../files/paths.ts';
import { remove } from '../../files/write.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { allSessions, type ShellState } from './sessions.ts';

/** The time that one tool call took. One that took none only shows that the hooks are reporting. */
export interface CallSpan {
  from: number;
  to: number;
  /** The one file that it changed, by absolute path, if it was an edit. */
  file?: string;
  /** When that file's folder had last changed before the edit. */
  folderTime?: number;
  /** It was made by whoever handed the work out, so it does not show that the worker's hooks report. */
  byParent?: boolean;
  session?: string;
  /** The subagent that made it. */
  agent?: string;
  worker?: string;
  /** The checkout that the agent was in. */
  worktree?: string;
}

/** An agent's calls since the person last spoke. */
export interface Turn {
  /** The calls that may have changed any file. */
  spans: CallSpan[];
  editedAt?: number;
  /** The commit that was checked out at the first call. */
  head?: string;
  /** The same for the checkout that holds the store, and the stashes from before the turn's first use of one. */
  storeHead?: string;
  stashes?: string[];
}

/** What an agent's state holds about its calls. */
export interface CallState {
  worker?: string;
  /** When its running shell command began, and the first command that it left in the background this turn. */
  callingSince?: number;
  backgroundSince?: number;
  editing?: Omit<CallSpan, 'to'>;
  lastEventAt?: number;
  turn?: Turn;
  turnBegan?: number;
  /** Only read: the release marks a turn with work this way, and one may be under way at an upgrade. */
  worked?: boolean;
}

const callsPath = (dirs: Dirs, id: string): string => join(dirs.run, 'claims', `${fileKey(idKey(id))}.calls`);
export const authorsPath = (dirs: Dirs, id: string): string => callsPath(dirs, id).replace(/calls$/, 'authors');
export const lastHoldPath = (dirs: Dirs, id: string): string => callsPath(dirs, id).replace(/calls$/, 'hold');

/** One write to the end of a file needs no lock. */
export function recordSpan(dirs: Dirs, id: string, span: CallSpan): void {
  const path = callsPath(dirs, id);
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, `${JSON.stringify(span)}\n`);
}

export function forgetCalls(dirs: Dirs, id: string): void {
  remove(callsPath(dirs, id));
  remove(authorsPath(dirs, id));
  remove(lastHoldPath(dirs, id));
}

/** Undefined when the record is missing or damaged, and so cannot show that a change was made between calls. */
export function readSpans(dirs: Dirs, id: string): CallSpan[] | undefined {
  try {
    const lines = readFileSync(callsPath(dirs, id), 'utf8').split('\n').filter(Boolean);
    const spans: CallSpan[] = lines.map((line) => JSON.parse(line));
    return spans.every(({ from, to }) => from <= to) ? spans : undefined;
  } catch {
    return undefined;
  }
}

/** Some file systems keep whole seconds, and FAT only every other one. */
export const COARSE_TICK_MS = 2000;

const LOG = 'calls.jsonl';
/** No shell command runs longer, so one that is still open has been interrupted. */
const LONGEST_CALL_MS = 30 * 60_000;

const logOf = (session = 'none'): string => join('sessions', fileKey(session), LOG);

/** One write to the end of a file needs no lock. The line break comes first, so a write that is cut off spoils no other. */
export function logCall(dirs: Dirs, call: CallSpan): void {
  const path = runPath(dirs, logOf(call.session));
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, `\n${JSON.stringify(call)}`);
}

function readLog(path: string): CallSpan[] {
  if (!existsSync(path)) return [];
  return readFileSync(path, 'utf8')
    .split('\n')
    .flatMap((line) => {
      try {
        const call: CallSpan = JSON.parse(line);
        return call.from <= call.to ? call : [];
      } catch {
        return [];
      }
    });
}

/** The commands that are still running, in one session or in all. They are logged when they end. */
export function openCalls(dirs: Dirs, only?: string): CallSpan[] {
  return allSessions<ShellState & CallState>(dirs, only).flatMap(({ session, agent, worker, ...state }) =>
    [state.callingSince, state.backgroundSince].flatMap((from) =>
      from === undefined ? [] : { from, to: from + LONGEST_CALL_MS, session, agent, worker },
    ),
  );
}

/** The calls of a session and its subagents that have ended, in that order. */
export const sessionCalls = (dirs: Dirs, session: string | undefined): CallSpan[] =>
  readLog(join(dirs.run, logOf(session)));

/** The calls of every session that ended at or after a time. */
export function callsSince(dirs: Dirs, time: number): CallSpan[] {
  const root = join(dirs.run, 'sessions');
  return listFolder(root)
    .map((name) => join(root, name, LOG))
    .filter((path) => existsSync(path) && statSync(path).mtimeMs + COARSE_TICK_MS >= time)
    .flatMap(readLog)
    .filter(({ to }) => to >= time)
    .sort((a, b) => a.to - b.to);
}
