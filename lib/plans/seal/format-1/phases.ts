// Frozen: see texts.ts.

import { contentEnd, findSections, isCheckbox, type Section } from './markdown.ts';
import { LABELS, labelKey, PHASE_COLUMN, PHASES_HEADING, STATUS, STATUS_NAME, STEPS_HEADING, SYMBOL } from './words.ts';

export interface FormatOneMention {
  kind: 'heading' | 'item' | 'row';
  start: number;
  end: number;
  title: string;
  key?: string;
  hasStatus: boolean;
  hasBoxes: boolean;
}

/** The start of `- **Status:** complete` */
export const STATUS_LINE = new RegExp(`^[\\s>*_-]*(?:${STATUS_NAME})[*_]*\\s*[:：][*_]*\\s*`, 'iu');
const IS_STATUS = new RegExp(`^(?:${STATUS_NAME})$`, 'iu');
/** `- `, `2. `, at the outermost level */
const LIST_ITEM = /^ ?(?:[-*+](?=[\s[])|(\d+)[.)])\s*/;

/** What may follow a status at the end of a title: ` (2026-01-05)`, `, 80%` */
const STATUS_SUFFIX = '[*_`]*(?:\\s*[(（][^()]*[)）]|[\\s,:]*[\\d/%-]+)?';
/** `[x] Name`, `[done] Name`, `Name (done)`, `Name — done`, `Name ✅` */
const STATUS_IN_TITLE = [
  { sign: '^', source: `^()(\\[[ xX/~-]?\\]|${SYMBOL})` },
  { sign: '^\\s*\\[', source: `^(\\s*\\[)(${STATUS})\\]` },
  {
    sign: '[([（【]',
    source: `(\\s*[*_\`]*[([（【][*_\`]*(?:status: *)?)(${STATUS})(?:[\\s,:]+[\\d/%-]+)?[*_\`]*[)\\]）】][*_\`]*`,
  },
  {
    sign: '\\s[-–|←]|[—→]',
    source: `((?:\\s+(?:[-–—→|←]|->|--)|\\s*[—→])\\s*[*_\`]*(?:status:[*\\s]*)?)(${STATUS})${STATUS_SUFFIX}\\s*$`,
  },
  { sign: SYMBOL, source: `(\\s*[*_]*)((?=${SYMBOL})(?:${STATUS}))${STATUS_SUFFIX}\\s*$` },
].map(({ sign, source }) => ({ sign: new RegExp(sign, 'u'), pattern: new RegExp(source, 'iu') }));

