// The block in AGENTS.md, for clients that run none of our hooks.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { ReadError, reading } from '../files/errors.ts';
import { isStrayFence } from '../files/markdown-samples.ts';
import { parseMarkdown } from '../files/markdown-tree.ts';
import { template } from '../files/packages.ts';
import { lineAt, lineEnding, readText, textOf, toLf } from '../files/text.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

const FILE = 'AGENTS.md';
const START = '<!-- armature:start -->';
const END = '<!-- armature:end -->';

/** Where each line that holds only this mark has it. One in a code sample is no mark. */
function offsetsOf(mark: string, text: string): number[] {
  const samples = parseMarkdown(text, false).children.filter(
    (node) => node.type === 'code' && !isStrayFence(node, text),
  );
  const isSample = (offset: number): boolean =>
    samples.some(({ position }) => offset >= (position?.start.offset ?? 0) && offset < (position?.end.offset ?? 0));
  return [...text.matchAll(RegExp(`^${mark}(?=[ \\t]*$)`, 'gm'))]
    .map(({ index }) => index)
    .filter((at) => !isSample(at));
}

/** The text on each side of our block. Marks that do not pair are refused, since the person's text may lie between. */
function aroundBlock(text: string): { before: string; after: string } | undefined {
  const [starts, ends] = [offsetsOf(START, text), offsetsOf(END, text)];
  const [first] = [...starts, ...ends];
  if (first === undefined) return undefined;
  const [start = 0, end = 0] = [starts[0], ends[0]];
  if (starts.length === 1 && ends.length === 1 && start < end) {
    return { before: text.slice(0, start), after: text.slice(end + END.length) };
  }
  const fix = `Leave one ${START} and one ${END} after it, or neither, and run the command again.`;
  throw new ReadError("the marks of Armature's block are not one pair", fix, lineAt(text, first));
}

/** A file that had no final line ending is left with none, which tells `withoutBlock` what to take away. */
function withBlock(text: string | undefined): string {
  const eol = lineEnding(text ?? '');
  const block = [START, '', ...toLf(template('agents-block.md')).split('\n'), END].join(eol);
  if (text === undefined) return block + eol;
  const around = aroundBlock(text);
  if (around) return around.before + block + around.after;
  if (text === '') return block;
  return text.endsWith(eol) ? text + eol + block + eol : text + eol + eol + block;
}

function withoutBlock(text: string): string {
  const around = aroundBlock(text);
  if (!around) return text;
  const eol = lineEnding(text);
  const { before, after } = around;
  const blankLine = before.endsWith(eol + eol) ? eol.length : 0;
  if (!after) return before.slice(0, before.length - 2 * blankLine);
  return before.slice(0, before.length - blankLine) + after.replace(/^[ \t]*(\r\n|\n|\r)/, '');
}

export function addAgentsBlock({ root }: Dirs): Step[] {
  const text = reading(FILE, () => withBlock(readText(join(root, FILE))?.text));
  return writeStep(root, FILE, text, 'add instructions for agents');
}

export function removeAgentsBlock({ root }: Dirs): Step[] {
  const text = textOf(root, FILE);
  const rest = text.includes(START) ? reading(FILE, () => withoutBlock(text)) : text;
  if (rest === text) return [];
  const weMadeIt = rest === '' && !text.endsWith(END) && !lstatSync(join(root, FILE)).isSymbolicLink();
  const summary = 'remove the instructions for agents';
  return weMadeIt ? removeStep(root, FILE, summary) : writeStep(root, FILE, rest, summary);
}
