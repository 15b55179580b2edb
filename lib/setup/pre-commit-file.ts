// Puts Armature's block into a pre-commit hook, and takes it out, leaving the person's own hook at work.
import { chmodSync, lstatSync, mkdirSync, readlinkSync, rmdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { isExecutable, listFolder } from '../files/paths.ts';
import { textOf } from '../files/text.ts';
import { remove, rename, writeText } from '../files/write.ts';

const OUR_BLOCK = /^# >>> Armature\r?\n(.*)\r?\n# <<< Armature\r?\n/m;
const SHEBANG = '#!/bin/sh\n';

/** `#!/bin/sh` or `#!/usr/bin/env bash` */
const SHELL_SHEBANG = /^#!.*\b(ba|z|da)?sh\b/;

/** How version 0.1 ran a hook that it had renamed. A hook that goes by its own name then did nothing. */
const RUN_RENAMED = `${SHEBANG}exec "$0.before-armature" "$@"\n`;

const RUN_KEPT = `${SHEBANG}# Your own hook keeps its name in the next folder, with links to the files that were beside it.
hooks=$(dirname "$0")
kept=$hooks.before-armature
for file in "$hooks"/* "$hooks"/.[!.]*; do
  link=$kept/\${file##*/}
  test ! -e "$file" || test -e "$link" || ln -s "../\${hooks##*/}/\${file##*/}" "$link"
done
test -x "$kept/pre-commit" || exit 0
exec "$kept/pre-commit" "$@"
`;

const renamedPath = (path: string): string => `${path}.before-armature`;
const keptPath = (path: string): string => join(renamedPath(dirname(path)), basename(path));
const entryAt = (path: string) => lstatSync(path, { throwIfNoEntry: false });
const hookText = (path: string): string => textOf(dirname(path), basename(path));
const withoutBlock = (path: string): string => hookText(path).replace(OUR_BLOCK, '');

/** The line between our marks, if the hook has them. */
export const ourLine = (path: string): string | undefined => OUR_BLOCK.exec(hookText(path))?.[1];

export const wasRenamed = (path: string): boolean =>
  withoutBlock(path) === RUN_RENAMED && entryAt(renamedPath(path)) !== undefined;

/** True of no hook at all, and of a plain file that a shell runs. One with no `#!` line is run by `sh`. */
export function takesShellLine(path: string): boolean {
  const own = wasRenamed(path) ? renamedPath(path) : path;
  const entry = entryAt(own);
  if (!entry) return true;
  const text = hookText(own);
  const isReadable = text !== '' || entry.size === 0;
  return entry.isFile() && isReadable && (!text.startsWith('#!') || SHELL_SHEBANG.test(text));
}

/** A hook that git does not run is moved as well, so that ours does not switch it on. */
export const mustMoveAside = (path: string): boolean =>
  !takesShellLine(path) || (entryAt(path) !== undefined && !isExecutable(path));

export function requireRoomAside(path: string): void {
  if (!entryAt(keptPath(path))) return;
  throw new ArmError(
    'refused',
    `${path} has been replaced, and the hook before it is still at ${keptPath(path)}`,
    'Remove the one that you no longer need, and run the command again.',
  );
}

/** The folder lies beside the first, so a relative link or path leads where it did. */
export function moveAside(path: string): void {
  mkdirSync(dirname(keptPath(path)), { recursive: true });
  rename(wasRenamed(path) ? renamedPath(path) : path, keptPath(path));
  writeText(path, RUN_KEPT);
  chmodSync(path, 0o755);
}

function moveBack(path: string): void {
  const folder = dirname(keptPath(path));
  rename(keptPath(path), path);
  for (const name of listFolder(folder)) {
    const link = join(folder, name);
    const isOurLink = entryAt(link)?.isSymbolicLink() && readlinkSync(link) === `../${basename(dirname(path))}/${name}`;
    if (isOurLink) remove(link);
  }
  if (!listFolder(folder).length) rmdirSync(folder);
}

/** The block goes first, since the rest may end in `exec` or `exit`. */
export function addBlock(path: string, line: string): void {
  if (wasRenamed(path)) rename(renamedPath(path), path);
  const isNew = !entryAt(path);
  const script = isNew ? SHEBANG : withoutBlock(path);
  const shebang = /^#!.*\r?\n?/.exec(script)?.[0] ?? '';
  const block = `# >>> Armature\n${line}\n# <<< Armature\n`;
  writeText(path, shebang.replace(/[^\n]$/, '$&\n') + block + script.slice(shebang.length));
  if (isNew) chmodSync(path, 0o755);
}

export function removeBlock(path: string): void {
  const rest = withoutBlock(path);
  if (wasRenamed(path)) rename(renamedPath(path), path);
  else if (rest === RUN_KEPT && entryAt(keptPath(path))) moveBack(path);
  else if ([SHEBANG, RUN_KEPT, RUN_RENAMED].includes(rest)) remove(path);
  else writeText(path, rest);
}
