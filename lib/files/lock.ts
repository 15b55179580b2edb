import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { ArmError, errorCode } from './errors.ts';
import { formatDuration } from './format.ts';
import { load } from './packages.ts';
import {
  describeOutOfSight,
  isOutOfSight,
  isReallyRunning,
  isRunning,
  markProcess,
  OUT_OF_SIGHT_FIX,
  type ProcessMark,
} from './processes.ts';
import { readState, remove, sleep, writeState } from './write.ts';

/** How long a lock stands with no owner on record. An owner signs it at once. */
const ORPHAN_MS = 10_000;
const WAIT_MS = 60_000;
/** How long an owner that cannot be seen may leave a long lock unrefreshed before its waiters give up. */
const LONG_WAIT_MS = 600_000;

const held = new Set<string>();

/** The copies of signal-exit in a process count their handlers here, and end it only if the count is right. */
type WithSignalExit = NodeJS.Process & { __signal_exit_emitter__?: { count: number } };

/**
 * proper-lockfile loads signal-exit, whose handlers cannot run during synchronous work: Ctrl-C would be put off until
 * after the wait and the write. They are taken off again, since the next process breaks a dead owner's lock anyway.
 */
function loadLockfile(): typeof import('proper-lockfile') {
  const added: [NodeJS.Signals, () => void][] = [];
  // Without a handler, SIGXFSZ would kill the process where a write should fail with its cause.
  const note = (name: string | symbol, handler: () => void): void => {
    if (/^SIG(?!XFSZ)/.test(String(name))) added.push([name as NodeJS.Signals, handler]);
  };
  process.on('newListener', note);
  const lockfile = load('proper-lockfile');
  process.off('newListener', note);
  for (const [name, handler] of added) process.off(name, handler);
  const shared = (process as WithSignalExit).__signal_exit_emitter__;
  if (shared && added.length) shared.count--;
  return lockfile;
}

function acquire(path: string, stale: number): (() => void) | undefined {
  try {
    const options = { lockfilePath: path, realpath: false, stale, update: 2000, onCompromised: () => {} };
    return loadLockfile().lockSync(path, options);
  } catch (error) {
    if (errorCode(error) === 'ELOCKED') return undefined;
    throw error;
  }
}

export function lockOwner(path: string): Partial<ProcessMark> | undefined {
  return readState<ProcessMark>(`${path}.owner`);
}

/** How long ago the lock was taken or refreshed. Synchronous work never refreshes it, so age proves no death. */
function lockAge(path: string): number {
  const stat = statSync(path, { throwIfNoEntry: false });
  return stat ? Date.now() - stat.mtimeMs : 0;
}

/** A lock whose owner cannot be seen from here is never abandoned, since that owner may live. */
export function isAbandoned(path: string): boolean {
  const owner = lockOwner(path);
  const isOld = lockAge(path) > ORPHAN_MS;
  const running = isOld ? isReallyRunning(owner) : isRunning(owner);
  // An owner that released and then ended has removed its mark, so the mark is read again.
  if (running !== undefined) return !running && lockOwner(path)?.pid === owner?.pid;
  return isOld && !isOutOfSight(owner);
}

/** Removes a lock on the person's word that its owner, who cannot be seen from here, has ended. */
export function declareOwnerEnded(path: string): void {
  const owner = lockOwner(path);
  if (!isOutOfSight(owner)) return;
  writeState(`${path}.owner`, { ...owner, ended: true });
  breakAbandoned(path);
}

/** Waiting does not help if the owner is dead, and only the person can know that. */
function refuseIfSilent(path: string, patience: number): void {
  const owner = lockOwner(path);
  const age = lockAge(path);
  if (!owner || age <= patience || !isOutOfSight(owner)) return;
  const message = `${path} has been locked for ${formatDuration(age)} by ${describeOutOfSight(owner)}`;
  throw new ArmError('held', message, OUT_OF_SIGHT_FIX);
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
    refuseIfSilent(path, WAIT_MS);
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
    refuseIfSilent(path, LONG_WAIT_MS);
    await new Promise((resolve) => setTimeout(resolve, 10 + Math.random() * 40));
    release = tryLock(path);
  }
  try {
    return await work();
  } finally {
    release();
  }
}
