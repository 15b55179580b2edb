// Markdown for GitHub: the job's summary, and a pull request's description.
import { count, oneLine } from '../../files/format.ts';

/** Users' text stays text: no link, image, HTML or table comes of it. Only a code span stops `@Ignore` being a mention. */
export const plain = (text: string): string =>
  oneLine(text).replace(/(?<![\w`])@[\w/-]+|[\\`*_[\]<>|&~#!$]/g, (found) =>
    found.startsWith('@') ? code(found) : `\\${found}`,
  );

export function code(text: string): string {
  let fence = '`';
  while (text.includes(fence)) fence += '`';
  return [fence, oneLine(text), fence].join(text.includes('`') ? ' ' : '');
}

export const section = (heading: string, items: string[]): string[] =>
  items.length ? [heading, '', ...items, ''] : [];

/** The first lines that fit, and then a line that counts the other items and says what `lists` them. */
export function withinLimit(lines: string[], mostBytes: number, lists: string): string {
  let bytes = 0;
  const kept = lines.filter((line) => {
    bytes += Buffer.byteLength(line) + 1;
    return bytes <= mostBytes;
  });
  const cut = lines.slice(kept.length).filter((line) => /^ *- /.test(line));
  if (cut.length) kept.push('', `${lists} lists ${count(cut.length, 'more item')}.`, '');
  return kept.join('\n');
}
