// The merge driver and the pre-commit hook.

import { chmodSync, existsSync, lstatSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { shellWord } from '../files/format.ts';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { realPath, within } from '../files/paths.ts';
import { textOf } from '../files/text.ts';
import { remove, rename, writeText } from '../files/write.ts';
import { hooksFolder } from '../git/index-file.ts';
import { getSetting, setSetting } from '../git/refs.ts';
import { STORE } from '../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { infoStep } from './git-info-files.ts';
import type { Step } from './steps.ts';

const DRIVER = 'merge.armature.driver';
const ARM = `node ${shellWord(join(PACKAGE_ROOT, 'dist', 'arm.cjs').replaceAll('\\', '/'))}`;

function requireGit({ dirs }: Workspace, what: string): void {
  if (!dirs.checkout) throw new ArmError('refused', `${what} needs a git repository`, 'Run `git init` first.');
}

export function mergeDriverSteps(ws: Workspace, wanted: boolean): Step[] {
  if (wanted) requireGit(ws, 'The merge driver');
  if (!ws.dirs.checkout) return [];
  const command = wanted ? `${ARM} merge-driver %O %A %B %P` : undefined;
  const summary = `${wanted ? 'add' : 'remove'} the merge driver`;
  const configure: Step = { file: '.git/config', summary, take: () => setSetting(repoOf(ws), DRIVER, command) };
  return [
    ...(getSetting(repoOf(ws), DRIVER) === command ? [] : [configure]),
    ...infoStep(ws.dirs, 'attributes', `/${STORE}/**/*.md merge=armature`, wanted, ''),
  ];
}

const OUR_BLOCK = /^# >>> Armature\n.*\n# <<< Armature\n/m;
const SHEBANG = '#!/bin/sh\n';
const CHAIN = 'exec "$0.before-armature" "$@"\n';

/** A shell script gets one marked block at its top. Any other hook is moved aside, and still runs. */
export function gitHookSteps(ws: Workspace, wanted: boolean): Step[] {
  if (wanted) requireGit(ws, 'The git hook');
  if (!ws.dirs.checkout) return [];
  const { root } = ws.dirs;
  const folder = resolve(root, hooksFolder(repoOf(ws, root)));
  const [path, aside] = [join(folder, 'pre-commit'), join(folder, 'pre-commit.before-armature')];
  const text = textOf(folder, 'pre-commit');
  const isPrivate = within(ws.dirs.checkout.commonDir, realPath(folder)) !== undefined;
  if (!isPrivate && within(root, realPath(folder)) === undefined) {
    if (!wanted) return [];
    throw new ArmError(
      'refused',
      `core.hooksPath is ${folder}, which other repositories may use`,
      'Add `arm validate` to that hook yourself.',
    );
  }
  // A hook that may be committed holds no path of this machine. A commit of code alone is not held up.
  const validate = isPrivate ? `${ARM} validate` : '! command -v arm >/dev/null || arm validate';
  const block = `# >>> Armature\n{ test ! -f ${STORE}/.git && git diff --cached --quiet -- ${STORE} .plan; } || ${validate} || exit 1\n# <<< Armature\n`;
  const rest = text.replace(OUR_BLOCK, '');
  const add = (): void => {
    const isScript = /^#!.*\b(ba|z|da)?sh\b.*\n/.test(rest) && !lstatSync(path).isSymbolicLink();
    if (!isScript && existsSync(path)) rename(path, aside);
    const script = isScript ? rest : SHEBANG + (existsSync(aside) ? CHAIN : '');
    writeText(
      path,
      script.replace(/^.*\n/, (first) => first + block),
    );
    chmodSync(path, 0o755);
  };
  const drop = (): void => {
    if (rest === SHEBANG + CHAIN) rename(aside, path);
    else if (rest === SHEBANG) remove(path);
    else writeText(path, rest);
  };
  const file = relative(root, path);
  if (wanted) return text.includes(block) ? [] : [{ file, summary: 'validate before each commit', take: add }];
  return rest === text ? [] : [{ file, summary: 'remove the git hook', take: drop }];
}
