// The issues that a session finished or set aside. A command, an edit and a subagent all leave the same record.
import { join } from 'node:path';
import { ifWritable, readState, writeState } from '../../files/write.ts';
import { type Issue, isDelivered, type Status } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import type { Workspace } from '../store/workspace.ts';

export interface Ending {
  at: number;
  /** The checkout that the session was in. */
  dir: string;
  /** As it was written, since `git switch` may put another version in the file before the turn ends. */
  issue: Issue;
}

const nameOf = (session: string): string => join('sessions', fileKey(session), 'endings');

export function readEndings(dirs: Dirs, session: string | undefined): Ending[] {
  const endings = session && readState<{ endings: Ending[] }>(join(dirs.run, nameOf(session)))?.endings;
  return Array.isArray(endings) ? endings : [];
}

/** A later move replaces the record, so an issue that is released and claimed again has none. It needs the store's lock. */
export function noteEnding(ws: Workspace, from: Status | undefined, issue: Issue): void {
  const { session } = ws.actor();
  const { status } = issue;
  if (!session || !from || from === status || (from === 'done' && status === 'merged')) return;
  const known = readEndings(ws.dirs, session);
  const endings = known.filter((each) => each.issue.id !== issue.id);
  if (from === 'in-progress' || status === 'blocked' || isDelivered(issue))
    endings.push({ at: ws.now(), dir: ws.dirs.worktree, issue });
  if (endings.length || known.length) ifWritable(() => writeState(runPath(ws.dirs, nameOf(session)), { endings }));
}
