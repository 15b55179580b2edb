// The code in a plan, which a seal covers character by character: `rm build*` is not `rm build_`.

import type { Nodes } from 'mdast';
import { isQuickToParse, parseMarkdown } from '../../files/markdown-tree.ts';
import type { Phase, Plan } from '../model/plan.ts';
import { findField, type PlanDocument, readPlanDocument } from '../reader/fields.ts';
import { defuseNestedFences } from '../reader/phases/nested-fences.ts';
import { plainTitle, STATUS_LINE } from '../reader/phases/status-marks.ts';
import { BOX } from './layout-free.ts';

/** A span or a block, and the line on which it starts. */
interface Code {
  index: number;
  text: string;
}

function codeUnder(node: Nodes): Code[] {
  const index = (node.position?.start.line ?? 1) - 1;
  if (node.type === 'inlineCode') return [{ index, text: node.value.replace(/\n[ \t]*/g, ' ') }];
  if (node.type === 'code') return [{ index, text: `${node.lang ?? ''} ${node.meta ?? ''}\n${node.value}` }];
  return 'children' in node ? node.children.flatMap(codeUnder) : [];
}

/** In a text too big to parse, every line counts as code, apart from its ticks. */
function findCode(markdown: string): Code[] {
  if (!/`|~~~| {4}|\t/.test(markdown)) return [];
  if (isQuickToParse(markdown)) return codeUnder(parseMarkdown(defuseNestedFences(markdown), false));
  return markdown.split('\n').flatMap((line, index) => (line.trim() ? { index, text: line.replace(BOX, '[]') } : []));
}

export const codeIn = (markdown: string): string[] => findCode(markdown).map(({ text }) => text);

/** The reader blanks a fence, so one that ends a goal or a list item lies in the blank lines after it. */
function withBlankLines(lines: string[], start: number, end: number): [number, number] {
  let [from, to] = [start, end];
  while (lines[from - 1]?.trim() === '') from--;
  while (lines[to]?.trim() === '') to++;
  return [from, to];
}

function codeOfGoal(document: PlanDocument, code: Code[]): Code[] {
  const field = findField(document, 'goal') ?? findField(document, 'overview');
  const [from, to] = field ? withBlankLines(document.lines, field.index, field.end) : [0, 0];
  return code.filter(({ index }) => index >= from && index < to);
}

/** A status may be written as code too, and is not sealed. Nor are the other cells of a phase's row. */
function codeOfPhase({ mentions }: Phase, { lines }: PlanDocument, code: Code[]): Code[] {
  const main = mentions.find(({ kind }) => kind === 'heading') ?? mentions[0];
  if (!main || main.kind === 'todo') return [];
  const [, end] = withBlankLines(lines, main.start, main.end);
  return code.filter(({ index, text }) =>
    index === main.start
      ? main.title.includes(plainTitle(text))
      : index > main.start && index < end && !STATUS_LINE.test(lines[index] ?? ''),
  );
}

/** The code of the goal and of each phase. Their texts in `Plan` lack the main file's fences and a title's backticks. */
export function sealedCode(plan: Plan): string[] {
  const document = readPlanDocument(plan.text, plan.file);
  const code = findCode('\n'.repeat(document.document.bodyLine) + document.document.body);
  const inMainFile = [codeOfGoal(document, code), ...plan.phases.map((phase) => codeOfPhase(phase, document, code))];
  const elsewhere = [plan.goal ?? '', ...plan.phases.map(({ folder, title, spec }) => (folder ? spec : title))];
  return [...inMainFile.flat().map(({ text }) => text), ...elsewhere.flatMap(codeIn)];
}
