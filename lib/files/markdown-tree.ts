import type { Root } from 'mdast';
import { ReadError } from './errors.ts';
import { parseInPieces } from './markdown-pieces.ts';
import { load } from './packages.ts';

const MAX_NESTING = 100;
const MAX_LINES = 20_000;
const MAX_MARKS = 2000;
/** A line that starts `> > - 1. ` and so on past the limit, or with a huge indent */
const TOO_DEEP = new RegExp(`^(?:[ \\t]{0,4}(?:>|[-*+][ \\t]|\\d{1,9}[.)][ \\t])){${MAX_NESTING}}|^[ \\t]{400}`);

/** One character that may open or close inline markup, such as `[`, `*` or `_` */
const INLINE_MARK = /[[\]*`<|~!\\]|\b_|_\b/g;

/** One outermost block or list item cannot be parsed in pieces, and one of more lines than this takes seconds. */
const LONG_BLOCK_LINES = 1000;
/** A heading or a list item at the margin */
const BLOCK_START = /^(?:#{1,6}|[-*+]|\d{1,9}[.)])[ \t]/;

/** remark's time grows with the square of each of these, so absurd amounts are found before it starts. */
function excessIn(lines: string[]): { what: string; index: number } | undefined {
  let marks = 0;
  for (const [index, line] of lines.entries()) {
    if (TOO_DEEP.test(line)) return { what: `nested over ${MAX_NESTING} deep`, index };
    const starts = /^\s*(?:$|[-*+] |\d+[.)] |\|)/.test(line);
    marks = (starts ? 0 : marks) + (line.match(INLINE_MARK)?.length ?? 0);
    if (marks > MAX_MARKS) return { what: `with over ${MAX_MARKS} marks in one paragraph`, index };
  }
  return undefined;
}

/** Fenced code, such as a pasted build log, has no marks and no nesting for remark to weigh. */
function withoutFencedCode(lines: string[]): string[] {
  let open: string | undefined;
  return lines.map((line) => {
    const [, fence, info = ''] = /^ {0,3}(`{3,}(?!.*`)|~{3,})(.*)/.exec(line) ?? [];
    if (!open) open = fence;
    else if (fence?.startsWith(open) && !info.trim()) open = undefined;
    return open ? '' : line;
  });
}

/** Whether `parseMarkdown` takes this text, and in linear time. */
export function isQuickToParse(text: string): boolean {
  const lines = text.split('\n');
  if (lines.length > MAX_LINES || excessIn(lines)) return false;
  const starts = [0, ...lines.flatMap((line, index) => (BLOCK_START.test(line) ? index : []))];
  return starts.every((start, at) => (starts[at + 1] ?? lines.length) - start <= LONG_BLOCK_LINES);
}

export function parseMarkdown(text: string, tables = true): Root {
  const lines = text.split('\n', MAX_LINES + 1);
  const tooLong = lines.length > MAX_LINES ? { what: `of over ${MAX_LINES} lines`, index: MAX_LINES } : undefined;
  const excess = excessIn(withoutFencedCode(lines)) ?? tooLong;
  if (excess) {
    const fix = 'Simplify it, or move the bulk into another file.';
    throw new ReadError(`markdown ${excess.what}`, fix, excess.index + 1);
  }
  const processor = load('remark')
    .remark()
    .use(tables ? [load('remark-gfm').default] : []);
  return parseInPieces(text, (piece) => processor.parse(piece));
}
