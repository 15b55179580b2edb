import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseDuration } from '../files/format.ts';
import { splitList } from '../files/frontmatter.ts';
import { readChoice } from '../issues/model/parse-issue.ts';
import { scopePath } from '../issues/model/scope.ts';
import { usage } from './command.ts';

/** Files are read forgivingly, but a flag must be spelled right, and is told how. */
export function choice<T extends string>(text: string, flag: string, allowed: readonly T[]): T;
export function choice<T extends string>(text: string | undefined, flag: string, allowed: readonly T[]): T | undefined;
export function choice<T extends string>(text: string | undefined, flag: string, allowed: readonly T[]): T | undefined {
  const exact = allowed.find((value) => value === text);
  if (exact || text === undefined) return exact;
  const meant = readChoice(text, allowed);
  return usage(
    `${flag} cannot be "${text}"`,
    meant ? `Write \`${flag} ${meant}\`.` : `Use one of: ${allowed.join(', ')}.`,
  );
}

/** A list flag may repeat, and each may hold several names. */
export function names(values: string[]): string[] {
  return values.flatMap(splitList);
}

/** Whether the commas of a scope entry all lie in the name of a file or folder that exists. */
function commasAreInName(entry: string, root: string): boolean {
  const path = scopePath(entry);
  const nameEnd = path.indexOf('/', path.lastIndexOf(','));
  return existsSync(join(root, nameEnd < 0 ? path : path.slice(0, nameEnd)));
}

/** Like `names`, but a comma does not divide when it is written `\,` or is part of an existing path. */
export function scopeEntries(values: string[], root: string): string[] {
  return values.flatMap((value) => {
    if (value.includes(',') && commasAreInName(value, root)) return value;
    // No argument can hold a NUL, so it stands in for the commas that stay.
    return splitList(value.replaceAll('\\,', '\0')).map((entry) => entry.replaceAll('\0', ','));
  });
}

export function duration(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  return parseDuration(text) ?? usage(`${flag} cannot be "${text}"`, 'Give minutes, or a time such as 90s, 45m or 2h.');
}
