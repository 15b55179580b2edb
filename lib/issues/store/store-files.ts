import { join } from 'node:path';
import { ReadError, reading } from '../../files/errors.ts';
import { realPath, within } from '../../files/paths.ts';
import { readText, type TextFile } from '../../files/text.ts';
import type { Dirs } from './dirs.ts';

/** The real path of a store file. A link that leads out of the store is neither read nor written. */
export function storePath(dirs: Dirs, file: string): string {
  const path = realPath(join(dirs.root, file));
  if (within(realPath(dirs.store), path) !== undefined) return path;
  throw new ReadError('a symlink leads out of the store', 'Replace the link with the real file or folder.');
}

export function readStoreFile(dirs: Dirs, file: string): TextFile | undefined {
  return reading(file, () => readText(storePath(dirs, file)));
}

export function storeTextIfReadable(dirs: Dirs, file: string): string | undefined {
  try {
    return readStoreFile(dirs, file)?.text;
  } catch {
    return undefined;
  }
}
