import { ReadError } from './errors.ts';
import { unicodeEscape } from './format.ts';
import { load } from './packages.ts';

export type Value = string | null | Value[] | { [key: string]: Value };

const MAX_CHARACTERS = 256 * 1024;
const MAX_MENDED_LINE = 5000;
const MAX_NODES = 50_000;
const MAX_DEPTH = 40;
const MAX_REPAIRS = 200;

/** The failsafe schema retypes nothing. Passing options also turns gray-matter's cache off. */
function parseStrict(source: string): unknown {
  const yaml = load('js-yaml');
  const engine = (input: string): object => yaml.safeLoad(input, { schema: yaml.FAILSAFE_SCHEMA }) as object;
  if (/^---/m.test(source)) return engine(source);
  return load('gray-matter')(`---\n${source}\n---`, { language: 'yaml', engines: { yaml: engine } }).data;
}

function parses(source: string): boolean {
  try {
    parseStrict(source);
    return true;
  } catch {
    return false;
  }
}

/** Quotes a value that its author meant as text: one with a colon, or starting with `@`, `*` or a backtick. */
function repair(line: string): string {
  if (line.length > MAX_MENDED_LINE) return line;
  const untabbed = line.replace(/^[ \t]+/, (indent) => indent.replaceAll('\t', '  '));
  if (untabbed !== line) return untabbed;
  if (/^[\w-]+:[^\s]/.test(line)) return line.replace(':', ': ');
  const [, lead, rest] = /^(\s*(?:-\s+(?:run:\s+)?|[\w -]+:\s+))(.*)$/i.exec(line) ?? [];
  if (!lead || !rest?.trim() || parses(line.trim())) return line;
  const value = rest.replace(/\s#.*$/, '').trim();
  const unclosed = /^(?:\[[^\]]*|\{[^}]*|"[^"]*|'[^']*)$/.test(value);
  if (unclosed) return line;
  const list = /^\[(.*)\]$/.exec(value)?.[1];
  if (list === undefined || /run:/i.test(lead)) return lead + JSON.stringify(value);
  const items = list.match(/\s*(?:"[^"]*"|'[^']*'|(?:\{[^{}]*\}|[^,])+)/g) ?? [];
  return lead + JSON.stringify(items.map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2')));
}

const MISREAD = [
  // The shell's `[ -f x ]` would be a list, and its `! grep` a tag before the opposite command.
  /^(\s*(?:-\s+)?(?:run|check|setup):\s+)(\[ .* \]|! .*?)\s*$/i,
  // "Closes #12" would lose its end to a comment.
  /^((?:title|dod|reason|outcome|choice|rationale|next_action):\s+)([^\s"'#|>](?:(?! # ).)* #\S.*?)\s*$/i,
  /^(\s*-\s+(?:run:\s+)?)((?!run:)[^\s"'#|>[{](?:(?! # ).)* #\d.*?)\s*$/i,
];

/** Quotes a value that would parse without an error and mean something else. */
export function quoteMisread(line: string): string {
  if (line.length > MAX_MENDED_LINE || !/[#![]/.test(line)) return line;
  const match = MISREAD.map((pattern) => pattern.exec(line)).find(Boolean);
  return match ? match[1] + JSON.stringify(match[2]) : line;
}

/** Mends pasted no-break spaces and misread values, but nothing inside a block of text. */
function prepare(input: string[]): string[] {
  const depth = (line = ''): number => line.search(/\S/);
  let block = Number.POSITIVE_INFINITY;
  return input.map((line, at) => {
    if (depth(line) < 0 || depth(line) > block) return line;
    block = /[:-]\s[|>][+-]?\d?$/.test(line.trimEnd()) ? depth(line) : Number.POSITIVE_INFINITY;
    const spaced = line.includes('\u00a0')
      ? line.replace(/^\s*(?:-\s+)?(?:[\w-]+:\s+)?/, (lead) => lead.replaceAll('\u00a0', ' '))
      : line;
    const continues = depth(input[at + 1]) > depth(line) && !/^\s*(#|[\w-]+:)/.test(input[at + 1] ?? '');
    return continues ? spaced : quoteMisread(spaced);
  });
}

function errorLine(error: unknown): number {
  return (error as { mark?: { line?: number } }).mark?.line ?? 0;
}

function checkShape(data: unknown, line: number): Record<string, Value> {
  if (data === null || data === undefined) return {};
  if (typeof data !== 'object' || Array.isArray(data)) {
    throw new ReadError('the frontmatter is not a set of keys', 'Write it as `key: value` lines.', line);
  }
  let nodes = 0;
  const visit = (value: unknown, depth: number): void => {
    if (++nodes > MAX_NODES || depth > MAX_DEPTH) {
      const message = `the frontmatter expands to over ${MAX_NODES} values or nests over ${MAX_DEPTH} deep`;
      throw new ReadError(message, 'Remove the YAML aliases or the nesting.', line);
    }
    if (value && typeof value === 'object') for (const inner of Object.values(value)) visit(inner, depth + 1);
  };
  visit(data, 0);
  return data as Record<string, Value>;
}

/** Parses frontmatter lines, forgiving the slips people make. `firstLine` is their place in the file. */
export function parseYaml(input: string[], firstLine: number): Record<string, Value> {
  if (input.reduce((total, line) => total + line.length + 1, 0) > MAX_CHARACTERS) {
    throw new ReadError(
      `the frontmatter is over ${MAX_CHARACTERS / 1024} KB`,
      'Move the bulk into the body.',
      firstLine,
    );
  }
  const lines = prepare(input);
  for (let repairs = 0; ; repairs++) {
    let data: unknown;
    try {
      data = parseStrict(lines.join('\n'));
    } catch (error) {
      // gray-matter hands on the line break after the fence, so the mark is one line late.
      const at = Math.min(Math.max(errorLine(error) - 1, 0), lines.length - 1);
      const near = [at, at - 1, at + 1, at - 2].find((index) => lines[index] && repair(lines[index]) !== lines[index]);
      if (near !== undefined && repairs < MAX_REPAIRS) {
        lines[near] = repair(lines[near] ?? '');
        continue;
      }
      const reason = error instanceof RangeError ? 'it nests too deep' : (error as { reason?: string }).reason;
      const fix = 'Write `key: value` on each line, close every bracket and quote, and quote unusual text.';
      throw new ReadError(`invalid YAML in the frontmatter: ${reason}`, fix, firstLine + at);
    }
    return checkShape(data, firstLine);
  }
}

const RETYPED = /^(?:~|null|true|false|yes|no|on|off|y|n|[-+]?\.(?:inf|nan)|[-+.]?\d[\d_.:eE+-]*|0[xo][\da-f]+)$/i;

/** Text as a YAML scalar that every reader takes for the same text. */
export function yamlText(text: string, inFlow = false): string {
  const plain =
    /^[\p{L}\p{N}_./(]/u.test(text) && !/: |:$| #|\s$|[\p{C}\p{Zl}\p{Zp}]/u.test(text) && !RETYPED.test(text);
  if (plain && !(inFlow && /[,[\]{}:]/.test(text))) return text;
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, unicodeEscape);
}
