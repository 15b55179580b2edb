// Where a session's changes are kept between looks: one record for each checkout that it works in.
import { join, relative, sep } from 'node:path';
import type { Caveat } from '../../diff/caveat.ts';
import { listFolder } from '../../files/paths.ts';
import { readState, writeState } from '../../files/write.ts';
import { type Dirs, fileKey } from '../store/dirs.ts';
import type { Baseline, Step } from './baseline.ts';

/** Changes of the session to one file, with nobody else's in between. */
export interface OwnStep extends Step {
  /** A second version that went into it, such as the other side of a merge. What that one had is not the session's. */
  other?: string;
}

export interface SessionRecord {
  /** The commit that was checked out at the first look. */
  start?: string;
  /** The checkout at the last look. */
  seen: Baseline;
  at: number;
  /** That look came just before a git command that rewrites files. */
  beforeGit?: boolean;
  /** By path, the oldest step first. */
  steps: [path: string, OwnStep[]][];
}

const inSession = (dirs: Dirs, session: string, name: string): string =>
  join(dirs.run, 'sessions', fileKey(session), name);

export const recordPath = (dirs: Dirs, session: string, dir: string): string =>
  join(inSession(dirs, session, 'work'), fileKey(`./${relative(dirs.root, dir)}`));

/** Where a test file is copied after the session's edit, in case a person or a formatter changes it before a look. */
export const editedCopyPath = (dirs: Dirs, session: string, file: string): string =>
  join(inSession(dirs, session, 'edited'), ...relative(dirs.root, file).split(sep).map(fileKey));

export function readRecord(path: string): SessionRecord | undefined {
  const { seen, at, steps, ...rest } = readState<SessionRecord>(path) ?? {};
  return seen?.dirty && at && Array.isArray(steps) ? { ...rest, seen, at, steps } : undefined;
}

export function watchedCheckouts(dirs: Dirs, session: string): string[] {
  const folder = inSession(dirs, session, 'work');
  return listFolder(folder).flatMap((name) => readRecord(join(folder, name))?.seen.dir ?? []);
}

/** The weakened tests that the agent has been told of, and when its changes were last read for them. */
interface Told {
  at: number;
  facts: Caveat[];
}

export function readTold(dirs: Dirs, session: string): Told {
  return { at: 0, facts: [], ...readState<Told>(inSession(dirs, session, 'told')) };
}

export function writeTold(dirs: Dirs, session: string, told: Told): void {
  writeState(inSession(dirs, session, 'told'), told);
}
