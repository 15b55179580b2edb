// `Name: value` lines, and the lines that their text wraps onto.

/** `Goal: `, `- **Run:** `, `> Status: `, `## Goal: ` */
const FIELD = /^[\s>#]*(?:[-*+] |\d+[.)] )?(?:\*\*([^*]{1,30})\*\*\s*[:：—–-]?|([^:：*`]{1,30})[:：])\s*/;

const LIST_MARK = /^\s*(?:[-*+]|\d+[.)])\s/;

/** A blank line, a table, a rule, or the next field: `**Owner:** `, `> Created: `, `todos:` */
const BREAK = /^[\s>]*(?:$|\||[-=*_]{3,}\s*$|\*\*[^*]+(?::\*\*|\*\*:)|(?:\w+|[A-Z]\w* \w+):(?:\s|$))/;

export const isHeading = (line: string): boolean => /^#{1,6}\s/.test(line);

const isBreak = (line: string): boolean => isHeading(line) || BREAK.test(line);

export const startsParagraph = (lines: string[], index: number): boolean => isBreak(lines[index - 1] ?? '');

export function fieldName(line: string): string {
  const [, bold, plain] = FIELD.exec(line) ?? [];
  return bold ?? plain ?? '';
}

/** The paragraph that starts at a line. A list belongs to it only if it has no words of its own. */
export function paragraphFrom(lines: string[], index: number, first = lines[index] ?? ''): string {
  let end = index + 1;
  const continues = (line = ''): boolean => !isBreak(line) && !(first && LIST_MARK.test(line));
  while (continues(lines[end])) end++;
  return [first, ...lines.slice(index + 1, end)].join('\n');
}

export const fieldValue = (lines: string[], index: number): string =>
  paragraphFrom(lines, index, lines[index]?.replace(FIELD, ''));
