import type { Heading, Nodes, RootContent } from 'mdast';
import { parseMarkdown } from '../../files/markdown-tree.ts';
import { STEP_NUMBER } from '../model/vocabulary.ts';
import { defuseNestedFences } from '../reader/phases/nested-fences.ts';
import { withoutComments } from './paths/mentions.ts';

/** A heading or a bold label, and what stands under it. */
export interface Part {
  name: string;
  /** The whole heading or label, with its number and what follows a colon. */
  title: string;
  /** The headings above it, outermost first, without the plan's own title. */
  under: string[];
  isLabel: boolean;
  line: number;
  /** The markdown under it, without comments. */
  source: string;
  /** It holds something more than placeholders. */
  filled: boolean;
}

/** A whole line that says nothing: `TBD`, `n/a`, `to be decided`, or no words at all */
const PLACEHOLDER =
  /^(?:tbd|tba|todo|to do|fixme|n\/?a|none|xxx+|wip|placeholder|lorem ipsum.*|to be (?:determined|decided|added|written|done)|fill (?:me |this )?in.*|coming soon|later)?$/i;

/** The start of a line says what it is, and patterns are slow on the whole of a very long one. */
const MAX_LINE_LENGTH = 500;

/** `Unit tests:`, `Can it be simpler?`, `Logging —` */
const LABEL = /^[^:：?]{0,80}?(?:[:：?]|\s[—–-]\s)/;

/** `[what to test]`, `<files>`, `{{goal}}`, `TBD`, `____`. `[no]` and `[1, 2]` are answers. */
const BLANK = /\[(?!(?:x|[Yy]es|[Nn]o)\])[^\]\p{L}]*\p{L}[^\]]*\]|<[^>]*>|\{\{.*?\}\}|\b(?:TBD|TODO)\b|_{3,}/gu;

/** `Unit tests: [what to test]`, where the label is the template's and not the author's */
function isLabelledBlank(line: string): boolean {
  const value = line.slice(0, MAX_LINE_LENGTH).replace(LABEL, '');
  const written = value.replace(BLANK, '');
  return written !== value && !/[\p{L}\p{N}]/u.test(written);
}

function textOf(node: Nodes): string {
  if (node.type === 'html') return withoutComments(node.value).replace(/<[^>]*>/g, ' <> ');
  if ('value' in node) return node.value;
  if (!('children' in node)) return '';
  if (node.type === 'tableRow' && isLabelledBlank(node.children.map(textOf).join(': '))) return '';
  const children = node.type === 'table' ? node.children.slice(1) : node.children;
  return children
    .map(textOf)
    .join(['paragraph', 'heading', 'strong', 'emphasis', 'link', 'tableCell'].includes(node.type) ? '' : '\n');
}

/** `<your goal>`, `{{goal}}`, `[describe it]`, `TODO: write this` */
const TEMPLATE_SLOT = /<[^>]*>|\{\{.*?\}\}|^\s*\[[^\]]*\]\s*$|^\W*(?:todo\s*:|tbd\b).*/gi;

export function hasSubstance(text: string): boolean {
  return text.split('\n').some((line) => {
    const words =
      line
        .slice(0, MAX_LINE_LENGTH)
        .replace(TEMPLATE_SLOT, '')
        .match(/[\p{L}\p{N}/]+/gu) ?? [];
    return !PLACEHOLDER.test(words.join(' ')) && !isLabelledBlank(line);
  });
}

function labelOf(node: Nodes | undefined): { name: string; rest: string } | undefined {
  if (node?.type !== 'paragraph' || node.children[0]?.type !== 'strong') return undefined;
  const name = textOf(node.children[0]);
  const rest = textOf(node).slice(name.length);
  // Bold words that merely start a sentence are no label.
  return /[:：.]\s*$/.test(name) || /^[ \t]*(?:[:：—–-]|\n|$)/.test(rest)
    ? { name: name.replace(/[:：.]\s*$/, ''), rest }
    : undefined;
}

/** Labels on consecutive lines parse as one paragraph, so such a paragraph is cut at each of them. */
function cutAtLabels(node: RootContent): RootContent[] {
  if (node.type !== 'paragraph') return [node];
  const starts = node.children.flatMap((child, at) =>
    !at || (child.type === 'strong' && child.position?.start.column === 1) ? at : [],
  );
  return starts.map((start, at) => {
    const children = node.children.slice(start, starts[at + 1]);
    const [from, to] = [children[0]?.position?.start, children.at(-1)?.position?.end];
    return { ...node, children, position: from && to && { start: from, end: to } };
  });
}

