// Markdown that holds people's words and passes Prettier, with the words left exactly as they were given.

import { spliceLines, splitLines, toLf } from './text.ts';

/** Makes Prettier leave the next list, table or paragraph alone. */
export const KEEP_AS_WRITTEN = '<!-- prettier-ignore -->';

/** A word that no formatter restyles: `src/a.ts`, `in_progress`, `[slot]:` or a short span of code. */
const PLAIN_WORD = /^(?:[\p{L}\p{N}.,:;'"()/@=?!%+→…-]|(?<=[a-z\d])_(?=[a-z\d])|`[\w./-]+`|\[[a-z\d-]+\]:$)+$/u;
const BULLET = /^- (?:\[[ x]\] )?/;
/** `+ a` or `1) a`, which would open a list. */
const OPENS_LIST = /^(?:[-+]|\d+[.)])(?: |$)/;

function isPlain(line: string): boolean {
  const text = line.replace(BULLET, '');
  return !OPENS_LIST.test(text) && text.split(' ').every((word) => PLAIN_WORD.test(word));
}

/** The line to put above a block, if a formatter might change it. */
function guardFor(block: string[]): string[] {
  return block.every(isPlain) ? [] : [KEEP_AS_WRITTEN];
}

export function verbatim(block: string[]): string[] {
  return [...guardFor(block), ...block];
}

/** The index of the first item of the list that ends at `end`, or `end` if there is none. */
function listStart(lines: string[], end: number): number {
  let start = end;
  for (let index = end - 1; index >= 0; index--) {
    const line = lines[index] ?? '';
    if (/^[-*] /.test(line)) start = index;
    else if (/^\S/.test(line)) break;
  }
  return start;
}

/** Adds items to the list that ends before the line `end`, or starts one there. */
export function appendItems(text: string, end: number, items: string[]): string {
  if (!items.length) return text;
  const lines = toLf(text).split('\n');
  const start = listStart(lines, end);
  const appended = spliceLines(text, end, 0, items);
  if (lines[start - 1] === KEEP_AS_WRITTEN) return appended;
  const guard = guardFor([...lines.slice(start, end), ...items]);
  if (!guard.length && start < end) return appended;
  return spliceLines(appended, start, 0, lines[start - 1]?.trim() ? ['', ...guard] : guard);
}

/** The same at the end of the text. */
export function appendItemsAtEnd(text: string, items: string[]): string {
  return appendItems(text, splitLines(text).length, items);
}
