// Where the worktrees of Armature's making go, by the `worktrees` setting.
import { accessSync, constants, existsSync, lstatSync, mkdirSync, rmdirSync, statSync, symlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { ancestors, listFolder, realPath, within } from '../../files/paths.ts';
import { textOf } from '../../files/text.ts';
import { remove, writeScratch } from '../../files/write.ts';
import { WORKTREES } from '../../git/worktrees.ts';
import type { Workspace } from './workspace.ts';

/** Stands for the name of the main checkout's folder, so that one committed value gives each clone its own place. */
const REPO = '{repo}';

export const BESIDE_CHECKOUT = `../${REPO}${WORKTREES}`;

const IGNORE_ALL = '*\n';

function namedFolder({ config, dirs, env }: Workspace): string {
  const home = env.HOME ?? env.USERPROFILE;
  const value = (config.worktrees || WORKTREES).replaceAll(REPO, () => basename(dirs.root));
  return realPath(home && /^~([/\\]|$)/.test(value) ? join(home, value.slice(1)) : resolve(dirs.root, value));
}

function canWriteIn(folder: string): boolean {
  const nearest = ancestors(folder).find((each) => existsSync(each)) ?? folder;
  try {
    accessSync(nearest, constants.W_OK);
    return statSync(nearest).isDirectory();
  } catch {
    return false;
  }
}

/** Why this clone cannot follow the setting, which may well suit the clone that committed it. */
export function whyFolderIsUnusable(ws: Workspace): string | undefined {
  const { root, store } = ws.dirs;
  const folder = namedFolder(ws);
  const problem = (what: string): string => `\`worktrees\` names ${folder}, which ${what}, so ${WORKTREES} is used`;
  if (folder === realPath(join(root, WORKTREES))) return undefined;
  if (folder === root) return problem('is the checkout itself');
  if (within(store, folder) !== undefined) return problem('is in the store');
  return canWriteIn(folder) ? undefined : problem('cannot be written to');
}

export function worktreesFolder(ws: Workspace): string {
  return whyFolderIsUnusable(ws) ? join(ws.dirs.root, WORKTREES) : namedFolder(ws);
}

const isOutside = ({ dirs }: Workspace, folder: string): boolean => within(dirs.root, folder) === undefined;

const linkIn = (folder: string) => lstatSync(join(folder, 'node_modules'), { throwIfNoEntry: false });

/** Node looks for packages in every folder above. The link lets it find the checkout's, as it does from inside. */
function linkPackages(ws: Workspace, folder: string): void {
  const packages = join(ws.dirs.root, 'node_modules');
  const isThisClonesOwn = ws.config.worktrees.includes(REPO) && isOutside(ws, folder);
  if (!isThisClonesOwn || linkIn(folder) || !existsSync(packages)) return;
  try {
    symlinkSync(packages, join(folder, 'node_modules'), 'junction');
  } catch {
    // Another process was first, or the disk has no links. The trial of the check finds what is then missing.
  }
}

/** Makes the folder, which hides itself from git. One that has the person's own files is not hidden. */
export function makeWorktreesFolder(ws: Workspace): string {
  const folder = worktreesFolder(ws);
  const isOurs = basename(folder).endsWith(WORKTREES) || !listFolder(folder).length;
  mkdirSync(folder, { recursive: true });
  if (isOurs && !existsSync(join(folder, '.gitignore'))) writeScratch(join(folder, '.gitignore'), IGNORE_ALL);
  linkPackages(ws, folder);
  return folder;
}

/** The path for a new worktree. Outside the checkout, another clone or a deleted one may have taken the name. */
export function newWorktreePath(ws: Workspace, name: string): string {
  const folder = makeWorktreesFolder(ws);
  let path = join(folder, name);
  for (let number = 2; isOutside(ws, folder) && listFolder(path).length; number++)
    path = join(folder, `${name}.${number}`);
  return path;
}

/** The folder outside the checkout, if it has nothing but what `makeWorktreesFolder` put there. */
export function unusedOutsideFolder(ws: Workspace): string | undefined {
  const folder = worktreesFolder(ws);
  if (!isOutside(ws, folder) || textOf(folder, '.gitignore') !== IGNORE_ALL) return undefined;
  const ours = linkIn(folder)?.isSymbolicLink() ? ['.gitignore', 'node_modules'] : ['.gitignore'];
  return listFolder(folder).every((name) => ours.includes(name)) ? folder : undefined;
}

export function removeUnusedFolder(ws: Workspace): void {
  const folder = unusedOutsideFolder(ws);
  if (!folder) return;
  for (const name of ['.gitignore', 'node_modules']) remove(join(folder, name));
  rmdirSync(folder);
}
