// Keeps the whole output of a failed command, since a refusal shows only a part.
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { sha256 } from '../../files/hash.ts';
import { listFolder, modifiedAt, within } from '../../files/paths.ts';
import { KEPT_CHARACTERS } from '../../files/run-command.ts';
import { ifWritable, remove, writeScratch } from '../../files/write.ts';

const MOST_LOGS = 20;

/** One file for each command and checkout. Returns its path as seen from `cwd`, unless it cannot be written. */
export function keepOutput(folder: string, cwd: string, command: string, output: string): string | undefined {
  const path = join(folder, `${sha256(`${cwd}\n${command}`).slice(0, 8)}.log`);
  const note = output.length < KEPT_CHARACTERS ? '' : '[The output was too long to keep. This is its end.]\n';
  let shown: string | undefined;
  ifWritable(() => {
    writeScratch(path, note + stripVTControlCharacters(output.slice(-KEPT_CHARACTERS)));
    shown = within(cwd, path) ?? path;
    const newestFirst = listFolder(folder).sort((a, b) => modifiedAt(folder, b) - modifiedAt(folder, a));
    for (const name of newestFirst.slice(MOST_LOGS)) remove(join(folder, name));
  });
  return shown;
}
