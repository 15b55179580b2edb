import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { COMMON_FLAGS } from './arguments.ts';
import { CATALOG, commandsUnder } from './catalog.ts';
import type { Command } from './command.ts';
import { table } from './present.ts';

const indented = (rows: string[][]): string[] => table(rows).map((line) => `  ${line}`);

export function version(): string {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version;
}

export function commandHelp(name: string, { summary, args, flags, example }: Command): string {
  const rows = Object.entries({ ...flags, ...COMMON_FLAGS, ...flags }).map(([key, flag]) => [
    `--${key}${flag.alias ? `, --${flag.alias}` : ''}${flag.value ? ` ${flag.value}` : ''}`,
    flag.help + (flag.many ? ' (repeats)' : ''),
  ]);
  const line = ['arm', name, args, '[flags]'].filter(Boolean).join(' ');
  return [`Usage: ${line}`, '', summary, '', ...indented(rows), '', 'Example:', `  ${example}`].join('\n');
}

export function familyHelp(word: string, family: [string, Command][]): string {
  const rows = family.map(([name, { summary }]) => [name, summary]);
  return [
    `Usage: arm ${word} COMMAND [flags]`,
    '',
    ...indented(rows),
    '',
    'Example:',
    `  ${family[0]?.[1].example}`,
  ].join('\n');
}

/** One screen: the daily commands in full, the others by name. */
export async function overview(): Promise<string> {
  const [daily, ...others] = Object.entries(CATALOG);
  const commands = (await Promise.all(Object.keys(daily?.[1] ?? {}).map(commandsUnder))).flat();
  return [
    'arm keeps issues, decisions and plans as markdown, and holds coding agents to them.',
    '',
    `${daily?.[0]}:`,
    ...indented(commands.map(([name, { summary }]) => [name, summary])),
    '',
    ...table(others.map(([heading, group]) => [`${heading}:`, Object.keys(group).join(', ')])),
    '',
    'Start with `arm init --yes`. `arm COMMAND --help` has flags and an example; every command takes --json.',
  ].join('\n');
}
