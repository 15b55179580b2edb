import { findParts, partsAbout } from './find-parts.ts';
import { FILES_PATTERN } from './sections.ts';

export type Action = 'NEW' | 'MODIFY' | 'DELETE';

export interface AffectedFile {
  path: string;
  action?: Action;
  /** The line that names it. */
  text: string;
}

const ACTIONS: [Action, string][] = [
  ['NEW', 'new|created?|add(?:ed)?'],
  ['MODIFY', 'modif(?:y|ied)|edit(?:ed)?|updated?|changed?'],
  ['DELETE', 'deleted?|removed?'],
];
const UNTOUCHED = /\b(?:not (?:touched|changed|modified)|untouched|reference only|for reference|no changes?\W*$)/i;
const ANY_ACTION = ACTIONS.map(([, words]) => words).join('|');

const actionOf = (word: string | undefined): Action | undefined =>
  ACTIONS.find(([, words]) => RegExp(`^(?:${words})$`, 'i').test(word ?? ''))?.[0];

/** Capitals win, then a word that stands apart. "Add a flag" in a description is the last resort, and means MODIFY. */
function statedAction(before: string, after: string, fallback: boolean): Action | undefined {
  const line = `${before} ${after}`;
  const capitals = /\b(?:NEW|CREATE|MODIFY|MODIFIED|DELETE)\b/.exec(line)?.[0];
  const leading = RegExp(`\\b(${ANY_ACTION})\\b(?: files?)?\\W*$`, 'i').exec(before)?.[1];
  const apart = RegExp(`(?:^|[|([:—–-])[\\s*]*(${ANY_ACTION})(?: file)?[\\s*]*(?:$|[|)\\]:,;—–-])`, 'i').exec(
    after,
  )?.[1];
  const described =
    /^[\s*|:—–-]*(?:add|update|change|modify|edit|fix|extend|refactor|rename|replace|remove|move)s?\b/i.test(after);
  return actionOf(capitals ?? leading ?? apart) ?? (described && fallback ? 'MODIFY' : undefined);
}

const looksLikePath = (word: string): boolean =>
  /^(?!\w+:\/\/)[^\s|]*(?:[\p{L}\p{N}_\])*]\/|\.[a-z]\w*$)|^(?:[A-Z]\w*file|LICENSE)$/iu.test(word) &&
  !/^(?:e\.g|i\.e|n\/a|and\/or)$/i.test(word);

function findPath(line: string): { path: string; start: number; end: number } | undefined {
  const quoted = [...line.matchAll(/`([^`]+)`/g)].map((match) => ({ match, word: match[1] ?? '' }));
  const bare = [...line.matchAll(/[^\s|`,]+/g)].map((match) => ({
    match,
    word: match[0].replace(/^[*"[]+(?![/.\]])|\]\(.*$|[*".:;]+$/g, ''),
  }));
  const clean = (word: string): string => word.replace(/(?::\d+(?:-\d+)?)+$|#L\d.*$/, '').replace(/^\.\//, '');
  const found = [...quoted, ...bare]
    .sort((a, b) => a.match.index - b.match.index)
    .find(({ word }) => looksLikePath(clean(word).replaceAll(' ', '_')));
  return found && { path: clean(found.word), start: found.match.index, end: found.match.index + found.match[0].length };
}

/** The files that some markdown lists. A line such as "New files:" gives its action to those under it. */
export function affectedFiles(source: string, heading = ''): AffectedFile[] {
  const named = (text: string): Action | undefined => actionOf(RegExp(`\\b(${ANY_ACTION})\\b`, 'i').exec(text)?.[1]);
  let group = /\bto (?:create|modify|delete)$/i.test(heading.trim()) ? named(heading) : undefined;
  let aside = false;
  let fileIndent = Number.POSITIVE_INFINITY;
  return source.split('\n').flatMap((line) => {
    const text = line.slice(0, 2000).replace(/\[[^\]]*\]\((?!\w+:)([^)\s]+)\)/g, '`$1`');
    const indent = text.search(/\S/);
    if (indent < 0) return [];
    const found = findPath(text);
    const own = found && statedAction(text.slice(0, found.start), text.slice(found.end), !group);
    // A deeper line only describes the file above it.
    if (indent > fileIndent && !/\b(?:NEW|MODIFY|DELETE)\b/.test(text)) return [];
    if (found?.path.endsWith('/') && text.trim() === found.path) return [];
    fileIndent = found ? indent : Number.POSITIVE_INFINITY;
    if (!found) {
      if (/^\s*(?:#|\*\*|[-*] \*\*)|:\s*$/.test(text)) [group, aside] = [named(text), UNTOUCHED.test(text)];
      return [];
    }
    const listed = /^[\s>]*(?:(?:[-*+]|\d+[.)]|#+)\s+|\|.*)?[\s*]*$/.test(text.slice(0, found.start));
    if (!(own || listed) || aside || UNTOUCHED.test(text)) return [];
    const more =
      /^(?:(?:,| and|, and) `[^`]+`)+/.exec(text.slice(found.end))?.[0].match(/(?<=`)[^` ,][^`]*(?=`)/g) ?? [];
    // In a drawn tree a name is not its whole path, so it cannot be looked up.
    const prefix = /[├└]/.test(text) ? '**/' : '';
    return [found.path, ...more.filter(looksLikePath)].map((path) => ({
      path: prefix + path,
      action: own ?? group,
      text,
    }));
  });
}

export function affectedIn(plan: string): AffectedFile[] {
  return partsAbout(findParts(plan).parts, FILES_PATTERN).flatMap(({ source, name }) => affectedFiles(source, name));
}
