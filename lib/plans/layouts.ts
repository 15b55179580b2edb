import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { LayoutName } from './model.ts';

export type Journal = 'decisions' | 'errors' | 'findings' | 'progress';

/** One way of keeping a plan on disk. Paths are from the top of the worktree. */
export interface Layout {
  name: LayoutName;
  /** The main file of the plan that this file is part of, if it is part of one. */
  mainFile(file: string): string | undefined;
  id(main: string): string;
  /** The file of a journal. Without one, it is a section of the main file. */
  journal(main: string, kind: Journal): string | undefined;
  /** The main file for a new plan. `taken` says whether a path is in use. */
  newMainFile(name: string, date: string, taken: (file: string) => boolean): string;
}

const beside = (main: string, name: string): string => posix.join(posix.dirname(main), name);
const folderName = (main: string, root: string): string =>
  main.split('/').length > 2 ? posix.basename(posix.dirname(main)) : root;

/** The folder of `.plan/findings.md` or `.plan/plans/2026-01-05-auth/overview.md` */
const PLAN_FOLDER = /^(\.plan(?:\/plans\/[^/]+)?)\/(?!plans\/|archive\/|\.active_plan)/;

/** `task_plan.md`, `.planning/auth/progress.md` */
const TASK_PLAN_FILE = /^(\.planning\/[^/]+\/)?(task_plan|findings|progress)\.md$/;

/** `auth.plan.md`, `docs/auth.notes.md` */
const NAMED_PLAN_FILE = /^(?!\.plan\/).+\.(plan|notes|output)\.md$/;

/** `docs/auth-state.md`, `worklog/auth-execution-plan.md` */
const STATE_FILE = /^(docs|worklog)\/[^/]+-(state|execution-plan)\.md$/;

export const LAYOUTS: Layout[] = [
  {
    name: 'plan',
    mainFile(file) {
      const folder = PLAN_FOLDER.exec(file)?.[1];
      return folder && `${folder}/overview.md`;
    },
    id: (main) => folderName(main, '.plan'),
    journal: (main, kind) => beside(main, `${kind}.md`),
    newMainFile: (name, date, taken) =>
      taken('.plan/overview.md') ? `.plan/plans/${date}-${name}/overview.md` : '.plan/overview.md',
  },
  {
    name: 'task-plan',
    mainFile: (file) => (TASK_PLAN_FILE.test(file) ? beside(file, 'task_plan.md') : undefined),
    id: (main) => folderName(main, 'task_plan'),
    journal: (main, kind) => (kind === 'findings' || kind === 'progress' ? beside(main, `${kind}.md`) : undefined),
    newMainFile: (name, date, taken) =>
      taken('task_plan.md') ? `.planning/${date}-${name}/task_plan.md` : 'task_plan.md',
  },
  {
    name: 'named',
    mainFile: (file) => (NAMED_PLAN_FILE.test(file) ? file.replace(/\w+\.md$/, 'plan.md') : undefined),
    id: (main) => posix.basename(main, '.plan.md'),
    journal: (main, kind) =>
      kind === 'findings' || kind === 'progress' ? main.replace(/plan\.md$/, 'notes.md') : undefined,
    newMainFile: (name) => `${name}.plan.md`,
  },
  {
    name: 'state',
    mainFile: (file) => (STATE_FILE.test(file) ? file : undefined),
    id: (main) => posix.basename(main, '.md').replace(/-(state|execution-plan)$/, ''),
    journal: () => undefined,
    newMainFile: (name) => `docs/${name}-state.md`,
  },
];

export function layoutNamed(name: LayoutName): Layout {
  return LAYOUTS.find((layout) => layout.name === name) as Layout;
}

/** The layout of a main file. A file that was named on purpose may be anywhere, so its name alone decides. */
export function layoutOf(main: string): Layout {
  if (posix.basename(main) === 'overview.md') return layoutNamed('plan');
  if (main.endsWith('task_plan.md')) return layoutNamed('task-plan');
  return layoutNamed(main.endsWith('.plan.md') ? 'named' : 'state');
}

export function mainFileOf(file: string): string | undefined {
  return LAYOUTS.map((layout) => layout.mainFile(file)).find(Boolean);
}

/** Under `run/`. */
export const BINDINGS = 'plan-bindings.json';
export const POINTER = '.plan/.active_plan';
export const FOREIGN_POINTER = '.planning/.active_plan';

/** What makes a worktree one with plans, and changes when a plan comes or goes. */
export const PLAN_MARKER_PATHS = ['.plan/', '.plan/plans', POINTER, 'task_plan.md', '.planning/', FOREIGN_POINTER];

export function hasPlans(worktree: string): boolean {
  return ['.plan/', 'task_plan.md', '.planning/'].some((name) => existsSync(join(worktree, name)));
}

export function attestationFile(main: string): string {
  return beside(main, `.${posix.basename(main, '.md')}.attestation`);
}
