import { join } from 'node:path';
import type { ProcessMark } from '../../../files/processes.ts';
import { readState, remove, writeState } from '../../../files/write.ts';
import { type Dirs, runPath } from '../../../issues/store/dirs.ts';
import { forgetRun, type RunOptions } from '../state.ts';
import type { Undertaking } from './shortcuts.ts';
import type { CycleCounts, Verdict } from './verdict.ts';

export interface GoOptions {
  goal?: string;
  cycles: number;
  reportEvery: number;
  run: RunOptions;
}

export interface GoState {
  owner: ProcessMark;
  options: GoOptions;
  history: CycleCounts[];
  cost: number;
  /** The ID of the issue that the goal became. */
  goalIssue?: string;
  undertaking?: Undertaking;
  verdict?: Verdict;
  ended?: boolean;
}

/** The name under which `go` is asked to stop. */
export const GO = 'go';

export function readGo(dirs: Dirs): GoState | undefined {
  const state = readState<GoState>(join(dirs.run, 'go.json'));
  return Array.isArray(state?.history) && state.options ? (state as GoState) : undefined;
}

export function saveGo(dirs: Dirs, state: GoState): void {
  writeState(runPath(dirs, 'go.json'), state);
}

export function forgetGo(dirs: Dirs): void {
  remove(join(dirs.run, 'go.json'));
  forgetRun(dirs, { id: GO });
}
