import { ReadError } from './errors.ts';
import { unicodeEscape } from './format.ts';
import { load } from './packages.ts';

export type Value = string | null | Value[] | { [key: string]: Value };

export const MAX_CHARACTERS = 256 * 1024;
const MAX_MENDED_LINE = 5000;
const MAX_NODES = 50_000;
const MAX_DEPTH = 40;
const MAX_REPAIRS = 200;

/** The failsafe schema retypes nothing: every scalar stays text. */
export function parseStrict(source: string): unknown {
  const yaml = load('js-yaml');
  return yaml.safeLoad(source, { schema: yaml.FAILSAFE_SCHEMA });
}

function parses(source: string): boolean {
  try {
    parseStrict(source);
    return true;
  } catch {
    return false;
  }
}

/** `title:Login` */
const KEY_WITHOUT_SPACE = /^[\w-]+:[^\s]/;
/** What leads up to a value, and the value: `title: ` and `Fix: login`, or `  - run: ` and `npm test`. */
const LEAD_AND_VALUE = /^(\s*(?:-\s+(?:run:\s+)?|[\w -]+:\s+))(.*)$/i;
/** `[src, test` or `"Fix login`: a bracket or quote that this line does not close. */
const UNCLOSED = /^(?:\[[^\]]*|\{[^}]*|"[^"]*|'[^']*)$/;
/** Each of the three items in `"a, b", *.{js,ts}, docs`. */
const LIST_ITEM = /\s*(?:"[^"]*"|'[^']*'|(?:\{[^{}]*\}|[^,])+)/g;
/** `"docs"` or `'docs'` */
const QUOTED = /^(["'])(.*)\1$/;

/** Quotes a value that its author meant as text: one with a colon, or starting with `@`, `*` or a backtick. */
function repair(line: string): string {
  if (line.length > MAX_MENDED_LINE) return line;
  const untabbed = line.replace(/^[ \t]+/, (indent) => indent.replaceAll('\t', '  '));
  if (untabbed !== line) return untabbed;
  if (KEY_WITHOUT_SPACE.test(line)) return line.replace(':', ': ');
  const [, lead, rest] = LEAD_AND_VALUE.exec(line) ?? [];
  if (!lead || !rest?.trim() || parses(line.trim())) return line;
  const value = rest.replace(/\s#.*$/, '').trim();
  if (UNCLOSED.test(value)) return line;
  const list = /^\[(.*)\]$/.exec(value)?.[1];
  if (list === undefined || /run:/i.test(lead)) return lead + JSON.stringify(value);
  const items = list.match(LIST_ITEM) ?? [];
  return lead + JSON.stringify(items.map((item) => item.trim().replace(QUOTED, '$2')));
}

/** `run: [ -f x ]` would be a list, and `check: ! grep x y` a tag before the opposite command. */
const SHELL_SYNTAX = /^(\s*(?:-\s+)?(?:run|check|setup):\s+)(\[ .* \]|! .*?)\s*$/i;
/** `title: Closes #12` would lose its end to a comment. */
const HASH_IN_PROSE =
  /^((?:title|dod|reason|outcome|choice|rationale|next_action):\s+)([^\s"'#|>](?:(?! # ).)* #\S.*?)\s*$/i;
/** So would the list item `- Fixes #12`. */
const HASH_IN_ITEM = /^(\s*-\s+(?:run:\s+)?)((?!run:)[^\s"'#|>[{](?:(?! # ).)* #\d.*?)\s*$/i;
const MISREAD = [SHELL_SYNTAX, HASH_IN_PROSE, HASH_IN_ITEM];

/** Quotes a value that would parse without an error and mean something else. */
export function quoteMisread(line: string): string {
  if (line.length > MAX_MENDED_LINE || !/[#![]/.test(line)) return line;
  const match = MISREAD.map((pattern) => pattern.exec(line)).find(Boolean);
  return match ? match[1] + JSON.stringify(match[2]) : line;
}

/** The end of `dod: |` or `- >-`, after which come the lines of a block of text. */
const OPENS_BLOCK = /[:-]\s[|>][+-]?\d?$/;
/** All before the value: `  - run: ` in `  - run: npm test`. */
const BEFORE_VALUE = /^\s*(?:-\s+)?(?:[\w-]+:\s+)?/;
/** `  # why` or `  run: npm test`, neither of which continues the value above. */
const COMMENT_OR_KEY = /^\s*(#|[\w-]+:)/;

/** Mends what YAML would misread without an error, pasted no-break spaces included, but nothing in a block of text. */
function mendMisreadings(input: string[]): string[] {
  const depth = (line: string): number => line.search(/\S/);
  let blockDepth = Number.POSITIVE_INFINITY;
  return input.map((line, at) => {
    if (depth(line) < 0 || depth(line) > blockDepth) return line;
    blockDepth = OPENS_BLOCK.test(line.trimEnd()) ? depth(line) : Number.POSITIVE_INFINITY;
    const spaced = line.includes('\u00a0')
      ? line.replace(BEFORE_VALUE, (lead) => lead.replaceAll('\u00a0', ' '))
      : line;
    const next = input[at + 1] ?? '';
    const continues = depth(next) > depth(line) && !COMMENT_OR_KEY.test(next);
    return continues ? spaced : quoteMisread(spaced);
  });
}

export function wouldBeMisread(lines: string[]): boolean {
  return mendMisreadings(lines).some((line, at) => line !== lines[at]);
}

/** The index of the line at fault. YAML trips over a mistyped fence, such as `----`, only on the line after it. */
function errorLine(error: unknown, lines: string[]): number {
  const marked = (error as { mark?: { line?: number } }).mark?.line ?? 0;
  const late = lines.some((line) => line.startsWith('---')) ? 1 : 0;
  return Math.min(Math.max(marked - late, 0), lines.length - 1);
}

/** Refuses what is not a set of keys, or is too large once its aliases are expanded. */
export function checkShape(data: unknown, line: number): Record<string, Value> {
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
  const lines = mendMisreadings(input);
  for (let repairs = 0; ; repairs++) {
    let data: unknown;
    try {
      data = parseStrict(lines.join('\n'));
    } catch (error) {
      const at = errorLine(error, lines);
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

/** `no`, `~`, `1e3`, `2024-01-02` or `0xff`, which other YAML readers take for something other than text. */
const RETYPED = /^(?:~|null|true|false|yes|no|on|off|y|n|[-+]?\.(?:inf|nan)|[-+.]?\d[\d_.:eE+-]*|0[xo][\da-f]+)$/i;
/** The first character of `Login`, `./src` or `(draft)`. */
const PLAIN_START = /^[\p{L}\p{N}_./(]/u;
/** `a: b`, `a:`, `a #b`, a space at the end, or an invisible character. */
const NEEDS_QUOTES = /: |:$| #|\s$|[\p{C}\p{Zl}\p{Zp}]/u;
/** What JSON leaves as it is and YAML needs escaped, such as DEL or a line separator. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Text as a YAML scalar that every reader takes for the same text. */
export function yamlText(text: string, inFlow = false): string {
  const plain = PLAIN_START.test(text) && !NEEDS_QUOTES.test(text) && !RETYPED.test(text);
  if (plain && !(inFlow && /[,[\]{}:]/.test(text))) return text;
  return quotedText(text);
}

/** Double quotes, unless single ones save escaping a `"`. Prettier chooses the same way. */
export function quotedText(text: string): string {
  const double = JSON.stringify(text).replace(UNPRINTABLE, unicodeEscape);
  const escapesOnlyQuotes = text.includes('"') && !/\\[^"]/.test(double);
  return escapesOnlyQuotes ? `'${text.replaceAll("'", "''")}'` : double;
}
