import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { LayoutName, OwnLayoutName, TaskListName } from '../model/plan.ts';

export type Journal = 'decisions' | 'errors' | 'findings' | 'progress';

/** One way of keeping a plan on disk. Paths are from the top of the worktree. */
export interface Layout {
  name: LayoutName;
  /** The main file of the plan that this file is part of, if it is part of one. */
  mainFile(file: string): string | undefined;
  id(main: string): string;
  /** The file of a journal. Without one, it is a section of the main file. */
  journal(main: string, kind: Journal): string | undefined;
  /** Where its main files usually are. A `*` stands for a folder's name, or for the start of a file's. */
  places: string[];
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

export const OWN_LAYOUTS: OwnLayout[] = [
  {
    name: 'plan',
    places: ['.plan/overview.md', '.plan/plans/*/overview.md'],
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
    places: ['task_plan.md', '.planning/*/task_plan.md'],
    mainFile: (file) => (TASK_PLAN_FILE.test(file) ? beside(file, 'task_plan.md') : undefined),
    id: (main) => folderName(main, 'task_plan'),
    journal: (main, kind) => (kind === 'findings' || kind === 'progress' ? beside(main, `${kind}.md`) : undefined),
    newMainFile: (name, date, taken) =>
      taken('task_plan.md') ? `.planning/${date}-${name}/task_plan.md` : 'task_plan.md',
  },
  {
    name: 'named',
    places: ['', 'docs/', 'plans/', 'docs/plans/', '.cursor/plans/'].map((folder) => `${folder}*.plan.md`),
    mainFile: (file) => (NAMED_PLAN_FILE.test(file) ? file.replace(/\w+\.md$/, 'plan.md') : undefined),
    id: (main) => posix.basename(main, '.plan.md'),
    journal: (main, kind) =>
      kind === 'findings' || kind === 'progress' ? main.replace(/plan\.md$/, 'notes.md') : undefined,
    newMainFile: (name) => `${name}.plan.md`,
  },
  {
    name: 'state',
    places: ['docs/*-state.md', 'docs/*-execution-plan.md', 'worklog/*-state.md', 'worklog/*-execution-plan.md'],
    mainFile: (file) => (STATE_FILE.test(file) ? file : undefined),
    id: (main) => posix.basename(main, '.md').replace(/-(state|execution-plan)$/, ''),
    journal: () => undefined,
    newMainFile: (name) => `docs/${name}-state.md`,
  },
];

/** A list is one file, which holds its journals too. In a monorepo, its `place` may be inside a package. */
function taskList(name: TaskListName, place: string, background: string[]): TaskListLayout {
  const pattern = new RegExp(`(?:^|/)${place.replaceAll('.', '\\.').replace('*', '([^/]+)')}$`);
  return {
    name,
    places: [place],
    background,
    mainFile: (file) => (pattern.test(file) && !ARCHIVED_CHANGE.test(file) ? file : undefined),
    id: (main) => pattern.exec(main)?.[1] ?? main,
    journal: () => undefined,
  };
}

/** OpenSpec moves a change here when it is finished. */
const ARCHIVED_CHANGE = /(?:^|\/)openspec\/changes\/archive\//;

/** Kiro comes before spec-kit, whose place is the end of Kiro's. */
const TASK_LISTS = [
  taskList('kiro', '.kiro/specs/*/tasks.md', ['requirements.md', 'bugfix.md', 'design.md']),
  taskList('openspec', 'openspec/changes/*/tasks.md', ['proposal.md', 'design.md']),
  taskList('spec-kit', 'specs/*/tasks.md', ['spec.md', 'plan.md']),
  taskList('superpowers', 'docs/superpowers/plans/*.md', []),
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
