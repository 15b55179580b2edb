// Runs and locks whose process cannot be seen from here. They count as live until the person says otherwise.
import { join } from 'node:path';
import { declareOwnerEnded, lockOwner } from '../../files/lock.ts';
import { listFolder } from '../../files/paths.ts';
import { describeOutOfSight, isOutOfSight, type ProcessMark } from '../../files/processes.ts';
import type { Dirs } from '../../issues/store/dirs.ts';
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
