import type { Root } from 'mdast';
import { ReadError } from './errors.ts';
import { load } from './packages.ts';

const MAX_NESTING = 100;
const MAX_LINES = 20_000;
const MAX_MARKS = 2000;
/** A line that starts `> > - 1. ` and so on past the limit, or with a huge indent */
const TOO_DEEP = new RegExp(`^(?:[ \\t]{0,4}(?:>|[-*+][ \\t]|\\d{1,9}[.)][ \\t])){${MAX_NESTING}}|^[ \\t]{400}`);

/** One character that may open or close inline markup, such as `[`, `*` or `_` */
const INLINE_MARK = /[[\]*`<|~!\\]|\b_|_\b/g;

/** remark's time grows with the square of each of these, so absurd amounts are refused before it starts. */
function checkLimits(text: string): void {
  let marks = 0;
  for (const [index, line] of text.split('\n', MAX_LINES + 1).entries()) {
    const refuse = (what: string): never => {
      throw new ReadError(`markdown ${what}`, 'Simplify it, or move the bulk into another file.', index + 1);
    };
    if (index === MAX_LINES) refuse(`of over ${MAX_LINES} lines`);
    if (TOO_DEEP.test(line)) refuse(`nested over ${MAX_NESTING} deep`);
    const starts = /^\s*(?:$|[-*+] |\d+[.)] |\|)/.test(line);
    marks = (starts ? 0 : marks) + (line.match(INLINE_MARK)?.length ?? 0);
    if (marks > MAX_MARKS) refuse(`with over ${MAX_MARKS} marks in one paragraph`);
  }
}

export function parseMarkdown(text: string, tables = true): Root {
  checkLimits(text);
  return load('remark')
    .remark()
    .use(tables ? [load('remark-gfm').default] : [])
    .parse(text);
}
