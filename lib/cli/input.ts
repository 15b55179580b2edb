import { resolve } from 'node:path';
import { ArmError, reading } from '../files/errors.ts';
import { checkSize, decode, MAX_FILE_BYTES, readText, toLf } from '../files/text.ts';
import type { Arguments } from './arguments.ts';
import { type Command, usage } from './command.ts';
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

/** How help shows a flag's value, or a last argument, that is free text. */
const FREE_TEXT = /\b(TEXT|TITLE|GOAL|ITEM)\W*$/;

/** Reads the text that is given as `-`, and warns of a `\n` that was probably meant as a line break. */
export function withTexts(spec: Command, given: Arguments, world: World): Arguments & { warnings: string[] } {
  const warnings: string[] = [];
  let isRead = false;
  const textOf = (typed: string, name: string): string => {
    if (typed.includes('\\n') && !typed.includes('\n'))
      warnings.push(
        `the \\n in ${name} is kept as typed. For line breaks, give - and pipe the text to standard input.`,
      );
    if (typed !== '-') return typed;
    if (isRead) usage('Two texts are given as -', 'Standard input holds one. Give the other in quotes.');
    isRead = true;
    if (world.isTerminal(0)) world.write(2, `Type ${name}, then Ctrl-D.\n`);
    const text = toLf(readNamed(world, '-', MAX_FILE_BYTES).text).trimEnd();
    return text || usage(`Standard input is empty, and - reads ${name} from it`, 'Pipe it in, or give it in quotes.');
  };
  const flags = { ...given.flags };
  for (const [key, value] of Object.entries(flags)) {
    if (!FREE_TEXT.test(spec.flags[key]?.value ?? '')) continue;
    if (Array.isArray(value)) flags[key] = value.map((each) => textOf(each, `--${key}`));
    else if (typeof value === 'string') flags[key] = textOf(value, `--${key}`);
  }
  // Among unquoted words, as in `arm plan finding slow - see the log`, a dash is only a dash.
  const isWords = spec.args?.endsWith('...') && given.args.length > 1;
  const textAt = FREE_TEXT.test(spec.args ?? '') && !isWords ? given.args.length - 1 : -1;
  const args = given.args.map((word, at) => (at === textAt ? textOf(word, 'the text') : word));
  return { flags, args, warnings };
}
