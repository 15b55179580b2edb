import { type Checkbox, contentEnd, findCheckboxes, findSections, type Section } from '../files/markdown.ts';
import type { Mention, Phase, PhaseStatus, StatusMark } from './model.ts';
import {
  boxStatus,
  LABELS,
  labelKey,
  leadingStatus,
  PHASE_COLUMN,
  PHASES_HEADING,
  STATUS,
  STATUS_NAME,
  STEPS_HEADING,
  SYMBOL,
  statusMeant,
} from './status-words.ts';

/** What one mention says of a phase. */
interface PhaseMention extends Mention {
  key?: string;
  marks: StatusMark[];
  boxes: Checkbox[];
}

/** The start of `- **Status:** complete` */
export const STATUS_LINE = new RegExp(`^[\\s>*_-]*(?:${STATUS_NAME})[*_]*\\s*[:：][*_]*\\s*`, 'iu');
const SET_ASIDE = /skipped|cancell?ed|deferred|⏭/i;
const IS_STATUS = new RegExp(`^(?:${STATUS_NAME})$`, 'iu');
/** `- `, `2. `, at the outermost level */
const LIST_ITEM = /^ ?(?:[-*+](?=[\s[])|(\d+)[.)])\s*/;

/** What may follow a status at the end of a title: ` (2026-01-05)`, `, 80%` */
const STATUS_SUFFIX = '[*_`]*(?:\\s*[(（][^()]*[)）]|[\\s,:]*[\\d/%-]+)?';
/**
 * A status stands apart from the name. In order: `[x] Name`, `[done] Name`, `Name (done)`, `Name — done`, `Name ✅`.
 * These take milliseconds to compile, so each is tried only on a title that has its `sign`.
 */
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

/** Splits the text at `column` of a line into a title and the statuses written in it. */
function readTitle(line: string, index: number, column: number): { title: string; marks: StatusMark[] } {
  let text = line.slice(column, column + 1000);
  const marks: StatusMark[] = [];
  for (const { sign, pattern } of STATUS_IN_TITLE) {
    const match = sign.test(text) ? pattern.exec(text) : null;
    const [whole = '', lead = '', written = ''] = match ?? [];
    if (!match) continue;
    const start = column + match.index + lead.length;
    marks.push({
      index,
      start,
      end: start + written.length,
      says: written.startsWith('[') && written.length < 4 ? boxStatus(written) : statusMeant(written),
      setAside: SET_ASIDE.test(written),
    });
    text = text.slice(0, match.index) + ' '.repeat(whole.length) + text.slice(match.index + whole.length);
  }
  return { title: plainTitle(text), marks };
}

function markAt(line: string, index: number, column: number, limit = line.length): StatusMark {
  const found = leadingStatus(line.slice(column, limit));
  return {
    index,
    start: column + (found?.start ?? 0),
    end: column + (found?.end ?? 0),
    says: found?.says,
    setAside: SET_ASIDE.test(line.slice(column, column + (found?.end ?? 0))),
  };
}

