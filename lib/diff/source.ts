// Just enough reading of source code to tell code from comments and strings, and to find where a construct ends.
import type { Caveat } from './caveat.ts';
import type { Language } from './languages.ts';

/** A file on both sides of a change. A side is missing where there was no file. */
export interface ChangedFile {
  path: string;
  before?: string;
  after?: string;
  /** Then neither side was read. */
  isTooLarge?: boolean;
}

export interface DiffCaveat extends Caveat {
  file: string;
  line: number;
}

export function caveatAt(kind: Caveat['kind'], file: string, line: number, what: string): DiffCaveat {
  return { kind, file, line, detail: `${file}:${line}: ${what}` };
}

/** Views of one text. Parts are blanked with spaces, so an offset means the same in each. */
export interface Source {
  /** Without comments. */
  text: string;
  /** Without comments, and with nothing between quotes. */
  code: string;
  /** With comments, and with nothing between quotes. */
  commented: string;
}

const blank = (text: string): string => text.replace(/[^\n]+/g, (line) => ' '.repeat(line.length));

export function readSource(content: string, language: Language): Source {
  const tokens = RegExp(`(?<comment>${language.comment.source})|${language.string.source}`, 'gm');
  const source = { text: '', code: '', commented: '' };
  let at = 0;
  for (const { 0: token, index, groups } of content.matchAll(tokens)) {
    const plain = content.slice(at, index);
    const isComment = groups?.comment !== undefined;
    const hidden = isComment || token.length < 2 ? blank(token) : `"${' '.repeat(token.length - 2)}"`;
    source.text += plain + (isComment ? hidden : token);
    source.code += plain + hidden;
    source.commented += plain + (isComment ? token : hidden);
    at = index + token.length;
  }
  const rest = content.slice(at);
  return { text: source.text + rest, code: source.code + rest, commented: source.commented + rest };
}

/** The offset after the bracket that closes the one at `open`. */
export function afterBracket(code: string, open: number): number {
  let depth = 0;
  for (let at = open; at < code.length; at++) {
    if ('([{'.includes(code.charAt(at))) depth++;
    if (')]}'.includes(code.charAt(at)) && --depth <= 0) return at + 1;
  }
  return code.length;
}

/** A statement goes on through open brackets, and through lines that start with a dot. */
export function statementEnd(code: string, start: number): number {
  let at = start;
  while (at < code.length) {
    const char = code.charAt(at);
    if (';)]}'.includes(char)) break;
    if (char === '\n' && !/^\s*\./.test(code.slice(at, at + 80))) break;
    at = '([{'.includes(char) ? afterBracket(code, at) : at + 1;
  }
  return at;
}

export const lineStart = (code: string, offset: number): number =>
  offset > 0 ? code.lastIndexOf('\n', offset - 1) + 1 : 0;

export const indentAt = (code: string, offset: number): number =>
  code.slice(lineStart(code, offset), offset + 1).search(/\S|$/);

/** Where the lines that are indented under the statement at `start` end. */
export function indentedEnd(code: string, start: number): number {
  const next = RegExp(`\\n[ \\t]{0,${indentAt(code, start)}}[^\\s)\\]]`, 'g');
  next.lastIndex = statementEnd(code, start);
  return next.exec(code)?.index ?? code.length;
}

export const matchesOf = (text: string, pattern: RegExp | undefined): RegExpExecArray[] =>
  pattern ? [...text.matchAll(pattern)] : [];

/** Names and numbers, whatever the quotes, spacing and punctuation around them. */
export const wordsOf = (text: string): string[] => text.match(/-?\d[\w.]*|[\p{L}_$][\p{L}\d_$]*/gu) ?? [];

export const calledNames = (code: string): string[] => code.match(/[\w$]+(?=!?\()/g) ?? [];

/** The items of `list` that are left once each item of `others` has taken one with the same key. */
export function surplus<T>(list: T[], others: T[], key: (item: T) => string): T[] {
  const counts = new Map<string, number>();
  for (const item of others) counts.set(key(item), (counts.get(key(item)) ?? 0) + 1);
  return list.filter((item) => {
    const left = counts.get(key(item)) ?? 0;
    counts.set(key(item), left - 1);
    return left <= 0;
  });
}
