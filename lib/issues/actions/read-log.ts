import { parseDocument } from '../../files/frontmatter.ts';
import { withWaitingNotes } from '../claims/waiting-notes.ts';
import { type LogEntry, readBody } from '../model/body.ts';
import { getIssue, type Store } from '../model/issue-index.ts';
import { readableName } from '../model/readable-name.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { withSuccessors } from './decisions.ts';

export interface LogFilter {
  id?: string;
  worker?: string;
  /** In milliseconds since 1970. */
  since?: number;
}

/** An entry is found by its worker as stored or as shown, with or without the subagent, and by its slot. */
export function namesIn({ worker = '', slot }: Partial<LogEntry>): (string | undefined)[] {
  return [slot, ...[worker, readableName(worker)].flatMap((name) => [name, name.split('/')[0]])];
}

/** Oldest first. */
export function readLog(
  ws: Workspace,
  store: Store,
  { id, worker, since = 0 }: LogFilter = {},
): (LogEntry & { issue: string })[] {
  const byWorker = (entry: LogEntry): boolean => !worker || namesIn(entry).includes(worker);
  const complete = withWaitingNotes(ws.dirs);
  const marked = withSuccessors(ws.dirs);
  return (id === undefined ? store.issues : [getIssue(store, id)])
    .flatMap((issue) => {
      const text = storeTextIfReadable(ws.dirs, issue.file) ?? '';
      const log = /^## +log/im.test(text) ? readBody(parseDocument(text)).log : [];
      return marked(issue.id, complete(issue.file, log)).map((entry) => ({ issue: issue.id, ...entry }));
    })
    .filter((entry) => byWorker(entry) && Date.parse(entry.time) >= since)
    .sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
}
