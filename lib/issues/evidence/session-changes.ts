// Which tool call made a file's last change, from the file's time and the sessions' logs.
import { dirname } from 'node:path';
import { type CallSpan, callsSince, openCalls, sessionCalls } from '../claims/tool-calls.ts';
import type { Dirs } from '../store/dirs.ts';
import { changeTime, isDuring, statOf } from './change-times.ts';

/** How long after an edit its hook may note it. */
const EDIT_NOTED_MS = 2000;

export const commandsAt = (calls: CallSpan[], time: number): CallSpan[] =>
  calls.filter((call) => !call.file && isDuring(call, time));

/** The edit that left a file with this time. Of two in quick succession, it is the first to end after it. */
export function editAt(calls: CallSpan[], file: string, time: number): CallSpan | undefined {
  return calls.find(
    (call) => call.file === file && isDuring({ from: Math.min(call.from, call.to - EDIT_NOTED_MS), to: call.to }, time),
  );
}

/** A deleted file has only its folder's time. An edit of a neighbour moves that, and knows what it was before. */
export function lastChange(file: string, calls: CallSpan[]): number {
  let time = changeTime(file);
  if (statOf(file)) return time;
  for (const call of calls.toReversed()) {
    const isNeighbour = call.file && call.file !== file && dirname(call.file) === dirname(file);
    if (isNeighbour && isDuring(call, time)) time = call.folderTime ?? time;
  }
  return time;
}

/**
 * Tells, for an absolute path, whether the session or a subagent of it made the last change: with an edit tool, or
 * during a shell or MCP call. The logs are read once, so keep the function for all the files of one look.
 */
export function changedBySession(dirs: Dirs, session: string): (file: string) => boolean {
  const open = openCalls(dirs, session);
  const first = sessionCalls(dirs, session)[0] ?? open[0];
  const calls = first ? [...callsSince(dirs, first.from), ...open] : [];
  const nearby = calls.filter((call) => call.session === session || call.worktree === dirs.worktree);
  return (file) => {
    const time = lastChange(file, calls);
    // One session's `sed` ran during another's `npm test`: the command that began last gets the change.
    const [command] = commandsAt(nearby, time).sort((a, b) => b.from - a.from);
    return (editAt(calls, file, time) ?? command)?.session === session;
  };
}
