import { parseArgs } from 'node:util';
import { type Command, type Flags, usage } from './command.ts';

export const COMMON_FLAGS: Flags = {
  json: { help: 'Print JSON' },
  worker: { value: 'NAME', help: 'Act as this worker' },
  help: { help: 'Show this help' },
};

type Parsed = Record<string, string | string[] | boolean | undefined>;

export interface Arguments {
  flags: Parsed;
  args: string[];
}

function distance(a: string, b: string): number {
  let row = [...Array(b.length + 1).keys()];
  for (const [i, x] of [...a].entries()) {
    const next = [i + 1];
    for (const [j, y] of [...b].entries()) {
      next.push(Math.min((row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1, (row[j] ?? 0) + (x === y ? 0 : 1)));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}

export function didYouMean(word: string, known: string[], prefix = ''): string {
  const near = known.find((name) => distance(word.slice(0, 40), name) <= 2 && name[0] === word[0]);
  return near ? `Did you mean \`${prefix}${near}\`? ` : '';
}

/** Lenient parsing with checks of our own, because a value such as a note may start with a dash. */
export function parseArguments(name: string, spec: Command, argv: string[]): Arguments {
  const known = { ...COMMON_FLAGS, ...spec.flags };
  const spellings = new Map<string, string>([['h', 'help']]);
  const options: Record<string, { type: 'string' | 'boolean' }> = {};
  const flags: Parsed = {};
  for (const [key, flag] of Object.entries(known)) {
    for (const spelling of flag.alias ? [key, flag.alias] : [key]) {
      spellings.set(spelling, key);
      options[spelling] = { type: flag.value ? 'string' : 'boolean' };
    }
    flags[key] = flag.many ? [] : flag.value ? undefined : false;
  }
  const { tokens, positionals } = parseArgs({ args: argv, options, strict: false, tokens: true });
  const seeHelp = `Write it like \`${spec.example}\`, or see \`arm ${name} --help\`.`;
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const key =
      spellings.get(token.name) ??
      usage(`\`arm ${name}\` has no flag ${token.rawName}`, didYouMean(token.name, Object.keys(known), '--') + seeHelp);
    const { value, inlineValue, rawName } = token;
    const given = flags[key];
    if (!known[key]?.value) {
      flags[key] = value === undefined || usage(`${rawName} takes no value`, seeHelp);
    } else if (value === undefined || (!inlineValue && value.startsWith('--') && spellings.has(value.slice(2)))) {
      usage(`${rawName} needs a value`, `Write \`${rawName} ${known[key]?.value}\`.`);
    } else if (Array.isArray(given)) {
      given.push(value);
    } else {
      flags[key] = given === undefined ? value : usage(`${rawName} is given twice`, 'Give it once.');
    }
  }
  const most = spec.args?.includes('...') ? Number.POSITIVE_INFINITY : (spec.args?.split(' ').length ?? 0);
  if (positionals.length > most)
    usage(
      `Unexpected argument "${positionals[most]}"`,
      `${positionals.length > most + 1 ? 'Quote text that has spaces. ' : ''}${seeHelp}`,
    );
  return { flags, args: positionals };
}