export function plainTitle(text: string): string {
  return text
    .replace(/\*\*|__|`/g, '')
    .replace(/^[^\p{L}\p{N}[(]+/u, '')
    .trim();
}

/** A `Status:` line above the first subheading, or alone at the very end. */
function hasStatusLine(lines: string[], start: number, end: number): boolean {
  const own = lines.slice(start + 1, end);
  const sub = own.findIndex((line) => /^#{1,6} /.test(line));
  const found = own.flatMap((line, offset) => (STATUS_LINE.test(line) ? offset : []));
  const last = found.length === 1 && start + 2 + (found[0] ?? 0) === contentEnd(lines, start, end);
  return found.some((offset) => sub < 0 || offset < sub || last);
}

function readMention(
  lines: string[],
  kind: FormatOneMention['kind'],
  start: number,
  end: number,
  column: number,
): FormatOneMention {
  const written = (lines[start] ?? '').slice(column, column + 1000);
  const title = STATUS_IN_TITLE.reduce(
    (text, { sign, pattern }) =>
      sign.test(text) ? text.replace(pattern, (status) => ' '.repeat(status.length)) : text,
    written,
  );
  const own = lines.slice(start + 1, end).map((line) => line.replace(/^(\s*[-*] )(?:⬜|☐|🔲)/u, '$1[ ]'));
  const hasStatus = title !== written || hasStatusLine(lines, start, end);
  return { kind, start, end, title: plainTitle(title), hasStatus, hasBoxes: own.some(isCheckbox) };
}

function outermost(found: FormatOneMention[]): FormatOneMention[] {
  let end = 0;
  return found.filter((each) => {
    if (each.start < end) return false;
    end = each.end;
    return true;
  });
}

function listItems(lines: string[]): FormatOneMention[] {
  return lines.flatMap((line, start) => {
    const match = LIST_ITEM.exec(line);
    if (!match || STATUS_LINE.test(line)) return [];
    let end = start + 1;
    while (end < lines.length && /^(\s{2}|\t|$)/.test(lines[end] ?? '')) end++;
    return { ...readMention(lines, 'item', start, contentEnd(lines, start, end), match[0].length), key: match[1] };
  });
}

const tableCells = (line: string): string[] =>
  [...line.matchAll(/\|((?:\\\||[^|])*)(?=\|)/g)].map(([, text = '']) => plainTitle(text.trim()));

const isTableRule = (line: string | undefined): boolean => /^\s*\|[\s|:-]+$/.test(line ?? '');

/** The rows of tables with a status column. `named` is whether the table has a phase column too. */
function tableRows(lines: string[]): (FormatOneMention & { named: boolean })[] {
  let columns: string[] = [];
  return lines.flatMap((line, index) => {
    if (!line.trimStart().startsWith('|')) columns = [];
    else if (isTableRule(lines[index + 1])) columns = tableCells(line);
    const at = columns.findIndex((name) => IS_STATUS.test(name));
    if (at < 0 || isTableRule(line) || isTableRule(lines[index + 1])) return [];
    const row = tableCells(line);
    const phase = columns.findIndex((name) => PHASE_COLUMN.test(name));
    const names = row.filter((_, column) => column !== at && column >= phase);
    const title = (/^[\w.]{1,3}$/.test(names[0] ?? '') && names[1]) || (names[0] ?? '');
    return {
      kind: 'row',
      start: index,
      end: index + 1,
      title,
      key: /^\d+/.exec(names[0] ?? '')?.[0],
      hasStatus: at < row.length,
      hasBoxes: false,
      named: phase >= 0,
    };
  });
}

const bareName = (title: string): string =>
  title
    .toLowerCase()
    .replace(/^\S*\s*\d+[\W_]*/, '')
    .slice(0, 12);

/** A phase that is mentioned twice counts once, but a second series with the same numbers does not vanish. */
function groupMentions(found: FormatOneMention[]): FormatOneMention[][] {
  const groups: FormatOneMention[][] = [];
  const byKey = new Map<string, FormatOneMention[][]>();
  for (const each of found) {
    const rivals = byKey.get(each.key ?? each.title) ?? [];
    const silent = !each.hasStatus && !each.hasBoxes;
    const twin = rivals.find(
      (group) =>
        silent || group.every((other) => other.kind !== each.kind || bareName(other.title) === bareName(each.title)),
    );
    const group = twin && (each.key !== undefined || twin[0]?.kind !== each.kind) ? twin : [];
    if (!group.length) {
      groups.push(group);
      byKey.set(each.key ?? each.title, [...rivals.slice(-20), group]);
    }
    group.push(each);
  }
  return groups;
}

function findMentions(lines: string[]): FormatOneMention[] {
  const sections = findSections(lines);
  const headings = sections.map(({ start, end }) =>
    readMention(lines, 'heading', start, end, /^#+\s+/.exec(lines[start] ?? '')?.[0].length ?? 0),
  );
  const titled = (pattern: RegExp): Section[] =>
    sections.filter(({ title }) => pattern.test(plainTitle(title).replace(/^[\d.]+\s*|[:：]$/g, '')));
  const inside = (found: FormatOneMention, areas: { start: number; end: number }[]): boolean =>
    areas.some(({ start, end }) => found.start > start && found.start < end);
  const stated = (found: FormatOneMention): boolean => found.hasStatus;
  const lists = titled(PHASES_HEADING).filter(({ title }) => !/^(current|next|当前|當前)/i.test(plainTitle(title)));
  const items = listItems(lines);
  const rows = tableRows(lines);

  for (const label of LABELS) {
    const labelled = <T extends FormatOneMention>(found: T[]): T[] =>
      found.flatMap((each) => {
        const key = labelKey(each.title, label);
        return key === undefined ? [] : { ...each, key };
      });
    // The title of the whole plan may itself start with "Phase 2".
    const all = labelled(headings);
    const [first] = all;
    const spansPlan = first?.start === sections[0]?.start && sections[0]?.depth === 1 && first?.end === lines.length;
    const main = outermost(all.length > 1 && spansPlan ? all.slice(1) : all);
    const listed = labelled(items).filter(
      (item) => !inside(item, main) && (inside(item, lists) || (stated(item) && !main.length)),
    );
    const tabled = rows
      .filter((row) => !inside(row, main) && (row.named || inside(row, lists)))
      .map((row) => labelled([row])[0] ?? row);
    if (label !== LABELS[0] && lists.length && !main.some((each) => inside(each, lists))) break;
    if (main.length)
      return [...main, ...listed, ...tabled.filter((row) => row.key !== undefined)].sort((a, b) => a.start - b.start);
    if (listed.length)
      return items
        .filter((item) => inside(item, lists) && stated(item) && !labelKey(item.title, label))
        .concat(listed)
        .sort((a, b) => a.start - b.start);
    if (tabled.length) return tabled;
  }
  const steps = titled(STEPS_HEADING).filter(
    ({ depth, title }) => depth > 1 && !/^(next|further|manual|test)/i.test(plainTitle(title)),
  );
  const tiers = [
    outermost(headings.filter((heading) => inside(heading, lists))),
    items.filter((item) => inside(item, lists)),
    outermost(headings.filter((heading) => inside(heading, steps) && (stated(heading) || heading.hasBoxes))),
    [...items, ...rows].filter(
      (each) => inside(each, steps) && (stated(each) || (each.kind === 'item' && each.key !== undefined)),
    ),
  ];
  return tiers.find((tier) => tier.length) ?? [];
}

/** Each phase, as the places that mention it. */
export const findPhases = (lines: string[]): FormatOneMention[][] => groupMentions(findMentions(lines));
