import { SECTION_NAMES } from '../vocabulary.ts';
import { findParts, partsAbout } from './find-parts.ts';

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
/** `not touched`, `reference only`, or `no changes` at the end of a line */
const UNTOUCHED = /\b(?:not (?:touched|changed|modified)|untouched|reference only|for reference|no changes?\W*$)/i;
const ANY_ACTION = ACTIONS.map(([, words]) => words).join('|');

/** `Create: `, `new file `, right before the path */
const ACTION_BEFORE_PATH = RegExp(`\\b(${ANY_ACTION})\\b(?: files?)?\\W*$`, 'i');
/** ` (new)`, ` | modified |`, ` — delete`, after the path */
const ACTION_SET_APART = RegExp(`(?:^|[|([:—–-])[\\s*]*(${ANY_ACTION})(?: file)?[\\s*]*(?:$|[|)\\]:,;—–-])`, 'i');

const actionOf = (word: string | undefined): Action | undefined =>
  ACTIONS.find(([, words]) => RegExp(`^(?:${words})$`, 'i').test(word ?? ''))?.[0];

/** What follows a path: `: add a flag`, `— refactors the parser` */
const STARTS_WITH_EDIT_VERB =
  /^[\s*|:—–-]*(?:add|update|change|modify|edit|fix|extend|refactor|rename|replace|remove|move)s?\b/i;

/** Capitals win, then a word that stands apart. "Add a flag" in a description is the last resort, and means MODIFY. */
function statedAction(before: string, after: string, fallback: boolean): Action | undefined {
  const line = `${before} ${after}`;
  const capitals = /\b(?:NEW|CREATE|MODIFY|MODIFIED|DELETE)\b/.exec(line)?.[0];
  const leading = ACTION_BEFORE_PATH.exec(before)?.[1];
  const apart = ACTION_SET_APART.exec(after)?.[1];
  const described = STARTS_WITH_EDIT_VERB.test(after);
  return actionOf(capitals ?? leading ?? apart) ?? (described && fallback ? 'MODIFY' : undefined);
}

/** `src/a`, `a.ts`, `Makefile`, `LICENSE`, but no URL */
const PATH_SHAPE = /^(?!\w+:\/\/)[^\s|]*(?:[\p{L}\p{N}_\])*]\/|\.[a-z]\w*$)|^(?:[A-Z]\w*file|LICENSE)$/iu;

const looksLikePath = (word: string): boolean => PATH_SHAPE.test(word) && !/^(?:e\.g|i\.e|n\/a|and\/or)$/i.test(word);

/** The emphasis, quotes, link target and punctuation around a bare word: `**a.ts**:` */
const WRAPPING = /^[*"[]+(?![/.\]])|\]\(.*$|[*".:;]+$/g;

/** `:12`, `:12-30:4`, `#L12` */
const LINE_SUFFIX = /(?::\d+(?:-\d+)?)+$|#L\d.*$/;

function findPath(line: string): { path: string; start: number; end: number } | undefined {
  const quoted = [...line.matchAll(/`([^`]+)`/g)].map((match) => ({ match, word: match[1] ?? '' }));
  const bare = [...line.matchAll(/[^\s|`,]+/g)].map((match) => ({
    match,
    word: match[0].replace(WRAPPING, ''),
  }));
  const clean = (word: string): string => word.replace(LINE_SUFFIX, '').replace(/^\.\//, '');
  const found = [...quoted, ...bare]
    .sort((a, b) => a.match.index - b.match.index)
    .find(({ word }) => looksLikePath(clean(word).replaceAll(' ', '_')));
  return found && { path: clean(found.word), start: found.match.index, end: found.match.index + found.match[0].length };
}

/** `[the parser](src/parse.ts)`, but no link to a URL */
const LOCAL_LINK = /\[[^\]]*\]\((?!\w+:)([^)\s]+)\)/g;

/** `### New files`, `- **Modified**`, `Files to delete:` */
const GROUP_LABEL = /^\s*(?:#|\*\*|[-*] \*\*)|:\s*$/;

/** What stands before a path that is listed: `- `, `1. **`, `| 3 | `, or nothing */
const LIST_LEAD = /^[\s>]*(?:(?:[-*+]|\d+[.)]|#+)\s+|\|.*)?[\s*]*$/;

/** What follows the first path: ``, `b.ts` and `c.ts` `` */
const MORE_QUOTED_PATHS = /^(?:(?:,| and|, and) `[^`]+`)+/;

/** The files that some markdown lists. A line such as "New files:" gives its action to those under it. */
export function affectedFiles(source: string, heading = ''): AffectedFile[] {
  const named = (text: string): Action | undefined => actionOf(RegExp(`\\b(${ANY_ACTION})\\b`, 'i').exec(text)?.[1]);
  let group = /\bto (?:create|modify|delete)$/i.test(heading.trim()) ? named(heading) : undefined;
  let aside = false;
  let fileIndent = Number.POSITIVE_INFINITY;
  return source.split('\n').flatMap((line) => {
    const text = line.slice(0, 2000).replace(LOCAL_LINK, '`$1`');
    const indent = text.search(/\S/);
    if (indent < 0) return [];
    const found = findPath(text);
    const own = found && statedAction(text.slice(0, found.start), text.slice(found.end), !group);
    // A deeper line only describes the file above it.
    if (indent > fileIndent && !/\b(?:NEW|MODIFY|DELETE)\b/.test(text)) return [];
    if (found?.path.endsWith('/') && text.trim() === found.path) return [];
    fileIndent = found ? indent : Number.POSITIVE_INFINITY;
    if (!found) {
      if (GROUP_LABEL.test(text)) {
        group = named(text);
        aside = UNTOUCHED.test(text);
      }
      return [];
    }
    const listed = LIST_LEAD.test(text.slice(0, found.start));
    if (!(own || listed) || aside || UNTOUCHED.test(text)) return [];
    const following = MORE_QUOTED_PATHS.exec(text.slice(found.end))?.[0] ?? '';
    const more = following.match(/(?<=`)[^` ,][^`]*(?=`)/g) ?? [];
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
  return partsAbout(findParts(plan).parts, SECTION_NAMES.files).flatMap(({ source, name }) =>
    affectedFiles(source, name),
  );
}
