// Finds every place where some markdown names a file.

import { proseLines } from '../../../files/markdown.ts';
import { isNameFor } from '../../model/vocabulary.ts';
import { groupIntent, IN_CAPITALS, type Intent, impliedIntent, statedIntent } from './actions.ts';
import { pathLikelihood, type Word, wordsOf } from './path-words.ts';

export interface PathMention extends Partial<Intent> {
  /** As it is written, without a line number. */
  path: string;
  /** An entry of a list or table, a part of a drawn tree or code sample, or a word in a sentence. */
  form: 'listed' | 'drawn' | 'prose';
  /** The line that names it. */
  text: string;
  /** The headings and the label that it stands under, outermost first, without the document's title. */
  under: string[];
}

/** Whether the project has a path. It settles the words that may be either a path or something else. */
type Exists = (path: string) => boolean;

const MAX_LINE_LENGTH = 2000;

/** `not touched`, `reference only`, or `no changes` at the end of a line */
const UNTOUCHED =
  /\b(?:not (?:touched|changed|modified)|untouched|reference only|for reference|no changes?\W*$)|[:|(—–-]\s*unchanged\b/i;

/** What stands before a file that is only looked at, run or left alone: `see `, `as in `, `do not edit `, `Run: ` */
const ONLY_CITED =
  /(?:\b(?:see|like|as in|similar to|same as|mirrors?|mirroring|patterns? (?:in|from|of)|(?:not|never|n't) (?:touch|edit|change|modify))\W*$|^\W*(?:run|expected)\**:)/i;

/** `[the parser](src/parse.ts)`, but no link to a URL */
const LOCAL_LINK = /\[[^\]]*\]\((?!\w+:)((?:[^()\s]|\([^()\s]*\))+)\)/g;

/** What stands before a path that is listed: `- `, `1. **`, `### 2. `, `| 3 | `, `**File:** `, or nothing */
const LIST_LEAD = /^[\s>]*(?:(?:[-*+]|\d+[.)]|#+|\[.\])\s+)*(?:\|.*|\**files?\**:)?[\s*]*$/i;

/** What stands between the paths of one entry */
const SEPARATOR = /^(?:,| and|, and) $/;

/** A line of code that is a path, with at most a branch of a tree, a comment sign or an action before it */
const DRAWN_LEAD = /^[\s│├└─|`+*#/-]*(?:(?:NEW|MODIFY|DELETE|[Ff]ile):?\s+)?$/;
const DRAWN_TAIL = /^(?:\s*$|\s\s|\s+(?:[#(←—–[-]|\/\/|<-))/;

function pathsIn(text: string, exists: Exists): Word[] {
  return wordsOf(text).filter(({ text: path, start, end, quoted }) => {
    const likelihood = pathLikelihood(path);
    if (likelihood !== 'maybe') return likelihood === 'sure';
    const [before, after] = [text.slice(0, start), text.slice(end)];
    const isMarked = /(?:\b(?:NEW|MODIFY|DELETE)\b|\b(?:Create|Modify|Delete)\**:)\W*$/.test(before);
    const isEntry = quoted && /^[\w.-]+\//.test(path) && LIST_LEAD.test(before) && statedIntent('', after);
    return isMarked || Boolean(isEntry) || exists(path);
  });
}

function mentionsInProse(text: string, paths: Word[], group: Intent | undefined): Omit<PathMention, 'under'>[] {
  const mentions: Omit<PathMention, 'under'>[] = [];
  let entry: Pick<PathMention, 'form' | 'action' | 'guessed'> | undefined;
  for (const [at, { text: path, start, end }] of paths.entries()) {
    const before = text.slice(paths[at - 1]?.end ?? 0, start);
    if (!at || !SEPARATOR.test(before)) {
      const after = text.slice(end);
      const stated = statedIntent(before, at ? after.slice(0, 12) : after);
      const implied = impliedIntent(after, group);
      const isListed = !at && (stated !== undefined || LIST_LEAD.test(before));
      entry = isListed ? { form: 'listed', ...(stated ?? implied) } : { form: 'prose', ...stated, guessed: true };
      if (ONLY_CITED.test(before)) entry = undefined;
    }
    if (entry) mentions.push({ path, text, ...entry });
  }
  return mentions;
}

/** Reads the lines of a drawn tree in turn, and gives each name its whole path. A folder gives none. */
function treeReader(): (word: Word) => string | undefined {
  let folders: Word[] = [];
  return (word) => {
    folders = folders.filter(({ start }) => start < word.start);
    if (!word.text.endsWith('/')) return [...folders, word].map(({ text }) => text).join('');
    folders.push(word);
    return undefined;
  };
}

interface Label {
  title: string;
  depth: number;
}

/** A label ranks below every heading. */
const LABEL_DEPTH = 7;

/** `### New files`, `- **Modified**`, `Files to delete:` */
function labelOf(line: string): Label | undefined {
  const [, hashes, heading = ''] = /^ {0,3}(#{1,6})\s+(.*)/.exec(line) ?? [];
  if (hashes) return { title: heading, depth: hashes.length };
  const bold = /^\s*(?:[-*] )?\*\*([^*]+)\*\*/.exec(line)?.[1];
  const title = /:\s*$/.test(line) ? line : bold;
  return title ? { title, depth: LABEL_DEPTH } : undefined;
}

const isAside = (title: string): boolean => UNTOUCHED.test(title) || isNameFor(title, 'reference');

export const withoutComments = (text: string): string => text.replace(/(`[^`\n]*`)|<!--[\s\S]*?(?:-->|$)/g, '$1');

/** The files that some markdown names, in order. Those that it only cites, or says it leaves alone, are left out. */
export function findMentions(markdown: string, exists: Exists): PathMention[] {
  const source = withoutComments(markdown);
  const prose = proseLines(source);
  const mentions: PathMention[] = [];
  let labels: Label[] = [];
  let wholePath = treeReader();
  let entryIndent = Number.POSITIVE_INFINITY;
  for (const [index, line] of source.split(/\r?\n/).entries()) {
    const text = line.slice(0, MAX_LINE_LENGTH).replace(LOCAL_LINK, '`$1`');
    const indent = text.search(/\S/);
    if (indent < 0) continue;
    const isDrawn = !prose[index]?.trim() || /[├└]/.test(text);
    if (!isDrawn) wholePath = treeReader();
    // A deeper line only describes the file above it.
    const describes = indent > entryIndent && !IN_CAPITALS.test(text);
    const paths = pathsIn(isDrawn ? text.replaceAll('`--', '|--') : text, exists);
    const label = isDrawn || describes ? undefined : labelOf(text);
    if (label && (label.depth < LABEL_DEPTH || !paths.length))
      labels = [...labels.filter(({ depth }) => depth < label.depth), label];
    const [first] = paths;
    if (!describes) entryIndent = first && !isDrawn ? indent : Number.POSITIVE_INFINITY;
    if (!first || UNTOUCHED.test(text)) continue;
    const group = labels.map(({ title }) => groupIntent(title)).findLast(Boolean);
    const under = labels.filter(({ depth }) => depth > 1).map(({ title }) => title);
    if (under.some(isAside)) continue;
    if (isDrawn) {
      const [before, after] = [text.slice(0, first.start), text.slice(first.end)];
      const path = DRAWN_LEAD.test(before) && DRAWN_TAIL.test(after) ? wholePath(first) : undefined;
      const intent = statedIntent(before, after) ?? (group && { ...group, guessed: true });
      if (path) mentions.push({ path, form: 'drawn', text, under, ...intent });
      continue;
    }
    for (const mention of mentionsInProse(text, paths, group))
      mentions.push({ ...mention, under, ...(describes && { form: 'prose', guessed: true }) });
  }
  return mentions;
}
