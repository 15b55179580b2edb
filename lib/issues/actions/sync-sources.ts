import { join } from 'node:path';
import { explain } from '../../files/errors.ts';
import { checkSize } from '../../files/text.ts';
import { writeScratch } from '../../files/write.ts';
import { syncEntry, unfinishedCiting } from '../evidence/changed-specs.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import {
  fingerprint,
  isAsRecorded,
  listSources,
  localContent,
  MAX_SOURCE_BYTES,
  type Source,
} from '../store/source-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { addLogEntry } from './note.ts';
import { citing, getSource, sourceDiff, updateSource } from './sources.ts';
import { inTransaction } from './transaction.ts';

export interface Synced {
  id: string;
  status: 'OK' | 'UPDATED' | 'FAILED';
  cited_by: string[];
  error?: string;
}

/** Where the last fetched content of an address is kept for workers to read. */
export function fetchedCopy(dirs: Dirs, source: Source): string {
  return join(dirs.run, 'sources', `${fileKey(source.id)}.txt`);
}

async function download(url: string, timeout: number): Promise<Uint8Array> {
  const response = await fetch(url, { signal: AbortSignal.timeout(timeout) });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const reader = response.body?.getReader();
  const chunks: Uint8Array[] = [];
  try {
    for (let size = 0, next = await reader?.read(); next?.value; next = await reader?.read()) {
      size += next.value.length;
      checkSize(size, MAX_SOURCE_BYTES);
      chunks.push(next.value);
    }
  } finally {
    await reader?.cancel().catch(() => {});
  }
  return Buffer.concat(chunks);
}

async function currentContent({ dirs }: Workspace, source: Source, timeout: number): Promise<Uint8Array> {
  if (source.type === 'filesystem') {
    const local = localContent(dirs.root, source.url);
    if (local) return local;
    throw new Error(`${source.url} is missing`);
  }
  const content = await download(source.url, timeout);
  runPath(dirs);
  writeScratch(fetchedCopy(dirs, source), content);
  return content;
}

/** Takes each source's present content as the one that issues are written against. A failure keeps the old. */
export async function syncSources(ws: Workspace, ids: string[], timeout = 30_000): Promise<Synced[]> {
  const results: Synced[] = [];
  for (const source of ids.length ? ids.map((id) => getSource(ws.dirs, id)) : listSources(ws.dirs)) {
    const { id } = source;
    try {
      const content = await currentContent(ws, source, timeout);
      const status = source.fingerprint && !isAsRecorded(source, content) ? 'UPDATED' : 'OK';
      const entry =
        status === 'UPDATED' && [`${syncEntry(source)}(${source.url})`, ...sourceDiff(ws, source)].join('\n');
      inTransaction(ws, ({ store }) => {
        // First, so that a failure leaves the change still to be reported.
        if (entry) for (const issue of unfinishedCiting(store, source)) addLogEntry(ws, issue, entry);
        updateSource(ws, source, { fingerprint: fingerprint(content) });
        results.push({ id, status, cited_by: citing(store, source).map((issue) => issue.id) });
      });
    } catch (error) {
      results.push({ id, status: 'FAILED', cited_by: [], error: explain((error as Error).cause ?? error).message });
    }
  }
  return results;
}
