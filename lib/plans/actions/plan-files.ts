// Every change to a plan's files. Each step is recorded under `run/` before it is taken, so a command that fails is
// undone at once, and one that is killed is undone by the next that looks at a plan.

import { existsSync, lstatSync, mkdirSync, rmdirSync } from 'node:fs';
import { dirname, join, posix, relative, resolve } from 'node:path';
import { ArmError, reading } from '../../files/errors.ts';
import { sha256 } from '../../files/hash.ts';
import { ancestors, listFolder, realPath, within } from '../../files/paths.ts';
import { checkSize, readText } from '../../files/text.ts';
import { clearTemporaries, ifWritable, readState, remove, rename, writeState, writeText } from '../../files/write.ts';
import { fileKey } from '../../issues/store/dirs.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** A move, or a file's old text and the digest of its new one. Either is absent where the file is. */
type Step = { from: string; to: string } | { file: string; oldText?: string; newDigest?: string };

/** The steps of the change that this process is making. */
let steps: Step[] | undefined;

/** Linked worktrees share `run/`, so each has a record of its own. */
const recordPath = ({ dirs }: Workspace): string =>
  join(dirs.run, `plan-undo-${fileKey(relative(dirs.run, dirs.worktree))}.json`);

/** A path for writing. Nothing outside the worktree is written, through a symlink or otherwise. */
export function planPath({ dirs }: Workspace, file: string): string {
  const path = realPath(resolve(dirs.worktree, file));
  if (within(dirs.worktree, path) !== undefined) return path;
  throw new ArmError(
    'refused',
    `${file} leads outside this worktree`,
    'Replace the link with a real file, or run this in its own repository.',
  );
}

/** Of a symlink, the link itself. */
const entryPath = (ws: Workspace, file: string): string =>
  resolve(planPath(ws, posix.dirname(file)), posix.basename(file));

export function removeIfEmpty(folder: string): void {
  if (lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() && !listFolder(folder).length) rmdirSync(folder);
}

function move(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  rename(from, to);
}

/** A step that was never taken is left alone, and so is a file that somebody has edited since. */
function undoStep(ws: Workspace, step: Step): void {
  const path = 'to' in step ? entryPath(ws, step.to) : planPath(ws, step.file);
  if ('to' in step) {
    const origin = entryPath(ws, step.from);
    if (!existsSync(origin) && listFolder(dirname(path)).includes(posix.basename(step.to))) move(path, origin);
  } else {
    clearTemporaries(path);
    const current = readText(path);
    const isAsWritten = (current && sha256(current.text)) === step.newDigest;
    if (isAsWritten && step.oldText !== undefined) writeText(path, step.oldText, current?.encoding);
    else if (isAsWritten && current) remove(path);
  }
  for (const folder of ancestors(dirname(path)))
    if (within(ws.dirs.worktree, folder) && existsSync(folder)) removeIfEmpty(folder);
}

function undoRecorded(ws: Workspace): void {
  for (const step of readState<{ steps: Step[] }>(recordPath(ws))?.steps?.toReversed() ?? []) undoStep(ws, step);
  remove(recordPath(ws));
}

/** For readers. The lock makes them wait for a command that is still at work. */
export function undoKilledChange(ws: Workspace): void {
  if (!steps && existsSync(recordPath(ws))) ifWritable(() => withStoreLock(ws.dirs, () => undoRecorded(ws)));
}

/** Runs work under the store's lock, and keeps all of its changes to plans or none. Calls may nest. */
export function allOrNothing<T>(ws: Workspace, work: () => T): T {
  return withStoreLock(ws.dirs, () => {
    const outer = steps;
    if (!outer) undoRecorded(ws);
    const taken = outer ?? [];
    const start = taken.length;
    steps = taken;
    try {
      const result = work();
      if (!outer) remove(recordPath(ws));
      return result;
    } catch (error) {
      // If a full disk stops the undoing too, the record stays for the next command.
      ifWritable(() => {
        for (const step of taken.slice(start).reverse()) undoStep(ws, step);
        taken.length = start;
        if (!outer) remove(recordPath(ws));
      });
      throw error;
    } finally {
      steps = outer;
    }
  });
}

function takeStep(ws: Workspace, step: Step, change: () => void): void {
  allOrNothing(ws, () => {
    steps?.push(step);
    clearTemporaries(recordPath(ws));
    writeState(recordPath(ws), { steps });
    change();
  });
}

export function writePlanFile(ws: Workspace, file: string, text: string): void {
  const path = planPath(ws, file);
  const current = reading(file, () => {
    checkSize(Buffer.byteLength(text));
    return readText(path);
  });
  if (current?.text === text) return;
  takeStep(ws, { file, oldText: current?.text, newDigest: sha256(text) }, () => {
    clearTemporaries(path);
    writeText(path, text, current?.encoding);
  });
}

export function removePlanFile(ws: Workspace, file: string): void {
  const path = entryPath(ws, file);
  takeStep(ws, { file, oldText: readText(path)?.text }, () => remove(path));
}

/** Never over something that is there. */
export function movePlanFile(ws: Workspace, from: string, to: string): void {
  const target = planPath(ws, to);
  if (existsSync(target)) throw new ArmError('refused', `${to} exists already`, 'Move it away first.');
  takeStep(ws, { from, to }, () => move(entryPath(ws, from), target));
}
