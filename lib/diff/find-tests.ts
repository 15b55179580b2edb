// The tests of one version of a file.
import { lineCounter, toLf } from '../files/text.ts';
import { type Assertions, assertionsIn, type Body, neverRun } from './assertions.ts';
import { keyOf, type Part } from './changed-checks.ts';
import { type Language, languageOf } from './languages.ts';
import {
  afterBracket,
  indentedEnd,
  lineStart,
  matchesOf,
  readSource,
  type Source,
  statementEnd,
  wordsOf,
} from './source.ts';

interface Skip {
  line: number;
  text: string;
  conditional: boolean;
}

export interface Test extends Part, Body, Assertions {
  firstLine: string;
  path: string;
  line: number;
  name: string;
  /** With the names of the suites around it. */
  fullName: string;
  /** The words of its body, which formatting does not change. */
  words: string[];
  /** They are tests of their own, and no part of its body. */
  hasSubtests: boolean;
  skip?: Skip;
  /** The text of each conditional skip that applies to it. */
  conditions: string[];
}

export interface TestFile {
  path: string;
  tests: Test[];
  rest: Part;
  /** The key of each line that is only a comment. */
  comments: Set<string>;
}

interface Block {
  kind: 'test' | 'suite' | 'helper';
  name: string;
  /** Where its decorators start. */
  start: number;
  index: number;
  /** Where its name starts. */
  title: number;
  /** The outermost tests inside it. */
  subtests: Block[];
  body: [start: number, end: number];
  end: number;
}