/** `Step 2: Testing: run the suite` gives `Testing` and ` run the suite`. */
const HEADING_NAME_AND_TEXT = /^(?:(?:phase|step)\s*\w+\s*[:.—–-]\s*)?([^:：]*)[:：]?(.*)$/is;

function htmlOf(node: Nodes): string[] {
  if (node.type === 'html') return [node.value];
  return node.type === 'paragraph' ? node.children.flatMap(htmlOf) : [];
}

export function findParts(text: string): { parts: Part[]; skipped: boolean } {
  const blocks = parseMarkdown(defuseNestedFences(text)).children.flatMap(cutAtLabels);
  let above: Heading[] = [];
  const part = (name: string, head: Nodes, inline: string, under: Nodes[]): Part => {
    const from = (inline.trim() ? head.position?.start : head.position?.end)?.offset;
    const source = withoutComments(text.slice(from, (under.at(-1) ?? head).position?.end.offset));
    const content = under.filter(({ type }) => type !== 'heading').map((node) => labelOf(node)?.rest ?? textOf(node));
    const isLabel = head.type !== 'heading';
    return {
      name,
      title: isLabel ? name : textOf(head),
      under: above.filter((heading) => heading !== head).map(textOf),
      isLabel,
      line: head.position?.start.line ?? 1,
      source,
      filled: [inline, ...content].some(hasSubstance),
    };
  };
  const until = (start: number, ends: (node: RootContent) => boolean): RootContent[] => {
    let end = start + 1;
    while (end < blocks.length && !ends(blocks[end] as RootContent)) end++;
    return blocks.slice(start + 1, end);
  };
  const parts = blocks.flatMap((node, at): Part[] => {
    if (node.type === 'heading') {
      const under = until(at, (next) => next.type === 'heading' && next.depth <= node.depth);
      // The plan's own title is about the whole plan, whatever words it uses.
      const isPlanTitle = node.depth === 1 && at === 0 && under.length === blocks.length - 1;
      if (isPlanTitle && under.some(({ type }) => type === 'heading')) return [];
      if (at > 0 || under.length < blocks.length - 1)
        above = [...above.filter(({ depth }) => depth < node.depth), node];
      const [, name = '', inline = ''] = HEADING_NAME_AND_TEXT.exec(textOf(node)) ?? [];
      return [part(name, node, inline.trim().split(/\s+/).length > 3 ? inline : '', under)];
    }
    if (node.type === 'list') {
      return node.children.flatMap(({ children: [first, ...under] }) => {
        const label = labelOf(first);
        return first && label ? part(label.name, first, label.rest, under) : [];
      });
    }
    const label = labelOf(node);
    if (!label) return [];
    const under = until(at, (next) => next.type === 'heading' || labelOf(next) !== undefined);
    return [part(label.name, node, label.rest, under)];
  });

  return { parts, skipped: blocks.flatMap(htmlOf).some((html) => /<!--\s*skip-plan-sections\s*-->/.test(html)) };
}

/** The parts whose name starts with a subject, or is short and holds it. In a step's title it must come first or last. */
export function partsAbout(parts: Part[], pattern: string): Part[] {
  const regex = new RegExp(`(?<![\\p{L}\\p{N}])(?:${pattern})`, 'iu');
  return parts.filter(({ name, title, under }) => {
    const bare = name
      .slice(0, MAX_LINE_LENGTH)
      .replace(/^[^\p{L}]+/u, '')
      .replace(/\(.*\)/, '')
      .trim();
    const match = regex.exec(bare);
    if (!match || match.index === 0) return match !== null;
    // `## 4. Unit test plan` is a numbered section, and `### 4. Rename the test account` is a step.
    const isStep = STEP_NUMBER.test(title) && (under.length > 0 || /^\p{L}/u.test(title));
    const isInPassing =
      isStep && /^\S* (?!&|and |plan|strateg|check|update)/i.test(bare.slice(match.index + match[0].length));
    return bare.split(/\s+/).length <= 4 && !isInPassing;
  });
}
