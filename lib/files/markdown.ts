import { blankSamples } from './markdown-samples.ts';
import { parseMarkdown } from './markdown-tree.ts';
import { toLf } from './text.ts';

/** The lines of a text with fenced code and comments blanked out. Line and column numbers still hold. */
export function proseLines(markdown: string): string[] {
  const text = toLf(markdown).replaceAll('\u00a0', ' ');
  return (/```|~~~|<!--/.test(text) ? blankSamples(text, parseMarkdown(text, false)) : text).split('\n');
}

export interface Checkbox {
  /** Index into the lines that were searched. */
  index: number;
  /** Column of what stands between the brackets, which is the mark. */
  column: number;
  mark: string;
  ticked: boolean;
  text: string;
}

/** Wider than GitHub's task lists: people also write `-[ ]`, `- []`, `[~]`, `[/]`, `[  ]` and `[ x]`. */
const CHECKBOX_LINE = /^([\s>]*(?:(?:[-*+]|\d+[.)])\s*){1,4}\[)( *(?:[xX~/\-?!>.✓✔] *)?)\](?![(:[])(.*)$/;
/** OpenSpec takes any sign, as in `- [o] 1.2 Fill it`. Without the task's number, `- [1] Knuth` is a citation. */
const NUMBERED_TASK_LINE = /^(\s*[-*+] \[)( *[^\]\s] *)\]( \d+\.\d+ .*)$/;

export function findCheckboxes(lines: string[]): Checkbox[] {
  return lines.flatMap((line, index) => {
    const [, lead, mark = '', text = ''] =
      (line.includes(']') && (CHECKBOX_LINE.exec(line) ?? NUMBERED_TASK_LINE.exec(line))) || [];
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
