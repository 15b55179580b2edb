// A plan's text without what a formatter may change. Unlike `wording`, this keeps case, punctuation and the gaps
// between words, since each of them can change what a command does.

import type { Nodes } from 'mdast';
import { parseDocument } from '../../files/frontmatter.ts';
import { isQuickToParse, parseMarkdown } from '../../files/markdown-tree.ts';
import { toLf } from '../../files/text.ts';
import { wording } from '../../issues/model/wording.ts';

function paragraphsIn(node: Nodes): Nodes[] {
  if (node.type === 'paragraph') return [node];
  return 'children' in node ? node.children.flatMap(paragraphsIn) : [];
}

/** `**Owner:** `, `**Owner**: ` or `Status: `, which starts a line of its own wherever it was wrapped to. */
const LABEL = / (?=\*\*[^*]{1,30}(?:[:：]\*\*|\*\*[:：])|(?:Status|Goal|Owner|Next action): )/g;
/** With no bracket left open. */
const WHOLE_STATUS_LINE = /^[*_]*status[*_]*:(?!.*\([^)]*$)/i;

function unwrapParagraph(source: string, indent: string): string {
  const [first = '', ...rest] = source.split(/[ \t]*\n[ \t>]*/);
  // A status is not sealed, so the text below it must not join its line.
  const joined = rest.reduce((text, line) => {
    const lastLine = text.replace(LABEL, '\n').split('\n').at(-1) ?? '';
    return text + (WHOLE_STATUS_LINE.test(lastLine) && /^\p{Lu}/u.test(line) ? '\n' : ' ') + line;
  }, first);
  return joined.replace(LABEL, '\n').replaceAll('\n', `\n${indent}`);
}

/** The same markdown, whatever width it was wrapped to: each paragraph is on one line. A huge text is left as it is. */
export function unwrapped(markdown: string): string {
  const text = toLf(markdown);
  const lines = text.split('\n');
  const { bodyLine } = parseDocument(text);
  const body = lines.slice(bodyLine).join('\n');
  if (!isQuickToParse(body)) return text;
  let result = '';
  let from = 0;
  for (const { position } of paragraphsIn(parseMarkdown(body))) {
    const [start = 0, end = 0] = [position?.start.offset, position?.end.offset];
    const indent = ' '.repeat((position?.start.column ?? 1) - 1);
    result += body.slice(from, start) + unwrapParagraph(body.slice(start, end), indent);
    from = end;
  }
  return [...lines.slice(0, bodyLine), result + body.slice(from)].join('\n');
}

/** A fenced block in a language that Prettier formats. */
const FORMATTED_CODE =
  /^[ \t>]*(`{3,}|~{3,}) *(?:[cm]?[jt]sx?|javascript|typescript|json[c5]?|ya?ml|s?css|less|html|vue|graphql|gql|md|markdown)\b[\s\S]*?^[ \t>]*\1/gim;
const FENCE = /^[ \t>]*(?:`{3,}|~{3,})/gm;
/** `---`, `* * *`, `===` or `| :-- | --- |` */
const DRAWN_LINE = /^[ \t|:=*_-]+$/gm;
/** `> `, `- `, `2. `, `## `, or several of them */
const BLOCK_MARKS = /^(?:[ \t>]|(?:[-+*]|\d+[.)]|#+)(?=\s|$))+/gm;
export const BOX = /\[[ xX/~-]?\]/g;
const ESCAPE = /\\(?=[!-/:-@[-`{-~])/g;
/** Chinese and Japanese are wrapped between any two characters. */
const GAP_IN_CJK = / (?=[\u3000-\u9fff\uff00-\uffef])|(?<=[\u3000-\u9fff\uff00-\uffef]) /g;

const codeWords = (code: string): string => wording(code.replace(/\d*\.\d+/g, (number) => String(Number(number))));

export function layoutFree(markdown: string): string {
  return markdown
    .replace(FORMATTED_CODE, codeWords)
    .replace(FENCE, '')
    .replace(ESCAPE, '')
    .replace(DRAWN_LINE, '')
    .replace(BLOCK_MARKS, '')
    .replace(BOX, '[]')
    .replaceAll('*', '_')
    .replaceAll("'", '"')
    .replace(/\s*\|\s*/g, '|')
    .replace(/\s+/g, ' ')
    .replace(GAP_IN_CJK, '')
    .trim();
}
