import { parseDocument } from '../../files/frontmatter.ts';
import { type LogEntry, readBody } from '../model/body.ts';
import type { Dirs } from '../store/dirs.ts';
import { isWaiting } from './lease.ts';
import { readDetail, readLeases } from './lease-files.ts';

/** Completes a file's log. After `git stash`, the claim's entries and any new note are only in its record in `run/`. */
export function withWaitingNotes(dirs: Dirs): (file: string, log: LogEntry[]) => LogEntry[] {
  const waiting = readLeases(dirs)?.filter(isWaiting);
  return (file, log) => {
    const lease = waiting?.find((each) => each.file === file);
    const record = lease && readDetail(dirs, lease.id).accepted;
    if (!record) return log;
    const inFile = new Set(log.map((entry) => JSON.stringify(entry)));
    return [...log, ...readBody(parseDocument(record)).log.filter((entry) => !inFile.has(JSON.stringify(entry)))];
  };
}
