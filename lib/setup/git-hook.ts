// Which pre-commit hook runs `arm validate`, and with what command.
import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { realPath, within } from '../files/paths.ts';
import { hooksFolder } from '../git/index-file.ts';
import { STORE } from '../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { type Fault, repairable } from './fault.ts';
import { execArmFromGit, SAY_NOT_FOUND, staleTarget } from './find-install.ts';
import { requireGit } from './git-info-files.ts';
import {
  addBlock,
  moveAside,
  mustMoveAside,
  ourLine,
  removeBlock,
  requireRoomAside,
  takesShellLine,
  wasRenamed,
} from './pre-commit-file.ts';
import type { Step } from './steps.ts';

interface PreCommit {
  path: string;
  /** Who else has the file: nobody, whoever clones the project, or this person's other repositories. */
  reach: 'clone' | 'project' | 'elsewhere';
}

const ADD_BY_HAND = 'Add `arm validate` to that hook yourself.';

/** Husky writes `.husky/_/` anew at each install. What is there runs the project's script in the folder above. */
function isHuskyOutput(folder: string): boolean {
  return basename(folder) === '_' && (basename(dirname(folder)) === '.husky' || existsSync(join(folder, 'h')));
}

/** The hook that our block belongs in, and the others of this repository that hold one. */
function findHooks(ws: Workspace, commonDir: string): { active: PreCommit; misplaced: PreCommit[] } {
  const { root } = ws.dirs;
  const hookIn = (folder: string): PreCommit => {
    const real = realPath(folder);
    const path = join(real, 'pre-commit');
    if (within(commonDir, real) !== undefined) return { path, reach: 'clone' };
    return { path, reach: within(root, real) === undefined ? 'elsewhere' : 'project' };
  };
  const folder = resolve(root, hooksFolder(repoOf(ws, root)));
  const active = hookIn(isHuskyOutput(folder) ? dirname(folder) : folder);
  const others = [...new Set([folder, join(commonDir, 'hooks')])].map(hookIn);
  const misplaced = others.filter(({ path, reach }) => path !== active.path && reach !== 'elsewhere' && ourLine(path));
  return { active, misplaced };
}

/**
 * A commit of code alone is not held up. A hook that may be committed holds no path of this machine, and lets a
 * person who has no Armature commit.
 */
function validateLine({ reach }: PreCommit): string {
  const onlyCode = `{ test ! -f ${STORE}/.git && git diff --cached --quiet -- ${STORE} .plan; }`;
  const isCommitted = reach === 'project';
  const withoutArm = isCommitted ? 'exit 0' : `${SAY_NOT_FOUND}; exit 1`;
  return `${onlyCode} || (${execArmFromGit('validate', isCommitted)}; ${withoutArm}) || exit 1`;
}

function whyNotOurs({ path, reach }: PreCommit): string | undefined {
  if (reach === 'elsewhere') return `core.hooksPath is ${dirname(path)}, which other repositories may use`;
  if (reach === 'project' && !takesShellLine(path)) return `${path} is the project's, and is no plain shell script`;
  return undefined;
}

function addSteps(root: string, hook: PreCommit): Step[] {
  const { path, reach } = hook;
  const refusal = whyNotOurs(hook);
  if (refusal) throw new ArmError('refused', refusal, ADD_BY_HAND);
  const line = validateLine(hook);
  if (ourLine(path) === line && !wasRenamed(path)) return [];
  const moves = reach === 'clone' && mustMoveAside(path);
  if (moves) requireRoomAside(path);
  const take = (): void => {
    if (moves) moveAside(path);
    addBlock(path, line);
  };
  return [{ file: relative(root, path), summary: 'validate before each commit', take }];
}

function removeSteps(root: string, { path, reach }: PreCommit): Step[] {
  if (reach === 'elsewhere' || !ourLine(path)) return [];
  return [{ file: relative(root, path), summary: 'remove the git hook', take: () => removeBlock(path) }];
}

export function gitHookSteps(ws: Workspace, wanted: boolean): Step[] {
  const { root, checkout } = ws.dirs;
  if (wanted) requireGit(ws.dirs, 'The git hook');
  if (!checkout) return [];
  const { active, misplaced } = findHooks(ws, checkout.commonDir);
  return [...(wanted ? addSteps : removeSteps)(root, active), ...misplaced.flatMap((hook) => removeSteps(root, hook))];
}

export function gitHookFaults(ws: Workspace): Fault[] {
  const { root, checkout } = ws.dirs;
  if (!checkout) return [];
  const { active, misplaced } = findHooks(ws, checkout.commonDir);
  const file = relative(root, active.path);
  const refusal = whyNotOurs(active);
  const renew = (message: string): Fault => repairable(file, message, () => gitHookSteps(ws, true));
  if (wasRenamed(active.path)) {
    const message = 'your own pre-commit hook was renamed, which can switch it off';
    if (!refusal) return [renew(message)];
    return [repairable(file, `${message}; once it is back, add \`arm validate\` to it`, () => gitHookSteps(ws, false))];
  }
  const line = ourLine(active.path);
  if (misplaced[0] && !line) {
    const from = relative(root, misplaced[0].path);
    const message = `the git hook is in ${from}, which git does not run or husky will overwrite`;
    return [refusal ? { file: from, message: `${message}: ${refusal}`, fix: ADD_BY_HAND } : renew(message)];
  }
  if (!line || refusal || line === validateLine(active)) return [];
  const stale = staleTarget(line);
  if (stale) return [renew(`the git hook points at ${stale}`)];
  return [{ ...renew('the git hook was set up by another install'), harmless: true }];
}
