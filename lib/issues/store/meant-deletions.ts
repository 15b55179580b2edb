// The store files that were deleted on purpose and not pushed yet. Without this list, `arm sync` only asks again.
import { join } from 'node:path';
import { readState, writeState } from '../../files/write.ts';
import { type Dirs, runPath } from './dirs.ts';

const FILE = 'deleted.json';

export function meantDeletions(dirs: Dirs): string[] {
  return readState<{ files: string[] }>(join(dirs.run, FILE))?.files ?? [];
}

export function markDeletionsMeant(dirs: Dirs, files: string[]): void {
  if (files.length) writeState(runPath(dirs, FILE), { files: [...new Set([...meantDeletions(dirs), ...files])] });
}

/** A mark counts for one deletion, and not for a later file of the same name. */
export function keepMeantDeletions(dirs: Dirs, stillToPush: Set<string>): void {
  const marked = meantDeletions(dirs);
  const files = marked.filter((file) => stillToPush.has(file));
  if (files.length < marked.length) writeState(runPath(dirs, FILE), { files });
}
