// What `doctor` says about the place of the worktrees.

import { basename, dirname, join, relative } from 'node:path';
import { packageScripts } from '../../checks/package-scripts.ts';
import { shellWord } from '../../files/format.ts';
import { listFolder, within } from '../../files/paths.ts';
import { textOf } from '../../files/text.ts';
import { isInOurFolder, listWorktrees } from '../../git/worktrees.ts';
import { checksOf } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { BESIDE_CHECKOUT, whyFolderIsUnusable, worktreesFolder } from '../../issues/store/worktrees-folder.ts';
import type { Fault } from '../fault.ts';

interface Collector {
  name: string;
  /** A command that searches the whole checkout. */
  command: RegExp;
  /** The files in which it can be told to skip a folder. */
  settings?: RegExp;
}

/** These read no `.gitignore` and enter hidden folders. Pytest, go and cargo do not enter them. */
const COLLECTORS: Collector[] = [
  { name: 'vitest', command: /\bvitest\b(?!.* --(?:dir|root)\b)/, settings: /^vite(?:st)?\.config\./ },
  { name: 'jest', command: /\bjest\b(?!.* --(?:roots|rootDir)\b)/, settings: /^(?:jest\.config\.|package\.json$)/ },
  { name: 'node --test', command: /\b(?:node|tsx)\b.* --test(?: +--\S+)* *(?:$|[&|;])/ },
  { name: 'eslint', command: /\beslint(?: +--\S+)*(?: +\.(?: |$)| *(?:$|[&|;]))/, settings: /^eslint\.config\./ },
];

function collectorsOf({ dirs: { root }, config }: Workspace, folder: string): string[] {
  const commands = [...checksOf(config), ...Object.values(packageScripts(root))].map(String);
  const namesFolder = (text: string): boolean => text.includes(basename(folder).replace(/^\./, ''));
  const collects = ({ command, settings }: Collector): boolean =>
    commands.some((each) => command.test(each) && !namesFolder(each)) &&
    !listFolder(root).some((file) => settings?.test(file) && namesFolder(textOf(root, file)));
  return COLLECTORS.filter(collects).map(({ name }) => name);
}

export function* worktreeFaults(ws: Workspace): Iterable<Fault> {
  const { root, checkout } = ws.dirs;
  if (!checkout) return;
  const unusable = whyFolderIsUnusable(ws);
  if (unusable)
    yield { file: CONFIG, message: unusable, fix: 'Name a folder outside the checkout that you can write to.' };

  const folder = worktreesFolder(ws);
  for (const { dir, missing } of listWorktrees(repoOf(ws))) {
    const file = within(root, dir);
    if (!file || missing || !(isInOurFolder(dir) || dirname(dir) === folder)) continue;
    const tools = collectorsOf(ws, dirname(dir));
    if (!tools.length) continue;
    const move = `mkdir -p ${shellWord(folder)} && git worktree move ${shellWord(dir)} ${shellWord(join(folder, basename(dir)))}`;
    yield {
      file,
      message: `${tools.join(' and ')} would collect this worktree's files along with your own`,
      fix:
        within(root, folder) === undefined
          ? `When nobody is working in it, run \`${move}\`.`
          : `Set \`worktrees: ${BESIDE_CHECKOUT}\` in ${CONFIG} and run this again, or have the tool skip ${relative(root, dirname(dir))}.`,
    };
  }
}
