// The settings that `arm init --yes` chooses for a repository.

import { installCommand, scriptsLeftOut, testCommands } from '../checks/project-commands.ts';
import { namedTestFolders, TEST_GLOBS } from '../checks/test-files.ts';
import { reading } from '../files/errors.ts';
import { template } from '../files/packages.ts';
import { listFiles } from '../git/changes.ts';
import { defaultBranch, mainRemote } from '../git/default-branch.ts';
import { walkFiles } from '../issues/evidence/baseline.ts';
import { LOCK_FILES } from '../issues/model/dependency-files.ts';
import { differs } from '../issues/rules/rule.ts';
import { type Config, parseConfig } from '../issues/store/config.ts';
import { CONFIG } from '../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { BESIDE_CHECKOUT } from '../issues/store/worktrees-folder.ts';
import { NO_CHECK, watchFaults } from './doctor/check-faults.ts';

type FittedValue = string | string[] | boolean;

export type FittedSettings = Partial<Record<keyof Config, FittedValue>>;

interface Row {
  key: keyof Config;
  /** What the setting does, in a few words for the person. */
  meaning: string;
  /** Undefined leaves the setting alone. `earlier` has the rows above, with the person's answers. */
  fit(ws: Workspace, earlier: FittedSettings): FittedValue | undefined;
}

const COMPANIONS = [
  ...TEST_GLOBS,
  '*.{md,mdx,markdown,rst,adoc}',
  '**/{doc,docs}/**',
  '{README,CHANGELOG,CHANGES,HISTORY,NEWS}{,.txt}',
  '{.changeset,changelog.d,newsfragments}/**',
  ...LOCK_FILES,
];

function branchesToProtect(ws: Workspace): string[] | undefined {
  const remote = ws.dirs.checkout && mainRemote(repoOf(ws));
  if (!remote) return [];
  const branch = defaultBranch(repoOf(ws), remote);
  return branch ? [branch] : undefined;
}

const projectFiles = (ws: Workspace): string[] =>
  ws.dirs.checkout ? listFiles(repoOf(ws, ws.dirs.root)) : walkFiles(ws.dirs.root);

/** A single command is written as text, which earlier releases read too. */
export const asCheck = (commands: string[]): string | string[] | undefined =>
  commands.length > 1 ? commands : commands[0];

export const fittedChecks = ({ check }: FittedSettings): string[] =>
  [check].flat().filter((each): each is string => typeof each === 'string' && each !== '');

export const leftOutOf = (ws: Workspace, checks: string[]): string[] =>
  scriptsLeftOut(ws.dirs.root, projectFiles(ws), checks);

/** What the person should know of the check that `init` has chosen, or of there being none. */
export function checkAdvice(ws: Workspace, fitted: FittedSettings): string[] {
  const checks = fittedChecks(fitted);
  const leftOut = leftOutOf(ws, checks);
  const line = `check: [${[...checks, ...leftOut].map((each) => JSON.stringify(each)).join(', ')}]`;
  return [
    ...(fitted.check === undefined ? [`No test command was found. ${NO_CHECK}`] : []),
    ...[...watchFaults(ws.dirs.root, checks)].map(({ message, fix }) => `Warning: ${message}. ${fix}`),
    ...(leftOut.length
      ? [`Left out of the check: ${leftOut.join(', ')}. To add that, put this in ${CONFIG}:\n  ${line}`]
      : []),
  ];
}

const ROWS: Row[] = [
  {
    key: 'check',
    meaning: 'what must pass before any task is done',
    fit: (ws) => asCheck(testCommands(ws.dirs.root, projectFiles(ws))),
  },
  {
    key: 'setup',
    meaning: 'what prepares a fresh worktree',
    fit: (ws) => installCommand(ws.dirs.root, projectFiles(ws)),
  },
  { key: 'worktrees', meaning: "where agents work, out of your test runner's sight", fit: () => BESIDE_CHECKOUT },
  { key: 'protected_branches', meaning: 'where work cannot be finished', fit: branchesToProtect },
  {
    key: 'companions',
    meaning: 'files such as tests and docs, which no scope need name',
    fit: (ws) => [...COMPANIONS, ...namedTestFolders(projectFiles(ws))],
  },
  { key: 'quick_issues', meaning: 'whether a title is enough for a task with no parent', fit: () => true },
  { key: 'stop_gate', meaning: 'an agent is not sent back again once you have steered it', fit: () => 'until-steered' },
  { key: 'watch', meaning: "an agent's work is read even if it claims no issue", fit: () => 'sessions' },
  {
    key: 'refuse',
    meaning: 'the caveats that stop a task from being done',
    fit: () => ['nothing-changed', 'tests-weakened'],
  },
  { key: 'plan_gate', meaning: 'a submitted plan needs a goal, its files and a way to test it', fit: () => 'light' },
  {
    key: 'plan_check',
    meaning: 'the check must pass before a phase of a plan is complete',
    fit: (ws, earlier) => (earlier.check || ws.config.check ? true : undefined),
  },
];

/** `answers` take the place of what would be fitted. */
export function fitSettings(ws: Workspace, answers: FittedSettings = {}): FittedSettings {
  const fitted: FittedSettings = {};
  for (const { key, fit } of ROWS) {
    const value = answers[key] ?? fit(ws, fitted);
    if (value !== undefined) fitted[key] = value;
  }
  return fitted;
}

/** Those that would change a `config.md`, where it lacks them or has them as the template does. */
export function stillToSet(fitted: FittedSettings, configText: string): FittedSettings {
  const initial = parseConfig(template('config.md'));
  const given = configText ? reading(CONFIG, () => parseConfig(configText)) : initial;
  const isUntouched = (key: keyof Config): boolean => !(key in given) || !differs(given[key], initial[key]);
  const open = ROWS.filter(({ key }) => key in fitted && isUntouched(key) && differs(given[key], fitted[key]));
  return Object.fromEntries(open.map(({ key }) => [key, fitted[key]]));
}

function valueText(key: keyof Config, value: FittedValue | undefined): string {
  if (!Array.isArray(value)) return String(value);
  return key === 'companions' && value.length ? `${value.length} patterns` : value.join(', ') || 'none';
}

/** A line for each: `check: npm test (what must pass before any task is done)` */
export function describeSettings(settings: FittedSettings): string[] {
  const rows = ROWS.filter(({ key }) => key in settings);
  return rows.map(({ key, meaning }) => `${key}: ${valueText(key, settings[key])} (${meaning})`);
}
