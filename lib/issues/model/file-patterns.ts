// The lists of file patterns in the settings: `protect` and `companions`.
import { basename } from 'node:path';
import { globRegex } from './scope.ts';

const compiled = new Map<string, RegExp>();

/** A pattern without a slash matches a name in any folder. The glob library is loaded only for a likely match. */
function matches(pattern: string, path: string): boolean {
  const subject = (pattern.includes('/') ? path : basename(path)).toLowerCase();
  const glob = pattern
    .toLowerCase()
    .replace(/^\.?\//, '')
    .replace(/\/$/, '/**');
  const pieces = glob.replace(/\{.*\}|\[.*\]/g, '*').split(/[*?/]/);
  if (!glob || !pieces.every((piece) => subject.includes(piece))) return false;
  const regex = compiled.get(glob) ?? globRegex(glob);
  compiled.set(glob, regex);
  return regex.test(subject);
}

/** The last pattern that matches, unless that is an exception, which starts with `!`. Case is ignored. */
export function matchingPattern(patterns: string[], path: string): string | undefined {
  const last = patterns.findLast((pattern) => matches(pattern.replace(/^!/, ''), path));
  return last?.startsWith('!') ? undefined : last;
}
