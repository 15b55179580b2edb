import { ArmError } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import { splitLines } from '../../files/text.ts';
import { appendItemsAtEnd } from '../../files/verbatim.ts';
import { type Dirs, STORE } from '../store/dirs.ts';
import { readStoreFile } from '../store/store-files.ts';
import { withStoreLock } from '../store/store-lock.ts';
import type { Workspace } from '../store/workspace.ts';
import { writeStoreFile } from './write-change.ts';

export const GOALS = `${STORE}/goals.md`;
const MAX_LENGTH = 500;
const ITEM = /^[-*] +(?=\S)/;

export function readGoals(dirs: Dirs): string[] {
  return splitLines(readStoreFile(dirs, GOALS)?.text ?? '').flatMap((line) =>
    ITEM.test(line) ? line.replace(ITEM, '').trim() : [],
  );
}

/** Adds a goal, after dropping the others if `replace` is set. Any other text in the file stays. */
export function changeGoals(ws: Workspace, goal: string | undefined, replace: boolean): string[] {
  if (goal !== undefined && [...goal].length > MAX_LENGTH) {
    throw new ArmError(
      'usage',
      `A goal has at most ${MAX_LENGTH} characters`,
      'Put the detail in an issue or a source.',
    );
  }
  return withStoreLock(ws.dirs, () => {
    const current = readStoreFile(ws.dirs, GOALS)?.text;
    const kept = splitLines(current ?? '# Goals\n\n')
      .filter((line) => !(replace && ITEM.test(line)))
      .join('');
    const added =
      goal === undefined || (!replace && readGoals(ws.dirs).includes(oneLine(goal))) ? [] : [`- ${oneLine(goal)}`];
    writeStoreFile(ws, GOALS, current, added.length ? appendItemsAtEnd(kept, added) : kept.replace(/\n\n$/, '\n'));
    return readGoals(ws.dirs);
  });
}
