import { existsSync, lstatSync, rmdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listFolder } from '../files/paths.ts';
import { readText } from '../files/text.ts';
import { remove, writeText } from '../files/write.ts';

/** One change of a set-up. Steps are all decided before any is taken, so a dry run is the first half alone. */
export interface Step {
  file: string;
  /** Empty for bookkeeping that is not worth a line. */
  summary: string;
  take(): void;
}

export function takeSteps(steps: Step[]): void {
  for (const step of steps) step.take();
}

/** No step when the file holds that text already. */
export function writeStep(root: string, file: string, text: string, summary: string): Step[] {
  const path = resolve(root, file);
  const current = readText(path);
  return current?.text === text ? [] : [{ file, summary, take: () => writeText(path, text, current?.encoding) }];
}

/** Also removes the folders that this leaves empty. */
export function removeStep(root: string, file: string, summary: string): Step[] {
  const take = (): void => {
    remove(join(root, file));
    for (let folder = dirname(file); basename(folder) !== '.'; folder = dirname(folder)) {
      const path = join(root, folder);
      if (!lstatSync(path).isDirectory() || listFolder(path).length) break;
      rmdirSync(path);
    }
  };
  return existsSync(join(root, file)) ? [{ file, summary, take }] : [];
}
