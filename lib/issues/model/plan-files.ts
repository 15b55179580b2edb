// Where each layout keeps a plan. `plans/layouts/` adds how one is written. Paths are from the top of the worktree.

export interface PlanPaths {
  /** Where its main files usually are. A `*` stands for a folder's name, or for the start of a file's. */
  places: string[];
  /** The main file of the plan that this file is part of, if it is part of one. */
  mainFile(file: string): string | undefined;
  /** Its files that have a journal, as patterns for git's attributes. */
  journals?: string[];
}

/** The folder of `.plan/findings.md` or `.plan/plans/2026-01-05-auth/overview.md` */
const PLAN_FOLDER = /^(\.plan(?:\/plans\/[^/]+)?)\/(?!plans\/|archive\/|\.active_plan)/;

/** `task_plan.md`, `.planning/auth/progress.md` */
const TASK_PLAN_FILE = /^(\.planning\/[^/]+\/)?(task_plan|findings|progress)\.md$/;

/** `auth.plan.md`, `docs/auth.notes.md` */
const NAMED_PLAN_FILE = /^(?!\.plan\/).+\.(plan|notes|output)\.md$/;

/** `docs/auth-state.md`, `worklog/auth-execution-plan.md` */
const STATE_FILE = /^(docs|worklog)\/[^/]+-(state|execution-plan)\.md$/;

const STATE_PLACES = [
  'docs/*-state.md',
  'docs/*-execution-plan.md',
  'worklog/*-state.md',
  'worklog/*-execution-plan.md',
];

export const OWN_PATHS = {
  plan: {
    places: ['.plan/overview.md', '.plan/plans/*/overview.md'],
    mainFile(file) {
      const folder = PLAN_FOLDER.exec(file)?.[1];
      return folder && `${folder}/overview.md`;
    },
    journals: ['/.plan/**/*.md'],
  },
  'task-plan': {
    places: ['task_plan.md', '.planning/*/task_plan.md'],
    mainFile: (file) => (TASK_PLAN_FILE.test(file) ? file.replace(/\w+\.md$/, 'task_plan.md') : undefined),
    journals: ['task_plan', 'findings', 'progress'].flatMap((name) => [`/${name}.md`, `/.planning/*/${name}.md`]),
  },
  named: {
    places: ['', 'docs/', 'plans/', 'docs/plans/', '.cursor/plans/'].map((folder) => `${folder}*.plan.md`),
    mainFile: (file) => (NAMED_PLAN_FILE.test(file) ? file.replace(/\w+\.md$/, 'plan.md') : undefined),
    journals: ['*.plan.md', '*.notes.md'],
  },
  state: {
    places: STATE_PLACES,
    mainFile: (file) => (STATE_FILE.test(file) ? file : undefined),
    journals: STATE_PLACES.map((place) => `/${place}`),
  },
} satisfies Record<string, PlanPaths>;

/** OpenSpec moves a change here when it is finished. */
const ARCHIVED_CHANGE = /(?:^|\/)openspec\/changes\/archive\//;

/** A list is one file. In a monorepo, its `place` may be inside a package. */
function taskList(place: string): PlanPaths & { id(main: string): string } {
  const pattern = new RegExp(`(?:^|/)${place.replaceAll('.', '\\.').replace('*', '([^/]+)')}$`);
  return {
    places: [place],
    mainFile: (file) => (pattern.test(file) && !ARCHIVED_CHANGE.test(file) ? file : undefined),
    id: (main) => pattern.exec(main)?.[1] ?? main,
  };
}

export const TASK_LIST_PATHS = {
  kiro: taskList('.kiro/specs/*/tasks.md'),
  openspec: taskList('openspec/changes/*/tasks.md'),
  'spec-kit': taskList('specs/*/tasks.md'),
  superpowers: taskList('docs/superpowers/plans/*.md'),
};

/** A worktree with one of these has plans. All that is in the folders, such as an archive, belongs to plans. */
export const PLAN_MARKERS = ['.plan/', 'task_plan.md', '.planning/'];

const mainFileIn = (table: Record<string, PlanPaths>, file: string): string | undefined =>
  Object.values(table)
    .map((paths) => paths.mainFile(file))
    .find(Boolean);

/** What stands before the first of the markers in a path. */
const BEFORE_MARKER = /^((?:[^/]+\/)*?)(?:\.plan\/|\.planning\/|task_plan\.md$)/;
/** A plan in `templates/` or `test/fixtures/` is a project's content, which nobody is carrying out. */
const SAMPLES = /(?:^|\/)(?:templates?|examples?|(?:__)?fixtures?(?:__)?|testdata|node_modules)\//;

/** `shop/` for `shop/.planning/login/task_plan.md`. It is empty for the top, and for a file that is in no plan. */
export function subprojectOf(file: string): string {
  const folder = BEFORE_MARKER.exec(file)?.[1] ?? '';
  return SAMPLES.test(folder) ? '' : folder;
}

/** By the name alone. */
export function mainFileOf(file: string): string | undefined {
  const folder = subprojectOf(file);
  const main = mainFileIn(OWN_PATHS, file.slice(folder.length));
  return main ? folder + main : mainFileIn(TASK_LIST_PATHS, file);
}

/** What a plan says, and a page about an app's state does not. */
const PLAN_CONTENT = [
  /^[#*> -]*(?:current |overall )?status\W+(?:planning|running|in.progress|active|paused|waiting|blocked|completed?|done)\b/im,
  /^[#*> -]*(?:next[ _](?:actions?|checkpoint)|current[ _](?:step|phase))\**[ \t]*(?::|$)/im,
  /^[#*> -]+(?:\[.\] )?(?:phase|milestone) \d/im,
  /^#+ (?:goal|plan|progress|steps|tasks|phases|milestones)\b[\s\S]*^[ \t]*[-*] \[.\] /im,
];

/** `read` is asked only about a name that a doc may have too, such as `docs/app-state.md`. */
export function planFileKind(file: string, read: (file: string) => string): 'own' | 'task-list' | undefined {
  if (BEFORE_MARKER.exec(file)?.[1] === subprojectOf(file)) return 'own';
  if (!mainFileIn(OWN_PATHS, file)) return mainFileIn(TASK_LIST_PATHS, file) ? 'task-list' : undefined;
  if (!STATE_FILE.test(file)) return 'own';
  const text = read(file);
  return PLAN_CONTENT.some((sign) => sign.test(text)) ? 'own' : undefined;
}
