import { lstatSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { COARSE_TICK_MS } from '../claims/tool-calls.ts';

/** The kernel stamps files from a clock that lags by up to one tick. */
export const TICK_MS = 10;

export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

/**
 * When a path last changed. No program can set this time, and a rename moves it too. A deleted file has only its
 * nearest folder's, which is the latest that it can have gone.
 */
export function changeTime(path: string): number {
  return statOf(path)?.ctimeMs ?? (dirname(path) === path ? 0 : changeTime(dirname(path)));
}

export function isDuring({ from, to }: { from: number; to: number }, time: number): boolean {
  const lag = time % 1000 === 0 ? COARSE_TICK_MS : TICK_MS;
  return from < to && time >= from - lag && time <= to;
}

export const isSince = (from: number, time: number): boolean => isDuring({ from, to: Number.POSITIVE_INFINITY }, time);
