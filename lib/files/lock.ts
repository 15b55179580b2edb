import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { ArmError, errorCode } from './errors.ts';
import { load } from './packages.ts';
import { isRunning, markProcess, type ProcessMark } from './processes.ts';
import { readState, remove, sleep, writeState } from './write.ts';

/** How long a lock stands when nothing says whether its owner lives. */
const ORPHAN_MS = 10_000;
const WAIT_MS = 60_000;

const held = new Set<string>();

function acquire(path: string, stale: number): (() => void) | undefined {
  try {
    const options = { lockfilePath: path, realpath: false, stale, update: 2000, onCompromised: () => {} };
    return load('proper-lockfile').lockSync(path, options);
  } catch (error) {
    if (errorCode(error) === 'ELOCKED') return undefined;
    throw error;
  }
}

export function lockOwner(path: string): Partial<ProcessMark> | undefined {
  return readState<ProcessMark>(`${path}.owner`);
}

export function isAbandoned(path: string): boolean {
  const owner = lockOwner(path);
  const running = isRunning(owner);
  // An owner that released and then ended has removed its mark, so the mark is read again.
  if (running !== undefined) return !running && lockOwner(path)?.pid === owner?.pid;
  const stat = statSync(path, { throwIfNoEntry: false });
  return stat !== undefined && Date.now() - stat.mtimeMs > ORPHAN_MS;
}

/**
 * proper-lockfile lets two waiters both take over a stale lock, and calls a busy owner stale. So its
 * takeover is switched off, and a dead owner's lock is removed by one waiter at a time, who looks again first.
 */
export function breakAbandoned(path: string): void {
  if (!isAbandoned(path)) return;
  const release = acquire(`${path}.break`, ORPHAN_MS);
  if (!release) return;
  try {
    if (!isAbandoned(path)) return;
    remove(`${path}.owner`);
    remove(path);
  } finally {
    release();
  }
}

/** Takes the lock if it is free, and returns the function that releases it. */
export function tryLock(path: string): (() => void) | undefined {
  mkdirSync(dirname(path), { recursive: true });
  breakAbandoned(path);
  const unlock = acquire(path, Number.MAX_SAFE_INTEGER);
  if (!unlock) return undefined;
  const release = (): void => {
    remove(`${path}.owner`);
    unlock();
  };
  try {
    writeState(`${path}.owner`, markProcess(process.pid));
  } catch (error) {
    release();
    throw error;
  }
  return release;
}

/** Runs synchronous work under a lock. Calls may nest. */
export function withLock<T>(path: string, work: () => T): T {
  if (held.has(path)) return work();
  const deadline = Date.now() + WAIT_MS;
  let release = tryLock(path);
  for (let tries = 1; !release; tries++) {
    if (Date.now() > deadline) {
      const owner = lockOwner(path)?.pid ?? 'unknown';
      throw new ArmError('held', `${path} is locked by process ${owner}`, 'Wait for it or end it, then try again.');
    }
    sleep(2 + Math.random() * Math.min(tries * 10, 100));
    release = tryLock(path);
  }
  held.add(path);
  try {
    return work();
  } finally {
    held.delete(path);
    release();
  }
}

/** For work that takes a while. It waits for as long as the owner lives. */
export async function withLongLock<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  let release = tryLock(path);
  while (!release) {
    await new Promise((resolve) => setTimeout(resolve, 10 + Math.random() * 40));
    release = tryLock(path);
  }
  try {
    return await work();
  } finally {
    release();
  }
}
