// A command that only reads takes the start of an ID. One that writes never does, since a guess could not be undone.
import { existsSync } from 'node:fs';
import { ArmError } from '../files/errors.ts';
import { some } from '../files/format.ts';
import { idKey } from '../issues/model/issue.ts';
import { type Dirs, hasStore, ISSUES } from '../issues/store/dirs.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import type { Arguments } from './arguments.ts';

type Flags = Arguments['flags'];

const always = (): boolean => true;

/** The commands that name an issue, and whether they only read, given their flags. */
const ONLY_READS = new Map<string, (flags: Flags) => boolean>([
  ...['show', 'log', 'list', 'ready', 'graph', 'render-context', 'audit'].map((name) => [name, always] as const),
  ['decision', (flags) => flags.list === true],
  ['pr', (flags) => !flags.open],
]);

/** Those of unreadable files too. */
export function idsStartingWith(dirs: Dirs, prefix: string): string[] {
  if (!hasStore(dirs)) return [];
  const { outlines, broken } = loadStore(dirs);
  const start = idKey(prefix);
  return [...new Set([...outlines, ...broken].map(({ id }) => id))].filter((id) => idKey(id).startsWith(start));
}

/** A word that starts no ID is left for the command to report. */
function wholeId(dirs: Dirs, word: string): string {
  if (!word || existsSync(`${dirs.root}/${ISSUES}/${word}.md`)) return word;
  const ids = idsStartingWith(dirs, word);
  if (ids.some((id) => idKey(id) === idKey(word))) return word;
  if (ids.length < 2) return ids[0] ?? word;
  throw new ArmError('not-found', `Several IDs start with ${word}: ${some(ids, 20)}`, 'Give more of the ID.');
}

export function withWholeIds(name: string, { flags, args }: Arguments, dirs: Dirs): Arguments {
  if (!ONLY_READS.get(name)?.(flags)) return { flags, args };
  const whole = (value: Flags[string]) => (typeof value === 'string' ? wholeId(dirs, value) : value);
  return {
    flags: { ...flags, issue: whole(flags.issue), parent: whole(flags.parent) },
    args: args.map((word) => wholeId(dirs, word)),
  };
}
