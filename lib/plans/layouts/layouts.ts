import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { OWN_PATHS, PLAN_MARKERS, type PlanPaths, TASK_LIST_PATHS } from '../../issues/model/plan-files.ts';
import type { LayoutName, OwnLayoutName, TaskListName } from '../model/plan.ts';

export type Journal = 'decisions' | 'errors' | 'findings' | 'progress';

/** One way of keeping a plan on disk. Paths are from the top of the worktree. */
export interface Layout extends PlanPaths {
  name: LayoutName;
  id(main: string): string;
  /** The file of a journal. Without one, it is a section of the main file. */
  journal(main: string, kind: Journal): string | undefined;
}

interface OwnLayout extends Layout {
  name: OwnLayoutName;
  /** The main file for a new plan. `taken` says whether a path is in use. */
  newMainFile(name: string, date: string, taken: (file: string) => boolean): string;
}

export interface TaskListLayout extends Layout {
  name: TaskListName;
  /** The files beside the list that say what it is for, the best first. */
  background: string[];
}

const beside = (main: string, name: string): string => posix.join(posix.dirname(main), name);
/** `auth` for `.planning/auth/task_plan.md`, and `shop` for `shop/.plan/overview.md`. */
const folderName = (main: string, root: string): string =>
  main.split('/').findLast((name, at, all) => at < all.length - 1 && name !== '.plan') ?? root;

export const OWN_LAYOUTS: OwnLayout[] = [
  {
    name: 'plan',
    ...OWN_PATHS.plan,
    id: (main) => folderName(main, '.plan'),
    journal: (main, kind) => beside(main, `${kind}.md`),
    newMainFile: (name, date, taken) =>
      taken('.plan/overview.md') ? `.plan/plans/${date}-${name}/overview.md` : '.plan/overview.md',
  },
  {
    name: 'task-plan',
    ...OWN_PATHS['task-plan'],
    id: (main) => folderName(main, 'task_plan'),
    journal: (main, kind) => (kind === 'findings' || kind === 'progress' ? beside(main, `${kind}.md`) : undefined),
    newMainFile: (name, date, taken) =>
      taken('task_plan.md') ? `.planning/${date}-${name}/task_plan.md` : 'task_plan.md',
  },
  {
    name: 'named',
    ...OWN_PATHS.named,
    id: (main) => posix.basename(main, '.plan.md'),
    journal: (main, kind) =>
      kind === 'findings' || kind === 'progress' ? main.replace(/plan\.md$/, 'notes.md') : undefined,
    newMainFile: (name) => `${name}.plan.md`,
  },
  {
    name: 'state',
    ...OWN_PATHS.state,
    id: (main) => posix.basename(main, '.md').replace(/-(state|execution-plan)$/, ''),
    journal: () => undefined,
    newMainFile: (name) => `docs/${name}-state.md`,
  },
];

/** A list keeps its journals in its one file. */
function taskList(name: TaskListName, background: string[]): TaskListLayout {
  return { name, ...TASK_LIST_PATHS[name], background, journal: () => undefined };
}

/** Kiro comes before spec-kit, whose place is the end of Kiro's. */
const TASK_LISTS = [
  taskList('kiro', ['requirements.md', 'bugfix.md', 'design.md']),
  taskList('openspec', ['proposal.md', 'design.md']),
  taskList('spec-kit', ['spec.md', 'plan.md']),
  taskList('superpowers', []),
];

export const LAYOUTS: Layout[] = [...OWN_LAYOUTS, ...TASK_LISTS];

export function layoutNamed(name: OwnLayoutName): OwnLayout {
  return OWN_LAYOUTS.find((layout) => layout.name === name) as OwnLayout;
}

/** The layout of a plan that belongs to another tool. Such a plan counts only where somebody chose it. */
export function taskListOf({ layout }: { layout: LayoutName }): TaskListLayout | undefined {
  return TASK_LISTS.find(({ name }) => name === layout);
}

/** The layout of a main file. A file that was named on purpose may be anywhere, so its name alone decides. */
export function layoutOf(main: string): Layout {
  if (posix.basename(main) === 'overview.md') return layoutNamed('plan');
  if (main.endsWith('task_plan.md')) return layoutNamed('task-plan');
  if (main.endsWith('.plan.md')) return layoutNamed('named');
  return TASK_LISTS.find((layout) => layout.mainFile(main)) ?? layoutNamed('state');
}

/** Under `run/`. */
export const BINDINGS = 'plan-bindings.json';
export const POINTER = '.plan/.active_plan';
export const FOREIGN_POINTER = '.planning/.active_plan';

/** What makes a worktree one with plans, and changes when a plan comes or goes. */
export const PLAN_MARKER_PATHS = [...PLAN_MARKERS, '.plan/plans', POINTER, FOREIGN_POINTER];

export function hasPlans(worktree: string): boolean {
  return PLAN_MARKERS.some((name) => existsSync(join(worktree, name)));
}

export function attestationFile(main: string): string {
  return beside(main, `.${posix.basename(main, '.md')}.attestation`);
}