/** Where the decorators, annotations or attributes above a line start. Their arguments may span lines. */
function decoratorsStart(code: string, index: number): number {
  let start = lineStart(code, index);
  for (let at = start - 1, depth = 0, isBlank = true; at >= -1; at--) {
    const char = code.charAt(at);
    if (char.trim()) isBlank = false;
    if (/[)\]}]/.test(char)) depth++;
    if (/[([{]/.test(char) && --depth < 0) break;
    if ((char !== '\n' && at >= 0) || depth || isBlank) continue;
    if (!/^[ \t]*(?:@(?!test\b)[\w.]+[ \t]*[(\n]|#\[)/.test(code.slice(at + 1, start))) break;
    [start, isBlank] = [at + 1, true];
  }
  return start;
}

type Extent = Pick<Block, 'title' | 'body' | 'end'>;

/** `it('name', () => {})` and `it.each(table)('name', () => {})`. Not Playwright's `test.skip(condition)`. */
function callExtent(code: string, after: number): Extent | undefined {
  let open = after;
  const first = code.charAt(open) === '"' ? code.indexOf('"', open + 1) + 1 : afterBracket(code, open);
  if (code.charAt(first) === '(') open = first;
  const end = afterBracket(code, open);
  const call = code.slice(open, end);
  const callback = /(?:=>|\bfunction\b[^{]*)\s*(\{)?/.exec(call);
  const titled = /^\(\s*"/.test(call);
  if (!titled && (!callback || /^\(\s*\(/.test(call))) return undefined;
  const bodyStart = callback ? callback.index + callback[0].length : call.search(/,|\)$/);
  const bodyEnd = callback?.[1] ? afterBracket(code, open + bodyStart - 1) : end;
  return { title: open, body: [open + bodyStart, bodyEnd - 1], end };
}

function extentOf(code: string, { 0: head, index }: RegExpExecArray, language: Language): Extent | undefined {
  const after = index + head.length;
  if (language.extent === 'call') return callExtent(code, after);
  if (language.extent === 'indent') {
    const end = indentedEnd(code, index);
    const firstLineEnd = statementEnd(code, index);
    const isOneLine = !code.slice(firstLineEnd, end).trim();
    return { title: after, body: [isOneLine ? after : firstLineEnd, end], end };
  }
  const open = code.indexOf('{', after);
  if (open < 0) return undefined;
  const end = afterBracket(code, open);
  return { title: after, body: [open + 1, end - 1], end };
}

function titleAt({ code, text }: Source, offset: number): string {
  const [whole = '', quoted, bare] = /^[\s(]*(?:(" *")|([\w.:]*))/.exec(code.slice(offset, offset + 1000)) ?? [];
  const end = offset + whole.length;
  return quoted ? text.slice(end - quoted.length + 1, end - 1).replaceAll('\\', '') : (bare ?? '');
}

function findBlocks(source: Source, language: Language): Block[] {
  const blocks: Block[] = [];
  for (const kind of ['suite', 'helper', 'test'] as const) {
    for (const match of matchesOf(source.code, language[kind])) {
      const extent = extentOf(source.code, match, language);
      if (!extent) continue;
      const { index } = match;
      const start = language.extent === 'call' ? index : decoratorsStart(source.code, index);
      const name = match.groups?.name;
      const title = extent.title - (name?.length ?? 0);
      blocks.push({ ...extent, kind, name: name ?? titleAt(source, title), start, index, title, subtests: [] });
    }
  }
  return blocks.sort((a, b) => a.start - b.start);
}

/** `skipIf(`, `skip: onWindows`, `if short {` */
const CONDITION =
  /if\b(?!\(true)|unless|skip: (?!true|")|skip ?[,}]|skip\((?!true|[")])\w+[^=\w]|assume\w+\((?!false)|(?:Dis|En)abled\w|importorskip|marks ?=/i;

/** The source from `start` to `end`, without the tests in it. */
function without({ text, code }: Source, [start, end]: Block['body'], tests: Block[]): Body {
  const kept: Body = { text: '', code: '' };
  let at = start;
  for (const test of [...tests, { start: end, end }]) {
    kept.text += `${text.slice(at, test.start)}\n`;
    kept.code += `${code.slice(at, test.start)}\n`;
    at = Math.max(at, test.end);
  }
  return kept;
}

export function readTestFile(path: string, raw: string): TestFile {
  const content = toLf(raw);
  const lines = content.split('\n');
  const language = languageOf(path);
  // In a language that has no row, any line may be an assertion.
  if (!language) {
    const rest = { whole: { text: content, code: content }, live: lines.filter(keyOf) };
    return { path, tests: [], rest, comments: new Set() };
  }
  const source = readSource(content, language);
  const { code, text, commented } = source;
  const lineOf = lineCounter(content);
  const blocks = findBlocks(source, language);
  // For each offset, the blocks around it, the outermost first.
  const ownersAt = new Array<Block[]>(code.length);
  const around = (offset: number): Block[] => ownersAt[offset] ?? [];
  for (const block of blocks) {
    const owners = around(block.start);
    if (block.kind === 'test') owners.findLast(({ kind }) => kind === 'test')?.subtests.push(block);
    ownersAt.fill([...owners, block], block.start, block.end);
  }

  // A skip belongs to the innermost block around it. The key `undefined` stands for the file.
  const skips = new Map<Block | undefined, Skip[]>();
  const keep = (owner: Block | undefined, offset: number, conditional: boolean): void => {
    const line = lineOf(offset);
    if (!skips.has(owner)) skips.set(owner, []);
    skips.get(owner)?.push({ line, text: lines[line - 1]?.trim().slice(0, 80) ?? '', conditional });
  };
  const isConditional = (match: RegExpExecArray): boolean => {
    const start = lineStart(code, match.index);
    const above = code.slice(lineStart(code, start - 1), start);
    const statement = code.slice(start, match.index + match[0].length + 40).split(/\n|=>/)[0] ?? '';
    return /^[\s}]*(?:(?:if|elif|else|except|catch)\b.*[{:]\s*$|rescue\b)/.test(above) || CONDITION.test(statement);
  };
  for (const match of matchesOf(code, language.skip)) {
    const owner = around(match.index + match[0].length - 1).at(-1);
    if (owner) keep(owner, match.index, isConditional(match));
  }
  for (const match of matchesOf(commented, language.fileSkip))
    if (!around(match.index).length) keep(undefined, match.index, isConditional(match));
  for (const [from, to] of neverRun(code, language))
    for (const block of new Set(ownersAt.slice(from, to).flat())) if (block.start > from) keep(block, from, false);

  const toTest = (block: Block): Test => {
    const owners = around(block.index);
    const applying = [undefined, ...owners].flatMap((owner) => skips.get(owner) ?? []);
    const head = without(source, [block.start, block.title], []);
    // A docstring is a comment.
    const docstring = /^(?:\s*" {4,}"(?=\n|$))?/.exec(code.slice(...block.body))?.[0] ?? '';
    const from = block.body[0] + docstring.length;
    const body = without(source, [from, block.body[1]], block.subtests);
    return {
      path,
      line: lineOf(block.index),
      firstLine: lines[lineOf(block.title) - 1] ?? '',
      name: block.name,
      fullName: owners.map(({ name }) => name).join(' > '),
      words: wordsOf(body.text),
      whole: { text: head.text + body.text, code: head.code + body.code },
      skip: applying.find(({ conditional }) => !conditional) ?? applying[0],
      conditions: applying.map(({ text }) => text.replace(block.name, '')),
      hasSubtests: block.subtests.length > 0,
      ...body,
      ...assertionsIn(body, language),
    };
  };
  const tests = blocks.filter(({ kind }) => kind === 'test');
  // Rust keeps its tests at the end of the file that they test.
  const isProduct = path.endsWith('.rs') && !/(?:^|\/)tests(?:\/|\.rs)/.test(path);
  const whole = without(source, [isProduct ? code.search(/#\[cfg\(test\)\]\s*mod \w+ \{|$/) : 0, code.length], tests);
  const uncommented = text.split('\n');
  const comments = lines
    .filter((_, at) => !uncommented[at]?.trim())
    .map((line) => line.replace(/^\s*(?:\/[/*]|#(?!\[))/, ''));
  return {
    path,
    tests: tests.map(toTest),
    rest: { whole, ...assertionsIn(whole, language) },
    comments: new Set(comments.map(keyOf)),
  };
}
