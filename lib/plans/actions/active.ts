import { existsSync, statSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { ArmError, type Finding, findingsOf } from '../../files/errors.ts';
import { realPath, within } from '../../files/paths.ts';
import { textOf } from '../../files/text.ts';
import { listFiles } from '../../git/changes.ts';
import { walkFiles } from '../../issues/evidence/baseline.ts';
import { mainFileOf, planFileKind, subprojectOf } from '../../issues/model/plan-files.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { bindPlan, boundPlan } from '../layouts/bindings.ts';
import { FOREIGN_POINTER, layoutNamed, layoutOf, POINTER, taskListOf } from '../layouts/layouts.ts';
import { usualPlanFiles } from '../layouts/usual-files.ts';
import { isPlanFinished, type Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { allOrNothing, removePlanFile, undoKilledChange, writePlanFile } from './plan-files.ts';
import { noteCompletedPhases } from './ticked-phases.ts';

export function loadPlan(ws: Workspace, file: string): Plan | undefined {
  return readPlan(file, diskReader(ws.dirs.worktree));
}

/** The plans that are active by being there, newest first. */
export function presentPlanFiles(worktree: string): string[] {
  return usualPlanFiles(worktree, [layoutNamed('plan'), layoutNamed('task-plan')]);
}

/** The plans of the subprojects that a path is in, the nearest first. */
export function nearbyPlanFiles(worktree: string, path: string): string[] {
  const files: string[] = [];
  for (let folder = within(worktree, realPath(path)) || '.'; folder !== '.'; folder = posix.dirname(folder))
    files.push(...presentPlanFiles(join(worktree, folder)).map((file) => `${folder}/${file}`));
  return files.filter(subprojectOf);
}

export function allPlanFiles(ws: Workspace): string[] {
  undoKilledChange(ws);
  const { worktree, checkout } = ws.dirs;
  const known = checkout ? listFiles(repoOf(ws)) : walkFiles(worktree);
  // Git does not list the plans that it ignores.
  const found = [...known, ...usualPlanFiles(worktree), ...nearbyPlanFiles(worktree, ws.cwd ?? worktree)].filter(
    (file) => file.endsWith('.md') && mainFileOf(file) === file && planFileKind(file, () => textOf(worktree, file)),
  );
  // Where two plans have one ID, the first has it.
  const isTaskList = (file: string): number => Number(taskListOf({ layout: layoutOf(file).name }) !== undefined);
  return [...new Set([...presentPlanFiles(worktree), ...found.sort((a, b) => isTaskList(a) - isTaskList(b))])];
}

/** One plan that cannot be read hides none of the others. */
export function loadPlans(ws: Workspace, files = allPlanFiles(ws)): { plans: Plan[]; findings: Finding[] } {
  const plans: Plan[] = [];
  const findings = files.flatMap((file) =>
    findingsOf(() => {
      const plan = loadPlan(ws, file);
      if (plan) plans.push(plan);
      return [];
    }),
  );
  return { plans, findings };
}

function byPath(ws: Workspace, path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const inside = statSync(path).isDirectory() ? ['overview.md', '.plan/overview.md', 'task_plan.md', 'tasks.md'] : [''];
  const found = inside.map((name) => join(path, name)).find((each) => existsSync(each));
  return found && (within(ws.dirs.worktree, realPath(found)) ?? realPath(found));
}

/** A plan's main file by its ID, with or without the date, or by a path from `cwd`. */
function lookUp(ws: Workspace, name: string, cwd = ws.dirs.worktree): string | undefined {
  const idOf = (file: string): string => layoutOf(file).id(file);
  const byId = (files: string[]): string | undefined =>
    files.find((file) => idOf(file) === name) ??
    files.find((file) => idOf(file).replace(/^\d{4}-\d\d-\d\d-/, '') === name);
  const present = presentPlanFiles(ws.dirs.worktree);
  const root = present.filter((file) => file === '.plan/overview.md');
  const byTopic = (): string | undefined =>
    loadPlans(ws, root).plans.find(({ text }) => /^topic: *(.*?)\s*$/m.exec(text)?.[1] === name)?.file;
  return byId(present) ?? byTopic() ?? byPath(ws, resolve(cwd, name)) ?? byId(allPlanFiles(ws));
}

export function getPlan(ws: Workspace, name: string, cwd?: string): Plan {
  undoKilledChange(ws);
  const file = lookUp(ws, name, cwd);
  const plan = file && loadPlan(ws, file);
  if (plan) return plan;
  throw new ArmError('not-found', `There is no plan ${name}`, 'See `arm plan list`.');
}

/** An unfinished plan of the nearest subproject that has one: the one that a pointer names, or else the newest. */
function nearerPlanFile(ws: Workspace): string | undefined {
  const { worktree } = ws.dirs;
  const { plans } = loadPlans(ws, nearbyPlanFiles(worktree, ws.cwd ?? worktree));
  const unfinished = plans.filter((plan) => !isPlanFinished(plan));
  if (!unfinished[0]) return undefined;
  const folder = subprojectOf(unfinished[0].file);
  const pointed = [POINTER, folder + POINTER, folder + FOREIGN_POINTER].flatMap((pointer) => {
    const name = diskReader(worktree)(pointer)?.trim();
    return unfinished.filter(({ id, file }) => file === name || (id === name && pointer.startsWith(folder)));
  });
  return (pointed[0] ?? unfinished[0]).file;
}

/** `PLAN_ID`, the session's binding, a subproject's plan, the pointer file, then the only or newest unfinished plan. */
export function activePlan(ws: Workspace): Plan | undefined {
  const { worktree } = ws.dirs;
  undoKilledChange(ws);
  if (ws.env.PLAN_ID) return getPlan(ws, ws.env.PLAN_ID);
  const pointed = (pointer: string): string | undefined => {
    const name = diskReader(worktree)(pointer)?.trim();
    const file = name && lookUp(ws, name);
    return file && within(worktree, resolve(worktree, file));
  };
  const chosen = [
    () => boundPlan(ws),
    () => nearerPlanFile(ws),
    () => pointed(POINTER),
    () => pointed(FOREIGN_POINTER),
  ];
  for (const choose of chosen) {
    const file = choose();
    const plan = file && loadPlan(ws, file);
    if (plan) return plan;
  }
  const files = presentPlanFiles(worktree);
  const { plans } = loadPlans(ws, files);
  return plans.find((plan) => !isPlanFinished(plan)) ?? (files[0] ? loadPlan(ws, files[0]) : undefined);
}

export function requirePlan(ws: Workspace, name?: string, cwd?: string): Plan {
  const plan = name ? getPlan(ws, name, cwd) : activePlan(ws);
  if (plan) return plan;
  throw new ArmError(
    'not-found',
    'There is no active plan here',
    'Start one with `arm plan init`, or pick one with `arm plan use`.',
  );
}

/** In an agent session this binds that session alone. Otherwise it sets the pointer for the worktree. */
export function usePlan(ws: Workspace, plan: Plan): void {
  const { worktree } = ws.dirs;
  if (within(worktree, resolve(worktree, plan.file)) === undefined) {
    throw new ArmError('refused', `${plan.file} is outside this worktree`, 'Copy it here first.');
  }
  noteCompletedPhases(ws, plan);
  if (ws.actor().session) {
    bindPlan(ws, plan.file);
  } else if (plan.file.startsWith('.planning/')) {
    allOrNothing(ws, () => {
      removePlanFile(ws, POINTER);
      writePlanFile(ws, FOREIGN_POINTER, `${plan.id}\n`);
    });
  } else {
    writePlanFile(ws, POINTER, `${plan.file}\n`);
  }
}
