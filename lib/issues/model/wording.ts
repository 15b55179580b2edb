/** What opens a line and is no word of it: `> `, `- `, `2. `, `## `, or several of them. */
const BLOCK_MARKS = /^(?:[ \t>]|\\?(?:[-+*]|\d+\\?[.)]|#+)(?=\s|$))+/gm;
/** A line that only draws: `---`, `===` or `| :-- | --- |`. */
const DRAWN_LINE = /^[ \t|:=-]+$/gm;
/** What a formatter adds, drops or swaps, in markdown or in the code of a fence. */
const STYLE = /[\s*_\\`~|#;,'"()]/g;

/** A text without its layout, so that it equals itself after a formatter has been over it. */
export function wording(markdown: string): string {
  return markdown.replace(BLOCK_MARKS, '').replace(DRAWN_LINE, '').replace(STYLE, '').toLowerCase();
}
