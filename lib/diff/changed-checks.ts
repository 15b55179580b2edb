// The first assertion, expected value or table row that a test no longer has as it was.
import { clip } from '../files/format.ts';
import type { Body } from './assertions.ts';
import { surplus } from './source.ts';

/** A test with its decorators or table, or else all of a file that is in no test, which has no name. */
export interface Part {
  name?: string;
  whole: Body;
  live: string[];
}

const TOKEN = /(["'`])((?:\\.|(?!\1)[^\\\n]){0,500})\1|[\p{L}\d_$]+|[^\s(),;]/gu;

/** What a formatter leaves alone: not spaces, parentheses, commas or the kind of quote. */
export const keyOf = (text: string): string =>
  Array.from(text.matchAll(TOKEN), ([token, quote, inside]) =>
    quote ? `"${inside?.replace(/\\(?=["'`])/g, '')}"` : token,
  ).join(' ');

/** A literal, or a line inside a string. */
const VALUE = /"|\b(?:\d|true\b|false\b)|^\s*$/i;
/** A row of a table, a value that is given a name, a condition, the subject of `.assert()`, or a part of one of these. */
const DATA = /^\s*(?:[[{("@#]|(?:if|case)\b|$)|,\s*$|[^=!<>]= *(?:[[{"\d-]|true|false)|\.(?:each|assert)\b/i;
const EXPECTED = /\b(?:want|expect|should|must_|wont_)/i;

/** In a test that leaves its asserting to a helper, any literal may be the expected value. */
function linesOf({ name, whole, live }: Part): { text: string; key: string; isValue: boolean }[] {
  return Array.from(whole.text.matchAll(/\S.*/g), ({ 0: text, index }) => {
    const code = whole.code.slice(index, index + text.length);
    const isValue =
      EXPECTED.test(code) || (VALUE.test(code) && (DATA.test(code) || (name !== undefined && !live.length)));
    return { text, key: keyOf(text), isValue };
  });
}

/** The assertions and lines that a part gained, for telling that they moved there. */
export function gainedKeys(before: Part, after: Part): string[] {
  const keysIn = (part: Part): string[] => [...part.live.map(keyOf), ...linesOf(part).map(({ key }) => key)];
  return before.whole.text === after.whole.text ? [] : surplus(keysIn(after), keysIn(before), String);
}

/** Both texts, from shortly before they differ. */
export function oldAndNew(old: string, now = ''): string {
  const [a = '', b = ''] = [old, now].map((text) => text.replace(/\s+/g, ' ').trim());
  const same = a.split('').findIndex((char, at) => char !== b[at]);
  const from = b ? Math.max(0, (same < 0 ? a.length : same) - 40) : 0;
  const short = (text: string): string => `\`${from ? '…' : ''}${clip(text.slice(from), 70)}\``;
  return b ? `${short(a)} is now ${short(b)}` : `${short(a)} is gone`;
}

/** `arrived` has the keys that any part of the change gained. */
export function changedCheck(before: Part, after: Part, arrived: Set<string>): string | undefined {
  if (before.whole.text === after.whole.text || keyOf(before.whole.text) === keyOf(after.whole.text)) return undefined;
  const [instead] = surplus(after.live, before.live, keyOf);
  const lost = surplus(before.live, after.live, keyOf).find((old) => instead || !arrived.has(keyOf(old)));
  if (lost) return oldAndNew(lost, instead);

  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  const gained = surplus(newLines, oldLines, ({ key }) => key);
  const replacement = gained.find(({ isValue }) => isValue);
  // A line that was only wrapped or joined is still there, in order, among the new lines.
  const rewrapped = ` ${gained.map(({ key }) => key).join(' ')} `;
  let at = 0;
  for (const { text, key, isValue } of surplus(oldLines, newLines, ({ key }) => key)) {
    if (!isValue || !key || (!replacement && arrived.has(key))) continue;
    at = rewrapped.indexOf(` ${key} `, at);
    if (at < 0) return oldAndNew(text, replacement?.text);
  }
  return undefined;
}
