// Frozen: see texts.ts. These repeat parts of `files/` on purpose, so that a fix there breaks no stored seal.

import type { Nodes } from 'mdast';
import { load } from '../../../files/packages.ts';

export interface Section {
  title: string;
  depth: number;
  start: number;
  end: number;
}

function isClosedFence(source: string, column: number): boolean {
  const opening = /^ {0,3}(`{3,}|~{3,})/.exec(source)?.[1];
  const [, indent = '', closing = ''] = /\n([ \t>]*)(`{3,}|~{3,})[ \t]*$/.exec(source.trimEnd()) ?? [];
  return opening !== undefined && closing.startsWith(opening) && indent.length < column + 3;
}

function hiddenRanges(node: Nodes, text: string): [number, number][] {
  if ('children' in node) return node.children.flatMap((child) => hiddenRanges(child, text));
  const { offset = 0, column = 1 } = node.position?.start ?? {};
  const source = text.slice(offset, node.position?.end.offset);
  if (node.type === 'code') return isClosedFence(source, column) ? [[offset, offset + source.length]] : [];
  const comments = node.type === 'html' ? [...source.matchAll(/<!(?=--)[\s\S]*?-->/g)] : [];
  return comments.map(({ 0: comment, index }) => [offset + index, offset + index + comment.length]);
}

/** The lines of a text, with closed fences and comments blanked. */
export function proseLines(markdown: string): string[] {
  const text = markdown.replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' ');
  if (!/```|~~~|<!--/.test(text)) return text.split('\n');
  const characters = text.split('');
  for (const [start, end] of hiddenRanges(load('remark').remark().parse(text), text))
    for (let at = start; at < end; at++) if (characters[at] !== '\n') characters[at] = ' ';
  return characters.join('').split('\n');
}

export const isCheckbox = (line: string): boolean =>
  line.includes(']') && /^[\s>]*(?:(?:[-*+]|\d+[.)])\s*){1,4}\[[ xX~/\-?!>.✓✔]?\](?![(:[]).*$/.test(line);

export function findSections(lines: string[]): Section[] {
  const headings = lines.flatMap((line, start) => {
    const [, hashes, title = ''] = /^(#{1,6})[ \t]+(.*)$/.exec(line) ?? [];
    return hashes ? { title: title.trim().replace(/ #+$/, ''), depth: hashes.length, start } : [];
  });
  return headings.map((heading) => {
    const next = headings.find(({ start, depth }) => start > heading.start && depth <= heading.depth);
    return { ...heading, end: next?.start ?? lines.length };
  });
}

export function contentEnd(lines: string[], start: number, end: number): number {
  let index = Math.min(end, lines.length);
  while (index > start && !lines[index - 1]?.trim()) index--;
  return index;
}
