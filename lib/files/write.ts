import {
  closeSync,
  fchmodSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorCode } from './errors.ts';
import { randomName } from './hash.ts';
import { listFolder, realPath } from './paths.ts';
import { type Encoding, encode, UTF8 } from './text.ts';

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Windows refuses a rename while a scanner or an editor has the target open, usually for a moment. */
export function rename(from: string, to: string): void {
  for (let tries = 1; ; tries++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const busy = process.platform === 'win32' && ['EPERM', 'EBUSY', 'EACCES'].includes(errorCode(error) ?? '');
      if (!busy || tries === 10) throw error;
      sleep(tries * 20);
    }
  }
}

const temporaryPrefix = (path: string): string => `.${basename(path).slice(0, 60)}.`;

/** Removes what killed writes of a file left beside it. The caller has the lock that its writers take. */
export function clearTemporaries(path: string): void {
  const prefix = temporaryPrefix(path);
  for (const name of listFolder(dirname(path)))
    if (name.startsWith(prefix) && /^\w{8}\.tmp$/.test(name.slice(prefix.length))) remove(join(dirname(path), name));
}

function replaceAtomically(path: string, content: string | Uint8Array, durable: boolean): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `${temporaryPrefix(path)}${randomName(8)}.tmp`);
  const mode = durable ? statSync(path, { throwIfNoEntry: false })?.mode : undefined;
  try {
    const descriptor = openSync(temporary, 'wx');
    try {
      writeFileSync(descriptor, content);
      if (mode !== undefined) fchmodSync(descriptor, mode);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    rename(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Replaces a user's file in one step, keeping its mode and any symlink that leads to it. */
export function writeBytes(path: string, content: Uint8Array): void {
  replaceAtomically(realPath(path), content, true);
}

export function writeText(path: string, text: string, encoding: Encoding = UTF8): void {
  writeBytes(path, encode(text, encoding));
}

/** Replaces a file that can be rebuilt, so it is not synced. */
export function writeScratch(path: string, content: string | Uint8Array): void {
  replaceAtomically(path, content, false);
}

export function writeState(path: string, value: object): void {
  writeScratch(path, JSON.stringify(value));
}

/** For a write that only spares later work. A sandbox or a full disk makes reading slower, not impossible. */
export function ifWritable(write: () => void): void {
  try {
    write();
  } catch {
    // The next reader works it out again.
  }
}

/** Reads what `writeState` wrote. A missing or damaged file is the same as none. */
export function readState<T extends object>(path: string): Partial<T> | undefined {
  try {
    const value: unknown = JSON.parse(readFileSync(path, 'utf8'));
    return value && typeof value === 'object' && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function remove(path: string): void {
  rmSync(path, { force: true, recursive: true });
}
