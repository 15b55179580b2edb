// Finds plans without git and without parsing them, which is cheap enough for a hook.

import { join } from 'node:path';
import { listFolder, modifiedAt } from '../../files/paths.ts';
import { textOf } from '../../files/text.ts';
import { planFileKind } from '../../issues/model/plan-files.ts';
import { LAYOUTS, type Layout } from './layouts.ts';

/** The paths that a place may stand for. Some may not exist. */
function expand(worktree: string, place: string): string[] {
  const [folder = '', rest] = place.split('*');
  if (rest === undefined) return [place];
  const names = listFolder(join(worktree, folder));
  return rest.startsWith('/')
    ? names.map((name) => folder + name + rest)
    : names.filter((name) => name.endsWith(rest) && !name.startsWith('.')).map((name) => folder + name);
}

/** The main files of the plans that are in their layout's usual places, newest first. */
export function usualPlanFiles(worktree: string, layouts: Layout[] = LAYOUTS): string[] {
  const found = layouts.flatMap((layout) =>
    layout.places.flatMap((place) => expand(worktree, place)).filter((file) => layout.mainFile(file) === file),
  );
  return [...new Set(found)]
    .filter((file) => planFileKind(file, () => textOf(worktree, file)))
    .map((file) => ({ file, at: modifiedAt(worktree, file) }))
    .filter(({ at }) => at > 0)
    .sort((a, b) => b.at - a.at || (a.file < b.file ? 1 : -1))
    .map(({ file }) => file);
}
