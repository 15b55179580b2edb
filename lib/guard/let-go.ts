// The claims and plans that the Stop gate has given up on. They are kept apart from a session, which `/clear` replaces.
import { join } from 'node:path';
import { readState, writeState } from '../files/write.ts';
import { type Dirs, runPath } from '../issues/store/dirs.ts';

const FILE = 'let-go.json';
const KEYS_KEPT = 200;

export function readLetGo(dirs: Dirs): string[] {
  const keys = readState<{ keys: string[] }>(join(dirs.run, FILE))?.keys;
  return Array.isArray(keys) ? keys : [];
}

/** It takes no lock: a lost write costs one more turn of holds. */
export function recordLetGo(dirs: Dirs, keys: string[]): void {
  const known = readLetGo(dirs);
  const added = keys.filter((key) => !known.includes(key));
  if (added.length) writeState(runPath(dirs, FILE), { keys: [...known, ...added].slice(-KEYS_KEPT) });
}
