import { ReadError } from '../../files/errors.ts';
import { timestamp } from '../../files/format.ts';
import { type Document, parseDocument } from '../../files/frontmatter.ts';
import { type Checkbox, contentEnd, findCheckboxes, findSections, proseLines } from '../../files/markdown.ts';
import { isQuickToParse } from '../../files/markdown-tree.ts';
import { spliceLines, toLf } from '../../files/text.ts';
import { appendItems, KEEP_AS_WRITTEN, verbatim } from '../../files/verbatim.ts';
import { type Actor, displayName } from './actor.ts';

export interface LogEntry {
  time: string;
  worker: string;
  slot?: string;
  text: string;
  /** Written by `arm note`, where the other entries record what Armature did. */
  note: boolean;
}

export interface Body {
  /** Everything but the log's entries. */
  description: string;
  log: LogEntry[];
  /** Indexed by the line in the whole file. */
  boxes: Checkbox[];
  /** Each entry's lines as they stand in the file. */
  rawLog: string[][];
  /** The index of the line where the next entry belongs, if there is a log. */
  logEnd?: number;
}

/** `- 2026-01-05T14:30:00Z worker [slot]: claimed`, where the slot is optional */
const LOG_ENTRY = /^[-*] (\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)?) (.+?)(?: \[([^\]]*)\])?:(?: (.*))?$/s;
const NOTE = 'note: ';

/** Four spaces keep a note's own fences, headings and list items from counting as the file's. */
const INDENT = '    ';

/** Prettier never settles on a list that ends in an open fence, even an ignored one, so an empty item follows it. */
const END_OF_NOTE = '- <!-- end of note -->';
const FENCE = /^\s+(?:```|~~~)/;

export function readEntry([first = '', ...rest]: string[]): LogEntry {
  const [, time = '', worker = '', slot, start = ''] = LOG_ENTRY.exec(first) ?? [];
  const text = [start, ...rest.map((line) => line.replace(/^ {1,4}/, ''))].join('\n');
  const note = text.startsWith(NOTE);
  return { time, worker, ...(slot ? { slot } : {}), text: note ? text.slice(NOTE.length) : text, note };
}

const isLayout = (line: string | undefined): boolean => line === KEEP_AS_WRITTEN || line === END_OF_NOTE;

/** A fence this near the margin may close a sample that only looks like a log. */
const OUTER_FENCE = /^ {1,3}(?:```|~~~)/;

/**
 * The lines that the markdown parser sees, each with its index. A run of log entries stands as one short item, so that
 * a note may have a build log of any length and shape.
 */
function linesToParse(raw: string[]): { index: number; line: string }[] {
  let isInLog = false;
  let isInEntries = false;
  let isPastEntry = false;
  return raw.flatMap((line, index) => {
    if (/^##?[ \t]/.test(line)) isInLog = /^##[ \t]+log[\s#]*$/i.test(line);
    const isEntry = LOG_ENTRY.test(line);
    const goesOn = isEntry || line === END_OF_NOTE || (/^(\s|$)/.test(line) && !OUTER_FENCE.test(line));
    if (isInEntries && goesOn) return [];
    isInEntries = isInLog && (isEntry || (isInEntries && OUTER_FENCE.test(line)));
    isPastEntry ||= isEntry;
    if (isInLog && isEntry) return { index, line: '- entry' };
    if (line === KEEP_AS_WRITTEN) return { index, line: '' };
    // A comment that was left open above the log is not closed by an arrow below an entry.
    return { index, line: isPastEntry && !line.startsWith('-->') ? line.replaceAll('-->', '   ') : line };
  });
}

/** The body's lines with samples and the text of log entries blanked out. */
function proseOf(raw: string[], bodyLine: number): string[] {
  const parsed = linesToParse(raw);
  const prose = raw.map(() => '');
  try {
    const lines = proseLines(parsed.map(({ line }) => line).join('\n'));
    for (const [at, { index }] of parsed.entries()) prose[index] = lines[at] ?? '';
    return prose;
  } catch (error) {
    if (!(error instanceof ReadError)) throw error;
    throw new ReadError(error.message, error.fix, bodyLine + (parsed[error.line - 1]?.index ?? 0) + 1);
  }
}

export function readBody({ body, bodyLine }: Document): Body {
  const raw = toLf(body).split('\n');
  const prose = proseOf(raw, bodyLine);
  const logs = findSections(prose).filter(({ title, depth }) => depth === 2 && title.toLowerCase() === 'log');
  const rawLog: string[][] = [];
  const logged = new Set<number>();
  for (const { start, end } of logs) {
    logged.add(start);
    for (let index = start + 1; index < end; index++) {
      if (isLayout(raw[index])) logged.add(index);
      if (!LOG_ENTRY.test(raw[index] ?? '')) continue;
      let last = index + 1;
      while (last < end && /^(\s|$)/.test(raw[last] ?? '')) last++;
      const lines = raw.slice(index, contentEnd(raw, index, last));
      rawLog.push(lines);
      for (const offset of lines.keys()) logged.add(index + offset);
    }
  }
  const boxes = findCheckboxes(prose).filter((box) => !logged.has(box.index));
  const section = logs.at(-1);
  return {
    description: raw
      .filter((_, index) => !logged.has(index))
      .join('\n')
      .trim(),
    log: rawLog.map(readEntry),
    boxes: boxes.map((box) => ({ ...box, index: box.index + bodyLine })),
    rawLog,
    logEnd: section && bodyLine + contentEnd(raw, section.start, section.end),
  };
}

/** Throws if `readBody` would. Only a text near the parser's limits is parsed, so a whole store can be checked. */
export function checkBody(text: string): void {
  if (!isQuickToParse(toLf(text))) readBody(parseDocument(text));
}

export function asNote(message: string): string {
  return NOTE + message;
}

export function entryLines(actor: Actor, now: number, message: string): string[] {
  const [first, ...rest] = toLf(message).replaceAll('\0', '').trimEnd().split('\n');
  const who = displayName(actor) + (actor.slot ? ` [${actor.slot}]` : '');
  return [`- ${timestamp(now)} ${who}: ${first}`, ...rest.map((line) => line && INDENT + line)];
}

function endsInOpenFence(entries: string[]): boolean {
  const last = entries.slice(entries.findLastIndex((line) => LOG_ENTRY.test(line)));
  return last.filter((line) => FENCE.test(line)).length % 2 === 1;
}

export function appendLogLines(text: string, entries: string[]): string {
  const lines = endsInOpenFence(entries) ? [...entries, END_OF_NOTE] : entries;
  const { logEnd } = readBody(parseDocument(text));
  if (logEnd !== undefined) return appendItems(text, logEnd, lines);
  const gap = toLf(text).endsWith('\n\n') ? [] : [''];
  return spliceLines(text, Number.MAX_SAFE_INTEGER, 0, [...gap, '## Log', '', ...verbatim(lines)]);
}

export function appendLog(text: string, actor: Actor, now: number, message: string): string {
  return appendLogLines(text, entryLines(actor, now, message));
}
