import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { slug, timestamp } from '../../files/format.ts';
import { listFolder } from '../../files/paths.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { unbindAll } from '../layouts/bindings.ts';
import { FOREIGN_POINTER, POINTER, taskListOf } from '../layouts/layouts.ts';
import { isPlanFinished, type Plan } from '../model/plan.ts';
import { diskReader, planFiles } from '../reader/read.ts';
import { sealFiles } from '../seal/read.ts';
import { allOrNothing, movePlanFile, removeIfEmpty, removePlanFile } from './plan-files.ts';

const SHARED = ['plans', 'archive', '.active_plan'];

/** Removes the pointers and the bindings that make a plan the active one. */
export function forgetPlan(ws: Workspace, plan: Plan): void {
  const { worktree } = ws.dirs;
  for (const pointer of [POINTER, FOREIGN_POINTER]) {
    if (![plan.file, plan.id].includes(diskReader(worktree)(pointer)?.trim() ?? '')) continue;
    removePlanFile(ws, pointer);
    removeIfEmpty(join(worktree, posix.dirname(pointer)));
  }
  unbindAll(ws, plan.file);
}

/**
 * Moves a plan and all its files under `.plan/archive/`, and returns that folder. Another tool's task list only stops
 * being active, and its own folder is returned.
 */
export function archivePlan(ws: Workspace, plan: Plan, force = false): string {
  if (!force && !isPlanFinished(plan)) {
    throw new ArmError(
      'refused',
      `The plan is ${plan.status}, not complete`,
      'Finish it, or add --force to put it away unfinished.',
    );
  }
  const { worktree } = ws.dirs;
  const exists = (file: string): boolean => existsSync(join(worktree, file));
  return allOrNothing(ws, () => {
    if (taskListOf(plan)) {
      forgetPlan(ws, plan);
      return posix.dirname(plan.file);
    }
    const today = timestamp(ws.now()).slice(0, 10);
    const datedName = /^\d{4}-/.test(plan.id) ? plan.id : `${today}-${slug(plan.title) || 'plan'}`;
    const name = `.plan/archive/${datedName}`;
    let target = name;
    for (let number = 2; exists(target); number++) target = `${name}-${number}`;
    const folder = posix.dirname(plan.file);
    const ownsFolder = /(^|\/)\.plan(ning)?(\/|$)/.test(folder);
    const inFolder = listFolder(join(worktree, folder))
      .filter((each) => !SHARED.includes(each))
      .map((each) => `${folder}/${each}`);
    const files = ownsFolder ? inFolder : [...planFiles(worktree, plan), ...sealFiles(ws, plan)].filter(exists);
    for (const file of [...files.filter((each) => each !== plan.file), plan.file])
      movePlanFile(ws, file, `${target}/${posix.basename(file)}`);
    if (ownsFolder) for (const emptied of [folder, '.plan/plans']) removeIfEmpty(join(worktree, emptied));
    forgetPlan(ws, plan);
    return target;
  });
}
