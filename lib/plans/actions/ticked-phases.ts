// In a task list, ticking the last box of a phase completes it, so `plan advance` comes when the plan has moved on
// already. To tell that from an advance over open boxes, this remembers how far the plan was when it was last asked.

import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { readState, writeState } from '../../files/write.ts';
import { runPath } from '../../issues/store/dirs.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { currentPhase, type Plan, unticked } from '../model/plan.ts';
import { isTaskList } from './task-list-edits.ts';

const stateName = ({ dirs }: Workspace, plan: Plan): string =>
  join('plans', `${sha256(join(dirs.worktree, plan.file)).slice(0, 16)}.phases.json`);

const completed = ({ phases }: Plan): number => phases.filter(({ status }) => status === 'complete').length;

export function noteCompletedPhases(ws: Workspace, plan: Plan): void {
  if (isTaskList(plan)) writeState(runPath(ws.dirs, stateName(ws, plan)), { completed: completed(plan) });
}

/** Whether ticks have completed a phase since, and nothing of the next one is done yet. */
export function movedOnByTicks(ws: Workspace, plan: Plan): boolean {
  const phase = currentPhase(plan);
  if (!isTaskList(plan) || (phase && (phase.status !== 'pending' || !unticked(phase.boxes).length))) return false;
  const noted = readState<{ completed: number }>(join(ws.dirs.run, stateName(ws, plan)));
  return completed(plan) > (noted?.completed ?? 0);
}
