import { join } from 'node:path';
import type { ProcessMark } from '../../files/processes.ts';
import { readState, remove, writeState } from '../../files/write.ts';
import { type Place, runPath } from '../../issues/store/dirs.ts';
import { forgetRun, type RunOptions } from '../state.ts';
import type { Counts, Verdict } from './judge.ts';

export interface GoOptions {
  cycles: number;
  reportEvery: number;
  run: RunOptions;
}

export interface GoState {
  owner: ProcessMark;
  options: GoOptions;
  history: Counts[];
  cost: number;
  verdict?: Verdict;
  ended?: boolean;
}

/** The name under which `go` is asked to stop. */
export const GO = 'go';

export function readGo(place: Place): GoState | undefined {
  const state = readState<GoState>(join(place.run, 'go.json'));
  return Array.isArray(state?.history) && state.options ? (state as GoState) : undefined;
}

export function saveGo(place: Place, state: GoState): void {
  writeState(runPath(place, 'go.json'), state);
}

export function forgetGo(place: Place): void {
  remove(join(place.run, 'go.json'));
  forgetRun(place, { id: GO });
}
