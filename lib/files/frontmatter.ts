import { ReadError } from './errors.ts';
import { load } from './packages.ts';
import { chomp, splitLines } from './text.ts';
import { checkShape, MAX_CHARACTERS, parseStrict, parseYaml, type Value, wouldBeMisread } from './yaml.ts';

export type Fields = Record<string, Value | undefined>;

export interface Document {
  /** By normalised key. Every scalar is text. */
  fields: Fields;
  body: string;
  /** The index of the body's first line; 0 when there is no frontmatter. */
  bodyLine: number;
}

/** The lines of one top-level key, as indexes into the file's lines. `end` is exclusive. */
export interface Entry {
  key: string;
  start: number;
  end: number;
}

const FENCE = /^---[ \t]*[\r\n]*$/;
/** `title:`, `"due date":` or `'due date':` at the start of a line. */
const KEY = /^(?:"([^"]*)"|'([^']*)'|([^\s#'"-][^:]*)):/;
/** `---`, lines that end in LF or CRLF and do not start with `---`, then `---`. Never `---js`, which gray-matter would run. */
const PLAIN_FRONTMATTER = /^---\r?\n(?:(?!---)[^\r\n]*\r?\n)*---(?:\r?\n|$)/;

export function normalKey(key: string): string {
  return key
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, '_');
}

/** The indexes of the two `---` lines. A `---js` block is not frontmatter, so it is never evaluated. */
export function findFences(lines: string[]): [open: number, close: number] | undefined {
  const open = lines.findIndex((line) => line.trim() !== '');
  if (!FENCE.test(lines[open] ?? '')) return undefined;
  const close = lines.findIndex((line, index) => index > open && FENCE.test(line));
  if (close < 0) throw new ReadError('the frontmatter never ends', 'Close it with a line of `---`.', open + 1);
  return [open, close];
}

export function findEntries(lines: string[], [open, close]: [number, number]): Entry[] {
  const entries: Entry[] = [];
  for (let index = open + 1; index < close; index++) {
    const line = lines[index] ?? '';
    const match = KEY.exec(line);
    const last = entries.at(-1);
    if (match) entries.push({ key: normalKey(match[1] ?? match[2] ?? match[3] ?? ''), start: index, end: index + 1 });
    else if (last && line.trim() && !line.startsWith('#')) last.end = index + 1;
  }
  return entries;
}

function refuseConflict(lines: string[]): void {
  const end = lines.findLastIndex((line) => line.startsWith('>>>>>>>'));
  let fenced = false;
  for (const [index, line] of lines.entries()) {
    if (/^(```|~~~)/.test(line)) fenced = !fenced;
    if (fenced || !line.startsWith('<<<<<<<') || index > end) continue;
    throw new ReadError('unresolved merge conflict markers', 'Keep the right side and delete the markers.', index + 1);
  }
}

/** A document whose keys are still as they were written. */
type RawDocument = Omit<Document, 'fields'> & { data: Record<string, Value> };

/** gray-matter splits and parses a file that needs no repair. Undefined for any other. */
function readWellFormed(text: string): RawDocument | undefined {
  const head = PLAIN_FRONTMATTER.exec(text.slice(0, MAX_CHARACTERS))?.[0];
  if (!head || head.length === MAX_CHARACTERS) return undefined;
  const lines = splitLines(head).map(chomp);
  if (wouldBeMisread(lines.slice(1, -1))) return undefined;
  // gray-matter leaves half of the last CRLF on the YAML. Passing options also turns its cache off.
  const yaml = (source: string): object => parseStrict(source.replace(/\r$/, '')) as object;
  try {
    const { data, content } = load('gray-matter')(text, { engines: { yaml } });
    return { data: checkShape(data, 2), body: content, bodyLine: lines.length };
  } catch {
    // The other reader repairs the fault, or reports it with its line.
    return undefined;
  }
}

/** Forgives blank lines before the frontmatter, spaces after a fence, any line ending, and slips in the YAML. */
function readWithRepairs(text: string): RawDocument {
  const lines = splitLines(text);
  const fences = findFences(lines);
  if (!fences) return { data: {}, body: text, bodyLine: 0 };
  const [open, close] = fences;
  const data = parseYaml(lines.slice(open + 1, close).map(chomp), open + 2);
  return { data, body: lines.slice(close + 1).join(''), bodyLine: close + 1 };
}

export function parseDocument(text: string): Document {
  if (text.includes('<<<<<<<')) refuseConflict(splitLines(text));
  const { data, body, bodyLine } = readWellFormed(text) ?? readWithRepairs(text);
  const fields: Fields = Object.create(null);
  for (const [key, value] of Object.entries(data)) {
    const name = normalKey(key);
    if (name in fields) throw new ReadError(`\`${name}\` is given twice`, 'Keep one of them.', keyLine(text, name));
    fields[name] = value;
  }
  return { fields, body, bodyLine };
}

/** The line number of a key, or 1 when it is absent. */
export function keyLine(text: string, key: string): number {
  const lines = splitLines(text);
  const fences = findFences(lines);
  return ((fences && findEntries(lines, fences).find((entry) => entry.key === key)?.start) ?? 0) + 1;
}

/** A field as text. `Returns: 200` in a list is a map to YAML and a sentence to its author. */
export function asText(value: Value | undefined): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(asText).join(', ');
  return Object.entries(value)
    .map(([key, inner]) => `${key}: ${asText(inner)}`.trim())
    .join(', ');
}

/** A field that may be absent: empty, `null` and `~` all mean so. */
export function asOptional(value: Value | undefined): string | undefined {
  const text = asText(value).trim();
  return text === '' || text === '~' || text === 'null' ? undefined : text;
}

/** Splits on commas, but not those inside the braces of a glob. */
export function splitList(text: string): string[] {
  return (text.match(/(?:\{[^{}\n]*\}|[^,\n])+/g) ?? []).map((item) => item.trim()).filter(Boolean);
}

/** A list of names or paths, also when typed as `a, b`. */
export function asList(value: Value | undefined): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => asOptional(item) ?? []);
  return splitList(asOptional(value) ?? '');
}
