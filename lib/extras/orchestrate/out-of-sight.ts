// Runs and locks whose process cannot be seen from here. They count as live until the person says otherwise.
import { join } from 'node:path';
import { declareOwnerEnded, lockOwner } from '../../files/lock.ts';
import { listFolder } from '../../files/paths.ts';
import { describeOutOfSight, isOutOfSight, OUT_OF_SIGHT_FIX, type ProcessMark } from '../../files/processes.ts';
import { type Dirs, STORE } from '../../issues/store/dirs.ts';
import type { HealthCheck } from '../../setup/doctor/diagnose.ts';
import { readGo, saveGo } from './go/state.ts';
import { readRuns, saveRun } from './state.ts';

export interface OutOfSight {
  /** `run k3x9a`, `merge.lock` */
  name: string;
  owner: string;
  declareEnded(): void;
}

function ofRun<State extends { owner: ProcessMark; ended?: boolean }>(
  name: string,
  state: State | undefined,
  save: (state: State) => void,
): OutOfSight[] {
  if (!state || state.ended || !isOutOfSight(state.owner)) return [];
  const declareEnded = (): void => save({ ...state, owner: { ...state.owner, ended: true } });
  return [{ name, owner: describeOutOfSight(state.owner), declareEnded }];
}

function ofLock(dirs: Dirs, name: string): OutOfSight[] {
  const path = join(dirs.run, name);
  const owner = lockOwner(path);
  if (!owner || !isOutOfSight(owner)) return [];
  return [{ name, owner: describeOutOfSight(owner), declareEnded: () => declareOwnerEnded(path) }];
}

export function findOutOfSight(dirs: Dirs): OutOfSight[] {
  const locks = listFolder(dirs.run).filter((name) => /(^|\.)lock$/.test(name));
  return [
    ...ofRun('`arm go`', readGo(dirs), (state) => saveGo(dirs, state)),
    ...readRuns(dirs).flatMap((run) => ofRun(`run ${run.id}`, run, (state) => saveRun(dirs, state))),
    ...locks.flatMap((name) => ofLock(dirs, name)),
  ];
}

export const UNSEEN_OWNER_CHECK: HealthCheck = {
  id: 'unseen-owner',
  severity: 'warning',
  explanation: 'The process of a run or lock cannot be seen from here, so it counts as live until `arm stop --ended`.',
  *check({ dirs }) {
    for (const { name, owner } of findOutOfSight(dirs))
      yield { file: `${STORE}/run`, message: `the owner of ${name} is ${owner}`, fix: OUT_OF_SIGHT_FIX };
  },
};
