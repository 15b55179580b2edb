import type { Nodes } from 'mdast';
import { parseMarkdown } from './markdown-tree.ts';
import { toLf } from './text.ts';

function isClosedFence(source: string, column: number): boolean {
  const opening = /^ {0,3}(`{3,}|~{3,})/.exec(source)?.[1];
  const [, indent = '', closing = ''] = /\n([ \t>]*)(`{3,}|~{3,})[ \t]*$/.exec(source.trimEnd()) ?? [];
  return opening !== undefined && closing.startsWith(opening) && indent.length < column + 3;
}

const sourceOf = ({ position }: Nodes, text: string): string =>
  text.slice(position?.start.offset, position?.end.offset);

const isFence = (source: string): boolean => /^ {0,3}(?:```|~~~)/.test(source);

/** A fence that never closes hides nothing, so a stray one cannot swallow checkboxes or the log. */
export function isStrayFence(node: Nodes, text: string): boolean {
  const source = node.type === 'code' ? sourceOf(node, text) : '';
  return isFence(source) && !isClosedFence(source, node.position?.start.column ?? 1);
}

function hiddenRanges(node: Nodes, text: string, indentedCode: boolean): [number, number][] {
  if ('children' in node) return node.children.flatMap((child) => hiddenRanges(child, text, indentedCode));
  const start = node.position?.start.offset ?? 0;
  const source = sourceOf(node, text);
  if (node.type === 'code') {
    const hides = isFence(source) ? !isStrayFence(node, text) : indentedCode;
    return hides ? [[start, start + source.length]] : [];
  }
  const ranges: [number, number][] = [];
  for (let at = node.type === 'html' ? source.indexOf('<!--') : -1; at >= 0; at = source.indexOf('<!--', at + 1)) {
    const end = source.indexOf('-->', at);
    if (end < 0) break;
    ranges.push([start + at, start + end + 3]);
    at = end;
  }
  return ranges;
}

/** A text with the fenced code and the comments of its tree turned into spaces. */
export function blankSamples(text: string, tree: Nodes, { indentedCode = false } = {}): string {
  let result = '';
  let from = 0;
  for (const [start, end] of hiddenRanges(tree, text, indentedCode)) {
    result += text.slice(from, start) + text.slice(start, end).replace(/[^\n]/g, ' ');
    from = end;
  }
  return result + text.slice(from);
}

/** The lines of a text with fenced code and comments blanked out. Line and column numbers still hold. */
export function proseLines(markdown: string): string[] {
  const text = toLf(markdown).replaceAll('\u00a0', ' ');
  return (/```|~~~|<!--/.test(text) ? blankSamples(text, parseMarkdown(text, false)) : text).split('\n');
}

export interface Checkbox {
  /** Index into the lines that were searched. */
  index: number;
  /** Column of the character between the brackets. */
  column: number;
  mark: string;
  ticked: boolean;
  text: string;
}

/** Wider than GitHub's task lists: people also write `-[ ]`, `- []`, `[~]` and `[/]`, and mean "not done". */
const CHECKBOX_LINE = /^([\s>]*(?:(?:[-*+]|\d+[.)])\s*){1,4}\[)([ xX~/\-?!>.✓✔]?)\](?![(:[])(.*)$/;

export function findCheckboxes(lines: string[]): Checkbox[] {
  return lines.flatMap((line, index) => {
    const [, lead, mark = '', text = ''] = (line.includes(']') && CHECKBOX_LINE.exec(line)) || [];
    return lead ? [{ index, column: lead.length, mark, ticked: /[xX✓✔]/.test(mark), text: text.trim() }] : [];
  });
}

export function withMark(line: string, box: Checkbox, mark: string): string {
  return line.slice(0, box.column) + mark + line.slice(box.column + box.mark.length);
}

export interface Section {
  title: string;
  depth: number;
  /** Index of the heading's line, and of the line after the section's last. */
  start: number;
  end: number;
}

export function findSections(lines: string[]): Section[] {
  const sections: Section[] = [];
  const open: Section[] = [];
  for (const [index, line] of lines.entries()) {
    const [, hashes, title = ''] = /^(#{1,6})[ \t]+(.*)$/.exec(line) ?? [];
    if (!hashes) continue;
    for (let last = open.at(-1); last && last.depth >= hashes.length; last = open.at(-1)) {
      last.end = index;
      open.pop();
    }
    const section = { title: title.trim().replace(/ #+$/, ''), depth: hashes.length, start: index, end: lines.length };
    sections.push(section);
    open.push(section);
  }
  return sections;
}

/** The index after the last line with text in `[start, end)`, which is where an addition belongs. */
export function contentEnd(lines: string[], start: number, end: number): number {
  let index = Math.min(end, lines.length);
  while (index > start && !lines[index - 1]?.trim()) index--;
  return index;
}
