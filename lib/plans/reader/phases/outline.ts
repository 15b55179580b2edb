// The structure of a plan's body, from remark's tree, as ranges of lines that an update can edit in place.
import type { Nodes, RootContent } from 'mdast';
import { contentEnd, findSections, type Section } from '../../../files/markdown.ts';
import { blankSamples, isStrayFence } from '../../../files/markdown-samples.ts';
import { isQuickToParse, parseMarkdown } from '../../../files/markdown-tree.ts';
import { toLf } from '../../../files/text.ts';
import { defuseNestedFences } from './nested-fences.ts';

/** A first line, and the line after the last. */
export interface LineRange {
  start: number;
  end: number;
}

export interface PlanOutline {
  /** With code and comments blanked. */
  lines: string[];
  sections: Section[];
  /** The outermost list items. */
  items: LineRange[];
}

/** `- `, `2. ` */
export const LIST_MARKER = /^ {0,3}(?:[-*+](?=[\s[])|(\d+)[.)](?=[\s[]))\s*/;

/** A fence or a comment */
const SAMPLE = /```|~~~|<!--/;
/** An indent or a quote */
const NESTING = /^[ \t]+\S|^>| {5}\S|\t/m;

const MAX_STRAY_FENCES = 3;

const rangeOf = ({ position }: Nodes): LineRange => ({
  start: (position?.start.line ?? 1) - 1,
  end: position?.end.line ?? 0,
});

const indentOf = (line = ''): number => line.replaceAll('\t', '    ').search(/\S|$/);

function descendants(node: Nodes): Nodes[] {
  return 'children' in node ? node.children.flatMap((child) => [child, ...descendants(child)]) : [];
}

/** Parses the text as its author meant it. Each repair swaps one character for another, so positions hold. */
function parseLeniently(text: string): { blocks: RootContent[]; hidden: string } {
  // `-[ ]` is a list item, and a tag such as `<details>` does not swallow the markdown under it.
  let source = defuseNestedFences(text)
    .replace(/^([ \t]*[-*+])\[(?=.?\])/gm, '$1 ')
    .replace(/^([ \t]*)<(?=\/?[a-z])/gim, '$1x');
  for (let repairs = 0; ; repairs++) {
    const tree = parseMarkdown(source, false);
    const stray = descendants(tree).find((node) => isStrayFence(node, source))?.position?.start.offset;
    if (stray === undefined || repairs === MAX_STRAY_FENCES) {
      return { blocks: tree.children, hidden: blankSamples(text, tree, { indentedCode: true }) };
    }
    source = `${source.slice(0, stray)}x${source.slice(stray + 1)}`;
  }
}

/** People nest by two spaces even under `1.`, where markdown wants three, so whatever is indented joins the item. */
function outermostItems(blocks: RootContent[], lines: string[]): LineRange[] {
  const items: LineRange[] = [];
  let open: LineRange | undefined;
  for (const block of blocks.flatMap((each): Nodes[] => (each.type === 'list' ? each.children : [each]))) {
    const range = rangeOf(block);
    if (open && indentOf(lines[range.start]) >= indentOf(lines[open.start]) + 2) {
      open.end = range.end;
    } else {
      open = block.type === 'listItem' ? range : undefined;
      if (open) items.push(open);
    }
  }
  // A line at the margin right after a list, such as `Status: paused`, is not about the last item.
  return items.map(({ start, end }) => {
    const lastIndented = lines.slice(start, end).findLastIndex((line) => /^\s+\S/.test(line));
    return { start, end: contentEnd(lines, start, start + Math.max(lastIndented, 0) + 1) };
  });
}

function outlineFromTree(text: string): PlanOutline {
  const { blocks, hidden } = parseLeniently(text);
  const lines = hidden.split('\n');
  const headings = new Set(blocks.filter(({ type }) => type === 'heading').map((block) => rangeOf(block).start));
  return {
    lines,
    sections: findSections(lines.map((line, index) => (headings.has(index) ? line.trimStart() : ''))),
    items: outermostItems(blocks, lines),
  };
}

/** An item takes the lines that are indented under it. It knows no code, so it suits only a text without any. */
function outlineFromLines(text: string): PlanOutline {
  const lines = text.split('\n');
  const items: LineRange[] = [];
  let open: LineRange | undefined;
  for (const [index, line] of lines.entries()) {
    if (!line.trim()) continue;
    if (open && indentOf(line) >= indentOf(lines[open.start]) + 2) {
      open.end = index + 1;
    } else {
      open = LIST_MARKER.test(line) ? { start: index, end: index + 1 } : undefined;
      if (open) items.push(open);
    }
  }
  return { lines, sections: findSections(lines), items };
}

/** Hooks read a flat overview without loading remark, and a plan too big for remark opens unless it has samples. */
const needsTree = (text: string): boolean => SAMPLE.test(text) || (NESTING.test(text) && isQuickToParse(text));

/** One update reads the same text many times. */
let latest: { text: string; outline: PlanOutline } | undefined;

export function readOutline(markdown: string): PlanOutline {
  const text = toLf(markdown).replaceAll('\u00a0', ' ');
  if (latest?.text !== text) {
    latest = { text, outline: needsTree(text) ? outlineFromTree(text) : outlineFromLines(text) };
  }
  return latest.outline;
}
