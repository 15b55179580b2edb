import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, ReadError } from './errors.ts';

export const MAX_FILE_BYTES = 2 * 1024 * 1024;

export interface Encoding {
  name: 'utf8' | 'utf16le' | 'utf16be';
  bom: boolean;
}

export interface TextFile {
  /** Without the byte-order mark; line endings as they are on disk. */
  text: string;
  encoding: Encoding;
}

export const UTF8: Encoding = { name: 'utf8', bom: false };

function detectEncoding(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return { name: 'utf16le', bom: true };
  if (a === 0xfe && b === 0xff) return { name: 'utf16be', bom: true };
  if (a && b === 0 && d === 0) return { name: 'utf16le', bom: false };
  if (a === 0 && b && c === 0) return { name: 'utf16be', bom: false };
  return { name: 'utf8', bom: a === 0xef && b === 0xbb && c === 0xbf };
}

export function encode(text: string, encoding: Encoding): Uint8Array {
  const marked = encoding.bom ? `\uFEFF${text}` : text;
  if (encoding.name === 'utf8') return Buffer.from(marked);
  const bytes = Buffer.from(marked, 'utf16le');
  return encoding.name === 'utf16be' ? bytes.swap16() : bytes;
}

/** A legacy code page is refused, never guessed: writing a wrong guess back would ruin the text. */
export function decode(content: Uint8Array): TextFile {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const encoding = detectEncoding(bytes);
  const fix = 'Save the file as UTF-8.';
  let text: string;
  if (encoding.name === 'utf8') {
    text = bytes.toString();
    const bad = text.indexOf('\uFFFD');
    if (bad >= 0 && !bytes.equals(Buffer.from(text))) {
      throw new ReadError('not UTF-8: it may be Windows-1252 or another legacy encoding', fix, lineAt(text, bad));
    }
  } else {
    if (bytes.length % 2) throw new ReadError('UTF-16 text that ends in half a character', fix);
    text = (encoding.name === 'utf16be' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
  const zero = text.indexOf('\0');
  if (zero >= 0) throw new ReadError('not text: it holds a NUL byte (binary, or UTF-32)', fix, lineAt(text, zero));
  return { text: encoding.bom ? text.slice(1) : text, encoding };
}

export function checkSize(bytes: number, limit = MAX_FILE_BYTES): void {
  if (bytes <= limit) return;
  throw new ReadError(`over the size limit of ${limit / 1024 / 1024} MB`, 'Move the bulk into another file.');
}

/** Reads a file that a person may have saved. Undefined when it does not exist. */
export function readText(path: string, limit = MAX_FILE_BYTES): TextFile | undefined {
  try {
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat) return undefined;
    if (!stat.isFile()) throw new ReadError('not a regular file', 'Replace it with a text file.');
    checkSize(stat.size, limit);
    return decode(readFileSync(path));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** The lines of a text, each with its own ending, so that joining them gives the text back. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n|\n|\r)|[^\r\n]+/g) ?? [];
}

export function chomp(line: string): string {
  return line.replace(/\r?\n$|\r$/, '');
}

export function toLf(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

export function lineEnding(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';
}

export function lineAt(text: string, offset: number): number {
  return toLf(text.slice(0, offset)).split('\n').length;
}

/** `lineAt` for many offsets of one text, which counts only the lines since the last of them. */
export function lineCounter(text: string): (offset: number) => number {
  let [line, counted] = [1, 0];
  return (offset) => {
    if (offset < counted) [line, counted] = [1, 0];
    [line, counted] = [line + lineAt(text.slice(counted), offset - counted) - 1, offset];
    return line;
  };
}

/** Replaces `count` lines from index `start` with new ones, which get the file's line ending. */
export function spliceLines(text: string, start: number, count: number, added: string[]): string {
  const lines = splitLines(text);
  const eol = lineEnding(text);
  const head = lines.slice(0, start).join('');
  const joint = head && added.length && !/[\r\n]$/.test(head) ? eol : '';
  return head + joint + added.map((line) => line + eol).join('') + lines.slice(start + count).join('');
}

/** For a file that is only looked into: one that is missing or unreadable counts as empty. */
export function textOf(dir: string, file: string): string {
  try {
    return readText(join(dir, file))?.text ?? '';
  } catch {
    return '';
  }
}
