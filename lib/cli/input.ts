import { resolve } from 'node:path';
import { ArmError, reading } from '../files/errors.ts';
import { checkSize, decode, readText } from '../files/text.ts';
import type { World } from './world.ts';

/** A file named on the command line, or standard input for `-`. */
export function readNamed(world: World, file: string, limit: number): { name: string; text: string } {
  const name = file === '-' ? '(standard input)' : file;
  const text = reading(name, () => {
    if (file !== '-') return readText(resolve(world.cwd(), file), limit)?.text;
    const bytes = world.readInput(limit);
    checkSize(bytes.length, limit);
    return decode(bytes).text;
  });
  if (text !== undefined) return { name, text };
  throw new ArmError('not-found', `There is no file ${file}`, 'Give its path, or - for standard input.');
}
