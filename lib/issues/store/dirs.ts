import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ancestors, realPath } from '../../files/paths.ts';
import { writeScratch } from '../../files/write.ts';
import { type Checkout, checkoutAt } from '../../git/checkout.ts';
import { superprojectOf } from '../../git/submodule-folders.ts';
import { PLAN_MARKERS } from '../model/plan-files.ts';

export const STORE = '.armature';
export const ISSUES = `${STORE}/issues`;
export const STATUS_PAGE = `${STORE}/status.md`;
export const CONFIG = `${STORE}/config.md`;
export const KNOWN_FAILURES = `${STORE}/known-failures.md`;

/** Where a command or hook finds itself. Every path is absolute, with symlinks resolved. */
export interface Dirs {
  /** The checkout that holds the live store. */
  root: string;
  /** The checkout that was asked about: `root`, or one of its linked worktrees. */
  worktree: string;
  store: string;
  run: string;
  checkout?: Checkout;
}

function dirsAt(root: string, worktree: string, checkout?: Checkout): Dirs {
  return { root, worktree, store: join(root, STORE), run: join(root, STORE, 'run'), checkout };
}

const dirsOf = (checkout: Checkout): Dirs => dirsAt(checkout.main ?? checkout.top, checkout.top, checkout);

/** The nearest repository, whether or not it is a submodule. */
export function nearestDirs(start: string): Dirs {
  const here = realPath(resolve(start));
  // The store may be a git worktree itself, and is still part of the checkout around it.
  const folders = ancestors(here).filter((folder) => basename(folder) !== STORE);
  for (const folder of folders) {
    const checkout = checkoutAt(folder);
    if (checkout) return dirsOf(checkout);
  }
  const folderWith = (name: string): string | undefined => folders.find((folder) => existsSync(join(folder, name)));
  const root = [STORE, ...PLAN_MARKERS].map(folderWith).find(Boolean) ?? here;
  return dirsAt(root, root);
}

function nearestWithStore(dirs: Dirs): Dirs | undefined {
  if (hasStore(dirs)) return dirs;
  const superproject = dirs.checkout && superprojectOf(dirs.checkout);
  return superproject && nearestWithStore(dirsOf(superproject));
}

/** A submodule with no store of its own belongs to its superproject. No other inner repository adopts an outer store. */
export function findDirs(start: string): Dirs {
  const nearest = nearestDirs(start);
  return nearestWithStore(nearest) ?? nearest;
}

/** `run/` alone is no store: a repository with only plans has one too. */
export function hasStore(dirs: Dirs): boolean {
  return [CONFIG, ISSUES, `${STORE}/.git`].some((name) => existsSync(join(dirs.root, name)));
}

/**
 * What hides `run/` from other tools. Prettier reads no ignore file in a subfolder, but does read settings there,
 * and skips a file that lacks a required pragma. Its JSON parser knows no pragma, so another is named.
 */
const HIDING_FILES = {
  '.gitignore': '*\n',
  '.prettierrc': `{
  "requirePragma": true,
  "overrides": [{ "files": "*.json", "options": { "parser": "yaml" } }]
}
`,
};

/** A path under `run/`, for writing: the folder is made, and hides itself from git and Prettier. */
export function runPath(dirs: Dirs, ...parts: string[]): string {
  for (const [name, content] of Object.entries(HIDING_FILES)) {
    const path = join(dirs.run, name);
    if (!existsSync(path) && existsSync(dirname(dirs.store))) writeScratch(path, content);
  }
  return join(dirs.run, ...parts);
}

/** Any text as one harmless file name. */
export function fileKey(text: string): string {
  return text.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`).slice(0, 200);
}
