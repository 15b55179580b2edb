// The list of tests that failed before the work, as a text that a person edits too.
import type { ListItem } from 'mdast';
import { oneLine } from '../files/format.ts';
import { parseMarkdown } from '../files/markdown-tree.ts';
import { lineEnding, splitLines } from '../files/text.ts';

export interface KnownFailure {
  test: string;
  /** It stays on the list when it passes. */
  flaky: boolean;
  /** Its first and last line, counted from 1. */
  lines: [number, number];
}

const INTRODUCTION = `# Known failures

These tests failed before the work began, so \`check\` passes in spite of them.
Delete a line to make that test count again.
Write (flaky) after a name to keep it here when it passes.
`;

/** After the name: `(flaky)`, `flaky: needs the network`, but not `is not flaky` */
const FLAKY = /^\W*flaky\b|[([]flaky\b/i;

function readEntry(text: string, { children, position }: ListItem): KnownFailure[] {
  const [paragraph] = children;
  if (paragraph?.type !== 'paragraph' || !position) return [];
  const [first] = paragraph.children;
  const source = text.slice(paragraph.position?.start.offset, paragraph.position?.end.offset);
  // A person may leave the backticks out.
  const test = first?.type === 'inlineCode' ? first.value : source.replace(/\s\(flaky\b.*/is, '');
  const rest = source.slice(source.indexOf(test) + test.length);
  return [{ test: oneLine(test), flaky: FLAKY.test(rest), lines: [position.start.line, position.end.line] }];
}

/** Each item of an outermost list is an entry. All other text is the person's own. */
export function parseKnownFailures(text: string): KnownFailure[] {
  const blocks = text ? parseMarkdown(text, false).children : [];
  return blocks.flatMap((block) => (block.type === 'list' ? block.children.flatMap((it) => readEntry(text, it)) : []));
}

export const testsOf = (known: KnownFailure[]): string[] => known.map(({ test }) => test);

/** A name is code, so that Prettier leaves the `*` and `__init__` in it alone. */
export function entryLine(test: string): string {
  let fence = '`';
  while (test.includes(fence)) fence += '`';
  const gap = /^`|`$/.test(test) ? ' ' : '';
  return `- ${fence}${gap}${test}${gap}${fence}`;
}

/** Each of `others` cancels one name, so a listed test does not excuse a second test of the same name. */
export function namesBeyond(names: string[], others: string[]): string[] {
  const left = [...others];
  return names.filter((name) => !left.includes(name) || !left.splice(left.indexOf(name), 1).length);
}

/** The text with these tests added and those entries removed. Every other line stays as it is. */
export function reviseKnownFailures(text: string, added: string[], removed: KnownFailure[]): string {
  const isRemoved = (line: number): boolean => removed.some(({ lines: [from, to] }) => from <= line && line <= to);
  const lines = splitLines(text || INTRODUCTION).filter((_, index) => !isRemoved(index + 1));
  const kept = lines.join('').trimEnd();
  const endsInList = parseKnownFailures(kept).at(-1)?.lines[1] === splitLines(kept).length;
  const gap = added.length && !endsInList ? [''] : [];
  return [kept, ...gap, ...added.map(entryLine), ''].join(lineEnding(text));
}
