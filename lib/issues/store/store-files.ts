import { join } from 'node:path';
import { ReadError, reading } from '../../files/errors.ts';
import { realPath, within } from '../../files/paths.ts';
import { readText, type TextFile } from '../../files/text.ts';
import type { Place } from './dirs.ts';

/** The real path of a store file. A link that leads out of the store is neither read nor written. */
export function storePath(place: Place, file: string): string {
  const path = realPath(join(place.root, file));
  if (within(realPath(place.store), path) !== undefined) return path;
  throw new ReadError('a symlink leads out of the store', 'Replace the link with the real file or folder.');
}

export function readStoreFile(place: Place, file: string): TextFile | undefined {
  return reading(file, () => readText(storePath(place, file)));
}

export function textOrNothing(place: Place, file: string): string | undefined {
  try {
    return readStoreFile(place, file)?.text;
  } catch {
    return undefined;
  }
}
