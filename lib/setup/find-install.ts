// How a registered command finds Armature, also after the install that registered it has moved.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { packageManifest } from '../checks/package-scripts.ts';
import { simpleCommands } from '../files/command-words.ts';
import { shellWord } from '../files/format.ts';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { realPath } from '../files/paths.ts';

/** Where a project keeps Armature as a dependency. */
export const PROJECT_INSTALL = 'node_modules/armature-md';

export const SAY_NOT_FOUND = "echo 'Armature: cannot find arm. Install it again, then run: arm doctor --fix' >&2";

/** `/node_modules/.pnpm/armature-md@1.0.0/node_modules/armature-md`, and the like for Bun and Yarn */
const VERSIONED_FOLDER = /\/node_modules\/\.(?:pnpm|bun|store)\/.+$/;

/** pnpm keeps each version in a folder of its own, behind a link that an upgrade turns. So the link is named. */
export function installedScript(name: string): string {
  const root = PACKAGE_ROOT.replaceAll('\\', '/');
  const link = root.replace(VERSIONED_FOLDER, `/${PROJECT_INSTALL}`);
  return `${realPath(link) === realPath(root) ? link : root}/dist/${name}`;
}

/**
 * Shell statements that become the first of `scripts` (shell words) that exists, or else the `arm` on the PATH. What
 * follows them runs only if there is none. They start no process of their own, and fish reads them as `sh` does.
 */
export function execFirstFound(scripts: string[], scriptArgs: string, armArgs: string = scriptArgs): string {
  const tries = scripts.map((script) => `test -f ${script} && exec node ${script} ${scriptArgs}`.trimEnd());
  return [...tries, `command -v arm >/dev/null && exec arm ${armArgs}`].join('; ');
}

/** For what git runs, which starts in the top folder of a worktree. */
export function execArmFromGit(args: string, isCommitted = false): string {
  const own = isCommitted ? [] : [shellWord(installedScript('arm.cjs'))];
  return execFirstFound([...own, `${PROJECT_INSTALL}/dist/arm.cjs`], args);
}

/** `/opt/arm/dist/arm.cjs` or `C:/My Tools/dist/arm-hook-stop.cjs` */
const FULL_PATH = /^(?:[A-Za-z]:)?\/.*\/dist\/arm[a-z-]*\.cjs$/;

/** The script that a command names by its full path. A command that can be committed has none. */
export function pinnedScript(command: string): string | undefined {
  return simpleCommands(command)
    .flat()
    .find((word) => FULL_PATH.test(word));
}

/** What is wrong with the install that a command names, as words to follow "point at". */
export function staleTarget(command: string): string | undefined {
  const script = pinnedScript(command);
  return script && staleScript(script);
}

export function staleScript(script: string): string | undefined {
  if (!existsSync(script)) return `nothing: ${script}`;
  const theirs = packageManifest(join(script, '../..')).version;
  const ours = packageManifest(PACKAGE_ROOT).version;
  return theirs && theirs !== ours ? `version ${theirs}, and this is ${ours}: ${script}` : undefined;
}
