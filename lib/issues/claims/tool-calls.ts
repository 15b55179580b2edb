// Each session's log of tool calls. Hooks append to it, and files' times are compared with it.
import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFolder } from '../../files/paths.ts';
import { remove } from '../../files/write.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { type Lease, type Role, roleInClaim } from './lease.ts';
import { readDetail } from './lease-files.ts';
import { allSessions, type ShellState } from './sessions.ts';

/** The time that one tool call took. One that took none only shows that the hooks are reporting. */
export interface CallSpan {
  from: number;
  to: number;
  /** The one file that it changed, by absolute path, if it was an edit. */
  file?: string;
  /** When that file's folder had last changed before the edit. */
  folderTime?: number;
  /** The edit left the text as it was. */
  unchanged?: boolean;
  /** The caller's role in each claim that it had a part in then, by `idKey`. A claim may change hands later. */
  roles?: Record<string, Role>;
  session?: string;
  /** The subagent that made it. */
  agent?: string;
  worker?: string;
  /** The checkout that the agent was in. */
  worktree?: string;
}

/** What is known of an agent's turn, apart from its calls. */
export interface Turn {
  /** The commit that was checked out at the first call. */
  head?: string;
  /** The same for the checkout that holds the store, and the stashes from before the turn's first use of one. */
  storeHead?: string;
  stashes?: string[];
  /** Only read: release 1414372 keeps a turn's calls here, and one may be under way at an upgrade. */
  spans?: CallSpan[];
  editedAt?: number;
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
  /** The commit that was checked out then, so that a prompt sees what the person has committed since the last stop. */
  headAtTurn?: string;
  /** When the gate last let it stop. */
  stoppedAt?: number;
  /** A stop has found that this turn changed something. */
  worked?: boolean;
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

function parseCall(line: string): CallSpan | undefined {
  try {
    const call: CallSpan = JSON.parse(line);
    return call.from <= call.to ? call : undefined;
  } catch {
    return undefined;
  }
}

/** A damaged line may have been any call, so it is read as a command that fills the time between its neighbours. */
function readLog(path: string): CallSpan[] {
  if (!existsSync(path)) return [];
  const calls: CallSpan[] = [];
  let followsDamage = false;
  for (const line of readFileSync(path, 'utf8').split('\n').filter(Boolean)) {
    const call = parseCall(line);
    if (call && followsDamage) calls.push({ ...call, file: undefined, from: calls.at(-1)?.to ?? 0 });
    if (call) calls.push(call);
    followsDamage = !call;
  }
  return calls;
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
  readLog(join(dirs.run, logOf(session))).filter(({ from, to }) => from < to);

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

const claimFile = (dirs: Dirs, id: string, ending: string): string =>
  join(dirs.run, 'claims', `${fileKey(idKey(id))}.${ending}`);
export const authorsPath = (dirs: Dirs, id: string): string => claimFile(dirs, id, 'authors');

/** Release 1414372 also leaves `calls` and `hold` for each claim. */
export function forgetCalls(dirs: Dirs, id: string): void {
  for (const ending of ['authors', 'calls', 'hold']) remove(claimFile(dirs, id, ending));
}

/** When the work of a claim began, which is before the lease if it has changed hands. */
export const workBegan = (dirs: Dirs, { id, since }: Lease): number => readDetail(dirs, id).began ?? since;

/** The calls since a claim's work began. */
export interface ClaimCalls {
  /** Those of its holders, their subagents, and whoever handed it out, with any that are still running. */
  own: CallSpan[];
  /** Those that show that a holder's hooks report. The calls of whoever handed the work out do not. */
  reports: CallSpan[];
  /** Everybody's that have ended. */
  all: CallSpan[];
}

export function claimCalls(dirs: Dirs, lease: Lease): ClaimCalls {
  const beforeUpgrade: (CallSpan & { byParent?: boolean })[] = readLog(claimFile(dirs, lease.id, 'calls'));
  const all = callsSince(dirs, workBegan(dirs, lease));
  const roleOf = ({ roles = {} }: CallSpan): Role | undefined => new Map(Object.entries(roles)).get(idKey(lease.id));
  const logged = all.filter(roleOf);
  const open = openCalls(dirs).filter(({ session, agent, worker = session ?? '' }) =>
    roleInClaim({ worker, session, agent }, lease),
  );
  return {
    own: [...beforeUpgrade, ...logged, ...open],
    reports: [
      ...beforeUpgrade.filter(({ byParent }) => !byParent),
      ...logged.filter((call) => roleOf(call) !== 'parent'),
    ],
    all,
  };
}
