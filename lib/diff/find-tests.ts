// The tests of one version of a file.
import { toLf } from '../files/text.ts';
import { type Assertions, assertionsIn, type Body, neverRun } from './assertions.ts';
import type { Language } from './languages.ts';
import {
  afterBracket,
  blank,
  indentedEnd,
  lineStart,
  matchesOf,
  readSource,
  type Source,
  statementEnd,
  wordsOf,
} from './source.ts';

export interface Mark {
  line: number;
  text: string;
}

export interface Test extends Body, Assertions {
  path: string;
  line: number;
  name: string;
  /** With the names of the suites around it. */
  fullName: string;
  /** The words of its body, which formatting does not change. */
  words: string[];
  /** They are tests of their own, and no part of its body. */
  hasSubtests: boolean;
  skip?: Mark & { conditional: boolean };
}

export interface TestFile extends Source {
  path: string;
  language: Language;
  tests: Test[];
  focusMarks: Mark[];
}

interface Block {
  kind: 'test' | 'suite' | 'helper';
  name: string;
  /** Where its decorators start. */
  start: number;
  index: number;
  body: [start: number, end: number];
  end: number;
}

/** A last line that is a decorator, annotation or attribute, with arguments that may span lines. */
const DECORATOR_ABOVE =
  /^[ \t]*(?:@(?!test\b)[\w.]+(?:\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?|#\[.*\])\s*(?![\s\S])/m;

function decoratorsStart(code: string, index: number): number {
  let start = lineStart(code, index);
  for (;;) {
    const from = lineStart(code, Math.max(0, start - 2000));
    const above = DECORATOR_ABOVE.exec(code.slice(from, start));
    if (!above) return start;
    start = from + above.index;
  }
}

type Extent = Pick<Block, 'body' | 'end'> & { title: number };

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
      blocks.push({ kind, name: match.groups?.name ?? titleAt(source, extent.title), start, index, ...extent });
    }
  }
  return blocks.sort((a, b) => a.start - b.start);
}

/** `skipIf(`, `skip: onWindows`, `if short {` */
const CONDITION =
  /if\b|unless|skip: (?!true|")|skip ?[,}]|skip\((?!true|[")])\w+[^=\w]|assume\w+\((?!false)|(?:Dis|En)abled\w/i;

function ownBody(content: string, { body: [start, end] }: Block, subtests: Block[]): string {
  let body = content.slice(start, end);
  for (const subtest of subtests) {
    const [from, to] = [subtest.start - start, subtest.end - start];
    body = body.slice(0, from) + blank(body.slice(from, to)) + body.slice(to);
  }
  return body;
}

function lineFinder(content: string): (offset: number) => number {
  const breaks = matchesOf(content, /\n/g).map(({ index }) => index);
  return (offset) => breaks.findLastIndex((index) => index < offset) + 2;
}

export function readTestFile(path: string, raw: string, language: Language): TestFile {
  const content = toLf(raw);
  const source = readSource(content, language);
  const { code, text, commented } = source;
  const lineOf = lineFinder(content);
  const blocks = findBlocks(source, language);
  const around = (offset: number): Block[] => blocks.filter(({ start, end }) => start <= offset && offset < end);
  const markOf = (match: RegExpExecArray): Mark => ({ line: lineOf(match.index), text: match[0].trim() });
  const skipOf = (match: RegExpExecArray): Test['skip'] => {
    const start = lineStart(code, match.index);
    const above = code.slice(lineStart(code, start - 1), start);
    const statement = code.slice(start, match.index + match[0].length + 40).split(/\n|=>/)[0] ?? '';
    return { ...markOf(match), conditional: /^\s*if\b.*[{:]\s*$/.test(above) || CONDITION.test(statement) };
  };

  // A skip belongs to the innermost block around it. The key `undefined` stands for the file.
  const skips = new Map<Block | undefined, Test['skip']>();
  const keep = (owner: Block | undefined, skip: Test['skip']): void => {
    if (skips.get(owner)?.conditional !== false) skips.set(owner, skip);
  };
  for (const match of matchesOf(code, language.skip)) {
    const owner = around(match.index + match[0].length - 1).at(-1);
    if (owner) keep(owner, skipOf(match));
  }
  for (const match of matchesOf(commented, language.fileSkip))
    if (!around(match.index).length) keep(undefined, skipOf(match));
  for (const [from, to] of neverRun(code, language)) {
    const inside = blocks.filter(({ start }) => from < start && start < to);
    for (const block of inside) keep(block, { line: lineOf(from), text: 'if', conditional: false });
  }

  const toTest = (block: Block): Test => {
    const owners = around(block.index);
    const applying = [undefined, ...owners].map((owner) => skips.get(owner)).filter((skip) => skip !== undefined);
    const subtests = blocks.filter(({ kind, start }) => kind === 'test' && block.index < start && start < block.end);
    const body = { text: ownBody(text, block, subtests), code: ownBody(code, block, subtests) };
    return {
      path,
      line: lineOf(block.index),
      name: block.name,
      fullName: owners.map(({ name }) => name).join(' > '),
      words: wordsOf(body.text),
      skip: applying.find(({ conditional }) => !conditional) ?? applying[0],
      hasSubtests: subtests.length > 0,
      ...body,
      ...assertionsIn(body, language),
    };
  };
  const tests = blocks.filter(({ kind }) => kind === 'test').map(toTest);
  return { path, language, ...source, tests, focusMarks: matchesOf(code, language.focus).map(markOf) };
}
