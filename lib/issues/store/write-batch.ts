import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { reading } from '../../files/errors.ts';
import { readState, remove, writeText } from '../../files/write.ts';
import { type Dirs, runPath } from './dirs.ts';
import { forgetFiles } from './file-sightings.ts';
import { markDeletionsMeant } from './meant-deletions.ts';
import { checkReadable } from './readable.ts';
import { storePath } from './store-files.ts';
import { withStoreLock } from './store-lock.ts';

/** Store files to create, with their text, and store files to delete. */
export interface Batch {
  create: [file: string, text: string][];
  remove: string[];
}

const JOURNAL = 'batch.json';

function carryOut(dirs: Dirs, batch: Partial<Batch>, written: string[] = []): void {
  for (const [file, text] of batch.create ?? []) {
    const path = reading(file, () => storePath(dirs, file));
    if (existsSync(path)) continue;
    writeText(path, text);
    written.push(path);
  }
  forgetFiles(dirs, batch.remove ?? []);
  markDeletionsMeant(dirs, batch.remove ?? []);
  for (const file of batch.remove ?? []) remove(reading(file, () => storePath(dirs, file)));
}

/** All or nothing: the batch is first written down whole, so the next reader can finish it. It needs the lock. */
export function writeBatch(dirs: Dirs, batch: Batch): void {
  if (!batch.create.length && !batch.remove.length) return;
  for (const [file, text] of batch.create) checkReadable(file, text);
  const journal = runPath(dirs, JOURNAL);
  const written: string[] = [];
  writeText(journal, JSON.stringify(batch));
  try {
    carryOut(dirs, batch, written);
  } catch (error) {
    written.forEach(remove);
    throw error;
  } finally {
    remove(journal);
  }
}

/** Finishes the batch of a process that was killed half-way. */
export function finishBatch(dirs: Dirs): void {
  const journal = join(dirs.run, JOURNAL);
  if (!existsSync(journal)) return;
  withStoreLock(dirs, () => {
    carryOut(dirs, readState<Batch>(journal) ?? {});
    remove(journal);
  });
}
