// Code and comments in a markdown tree, whose text is a sample and never a box, a heading or a status.
import type { Nodes } from 'mdast';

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