/** A `Status:` line of the phase itself: above its first subheading, or alone at its very end. */
function statusLine(lines: string[], start: number, end: number): StatusMark[] {
  const own = lines.slice(start + 1, end);
  const sub = own.findIndex((line) => /^#{1,6} /.test(line));
  const found = own.flatMap((line, offset) => (STATUS_LINE.test(line) ? offset : []));
  const last = found.length === 1 && start + 2 + (found[0] ?? 0) === contentEnd(lines, start, end);
  const direct = found.filter((offset) => sub < 0 || offset < sub || last);
  return direct.map((offset) =>
    markAt(own[offset] ?? '', start + 1 + offset, STATUS_LINE.exec(own[offset] ?? '')?.[0].length ?? 0),
  );
}

function readMention(
  lines: string[],
  kind: PhaseMention['kind'],
  start: number,
  end: number,
  column: number,
): PhaseMention {
  const { title, marks } = readTitle(lines[start] ?? '', start, column);
  const boxes = findCheckboxes(
    lines.slice(start + 1, end).map((line) => line.replace(/^(\s*[-*] )(?:⬜|☐|🔲)/u, '$1[ ]')),
  ).map((box) => ({ ...box, index: box.index + start + 1 }));
  return { kind, start, end, title, marks: [...marks, ...statusLine(lines, start, end)], boxes };
}

function outermost(found: PhaseMention[]): PhaseMention[] {
  let end = 0;
  return found.filter((each) => {
    if (each.start < end) return false;
    end = each.end;
    return true;
  });
}

function listItems(lines: string[]): PhaseMention[] {
  return lines.flatMap((line, start) => {
    const match = LIST_ITEM.exec(line);
    if (!match || STATUS_LINE.test(line)) return [];
    let end = start + 1;
    while (end < lines.length && /^(\s{2}|\t|$)/.test(lines[end] ?? '')) end++;
    return { ...readMention(lines, 'item', start, contentEnd(lines, start, end), match[0].length), key: match[1] };
  });
}

export function tableCells(line: string): { text: string; start: number; end: number }[] {
  return [...line.matchAll(/\|((?:\\\||[^|])*)(?=\|)/g)].map(({ 1: text = '', index }) => ({
    text: text.trim(),
    start: index + 1,
    end: index + 1 + text.length,
  }));
}

export const isTableRule = (line: string | undefined): boolean => /^\s*\|[\s|:-]+$/.test(line ?? '');

/** The rows of tables with a status column. `named` is whether the table has a phase column too. */
function tableRows(lines: string[]): (PhaseMention & { named: boolean })[] {
  let columns: string[] = [];
  return lines.flatMap((line, index) => {
    if (!line.trimStart().startsWith('|')) columns = [];
    else if (isTableRule(lines[index + 1])) columns = tableCells(line).map(({ text }) => plainTitle(text));
    const at = columns.findIndex((name) => IS_STATUS.test(name));
    if (at < 0 || isTableRule(line) || isTableRule(lines[index + 1])) return [];
    const row = tableCells(line);
    const phase = columns.findIndex((name) => PHASE_COLUMN.test(name));
    const names = row.filter((_, column) => column !== at && column >= phase).map(({ text }) => plainTitle(text));
    const title = (/^[\w.]{1,3}$/.test(names[0] ?? '') && names[1]) || (names[0] ?? '');
    const marks = row[at] ? [markAt(line, index, row[at].start, row[at].end)] : [];
    return {
      kind: 'row',
      start: index,
      end: index + 1,
      title,
      key: /^\d+/.exec(names[0] ?? '')?.[0],
      marks,
      boxes: [],
      named: phase >= 0,
    };
  });
}

/** A stated status beats checkboxes. Statements that disagree, or are not understood, never make it complete. */
export function phaseStatus(marks: StatusMark[], boxes: Checkbox[]): PhaseStatus {
  const said = new Set(marks.map((mark) => mark.says));
  if (said.has('complete')) return said.size === 1 ? 'complete' : 'in_progress';
  if (said.has('in_progress')) return 'in_progress';
  if (marks.some((mark) => mark.says === 'pending' && mark.end - mark.start !== 3)) return 'pending';
  if (!marks.length && boxes.length && boxes.every((box) => box.ticked)) return 'complete';
  return boxes.some((box) => boxStatus(box.mark) !== 'pending') ? 'in_progress' : 'pending';
}

const bareName = (title: string): string =>
  title
    .toLowerCase()
    .replace(/^\S*\s*\d+[\W_]*/, '')
    .slice(0, 12);

/** A phase that is mentioned twice counts once, but a second series with the same numbers does not vanish. */
function groupMentions(found: PhaseMention[]): PhaseMention[][] {
  const groups: PhaseMention[][] = [];
  const byKey = new Map<string, PhaseMention[][]>();
  for (const each of found) {
    const rivals = byKey.get(each.key ?? each.title) ?? [];
    const silent = !each.marks.length && !each.boxes.length;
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

function findMentions(lines: string[]): PhaseMention[] {
  const sections = findSections(lines);
  const headings = sections.map(({ start, end }) =>
    readMention(lines, 'heading', start, end, /^#+\s+/.exec(lines[start] ?? '')?.[0].length ?? 0),
  );
  const titled = (pattern: RegExp): Section[] =>
    sections.filter(({ title }) => pattern.test(plainTitle(title).replace(/^[\d.]+\s*|[:：]$/g, '')));
  const inside = (found: Mention, areas: { start: number; end: number }[]): boolean =>
    areas.some(({ start, end }) => found.start > start && found.start < end);
  const stated = (found: PhaseMention): boolean => found.marks.length > 0;
  const lists = titled(PHASES_HEADING).filter(({ title }) => !/^(current|next|当前|當前)/i.test(plainTitle(title)));
  const items = listItems(lines);
  const rows = tableRows(lines);

  for (const label of LABELS) {
    const labelled = <T extends PhaseMention>(found: T[]): T[] =>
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
    outermost(headings.filter((heading) => inside(heading, steps) && (stated(heading) || heading.boxes.length > 0))),
    [...items, ...rows].filter(
      (each) => inside(each, steps) && (stated(each) || (each.kind === 'item' && each.key !== undefined)),
    ),
  ];
  return tiers.find((tier) => tier.length) ?? [];
}

/** The phases of a plan, whether written as headings, boxes, table rows or a numbered list. */
export function findPhases(lines: string[]): Phase[] {
  return groupMentions(findMentions(lines)).map((group) => {
    const marks = group.flatMap((each) => each.marks);
    const boxes = group.flatMap((each) => each.boxes);
    const main = group.find(({ kind }) => kind === 'heading') ?? group[0];
    const spec = lines
      .slice((main?.start ?? 0) + 1, main?.end)
      .filter((line) => !STATUS_LINE.test(line))
      .join('\n')
      .trim();
    const mentions = group.map(({ kind, start, end, title }) => ({ kind, start, end, title }));
    return {
      title: main?.title ?? '',
      key: main?.key,
      status: phaseStatus(marks, boxes),
      mentions,
      marks,
      boxes,
      spec,
    };
  });
}
