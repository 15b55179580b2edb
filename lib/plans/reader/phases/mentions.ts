// Every heading, list item and table row of a plan, read as if it were a phase. A dialect then picks among them.
import { type Checkbox, contentEnd, findCheckboxes } from '../../../files/markdown.ts';
import type { PhaseMention, StatusMark } from '../../model/plan.ts';
import { PHASE_COLUMN, STATUS_NAME, TASK_COLUMN } from '../../model/status-words.ts';
import { LIST_MARKER, type LineRange, type PlanOutline } from './outline.ts';
import { markAt, plainTitle, readTitle, STATUS_LINE } from './status-marks.ts';
import { findTables, type Row } from './tables.ts';

/** What one mention says of a phase. */
export interface PhaseCandidate extends PhaseMention {
  key?: string;
  marks: StatusMark[];
  boxes: Checkbox[];
  /** The statuses in its table of tasks. */
  tasks: StatusMark[];
  optional?: boolean;
}

export interface Heading extends PhaseCandidate {
  depth: number;
}

export interface TableRow extends PhaseCandidate {
  /** What the rows of its table are. */
  lists: 'phases' | 'tasks' | 'other';
}

export interface Candidates {
  lines: string[];
  /** The heading that spans the whole plan. It is not among `headings`. */
  title?: Heading;
  headings: Heading[];
  items: PhaseCandidate[];
  rows: TableRow[];
}

const STATUS_COLUMN = new RegExp(`^(?:${STATUS_NAME})$`, 'iu');
/** `2`, `1.5`, `3b` */
const ROW_NUMBER = /^\d+(?:\.\d+)*(?:[a-z]\b)?/i;
/** The star of Kiro's `- [ ]* 2.3 Write a property test`, which a formatter may escape */
const OPTIONAL_BOX = /^[^[]*\[ *\S? *\]\\?\*\s/;

export const isStated = ({ marks }: PhaseCandidate): boolean => marks.length > 0;
export const isSilent = (found: PhaseCandidate): boolean => !isStated(found) && !found.boxes.length;

export const isInside = (found: LineRange, areas: LineRange[]): boolean =>
  areas.some(({ start, end }) => found.start > start && found.start < end);

export function outermost<Found extends LineRange>(found: Found[]): Found[] {
  let end = 0;
  return found.filter((each) => {
    if (each.start < end) return false;
    end = each.end;
    return true;
  });
}

/** The boxes that stand for work, from the line `start` on. An optional one counts only once it is ticked. */
export function findBoxes(lines: string[], start = 0, end = lines.length): Checkbox[] {
  const own = lines.slice(start, end).map((line) => line.replace(/^(\s*[-*] )(?:⬜|☐|🔲)/u, '$1[ ]'));
  return findCheckboxes(own)
    .filter(({ index, ticked }) => ticked || !OPTIONAL_BOX.test(own[index] ?? ''))
    .map((box) => ({ ...box, index: box.index + start }));
}

/** A `Status:` line of the phase itself: above its first subheading, or alone at its very end. */
function statusLines({ lines, sections }: PlanOutline, { start, end }: LineRange): StatusMark[] {
  const found = lines.slice(start + 1, end).flatMap((line, offset) => {
    const lead = STATUS_LINE.exec(line)?.[0];
    return lead === undefined ? [] : markAt(line, start + 1 + offset, lead.length);
  });
  if (!found.length || found[0]?.index === contentEnd(lines, start, end) - 1) return found;
  const subheading = sections.find((section) => section.start > start)?.start ?? end;
  return found.filter(({ index }) => index < subheading);
}

function readMention(
  outline: PlanOutline,
  kind: PhaseMention['kind'],
  range: LineRange,
  column: number,
): PhaseCandidate {
  const { start, end } = range;
  const { title, marks } = readTitle(outline.lines[start] ?? '', start, column);
  const boxes = findBoxes(outline.lines, start + 1, end);
  return { kind, start, end, title, marks: [...marks, ...statusLines(outline, range)], boxes, tasks: [] };
}

/** `phase2_backfill: Backfill the rows`, from a line of an overview */
const OVERVIEW_TITLE = /^phase\d+_/i;

/** A formatter wraps a long line of an overview, which moves the rest of its title and its `→ status` down. */
function withWrappedLines(lines: string[], item: PhaseCandidate): PhaseCandidate {
  let { title, marks } = item;
  for (let index = item.start + 1; index < item.end; index++) {
    const line = lines[index] ?? '';
    if (!line.trim() || LIST_MARKER.test(line.trimStart()) || STATUS_LINE.test(line)) break;
    if (title.endsWith('→'))
      return { ...item, title: title.slice(0, -1).trim(), marks: [...marks, markAt(line, index, 0)] };
    const rest = readTitle(line, index, 0);
    title = `${title} ${rest.title}`.trim();
    marks = [...marks, ...rest.marks];
  }
  return { ...item, title, marks };
}

function readItem(outline: PlanOutline, range: LineRange): PhaseCandidate[] {
  const line = outline.lines[range.start] ?? '';
  const marker = LIST_MARKER.exec(line);
  if (!marker || STATUS_LINE.test(line)) return [];
  const firstLine = readMention(outline, 'item', range, marker[0].length);
  const item = OVERVIEW_TITLE.test(firstLine.title) ? withWrappedLines(outline.lines, firstLine) : firstLine;
  return [{ ...item, key: marker[1], optional: OPTIONAL_BOX.test(line) }];
}

/** A phase column lists phases when it names the rows. In a survey of other things, it is one of their traits. */
function subjectOf(columns: string[], rows: Row[]): TableRow['lists'] {
  const phase = columns.findIndex((name) => PHASE_COLUMN.test(name));
  const names = rows.map(({ cells }) => plainTitle(cells[phase]?.text ?? ''));
  const onlyNumbersBefore = rows.every(({ cells }) =>
    cells.slice(0, phase).every(({ text }, at) => STATUS_COLUMN.test(columns[at] ?? '') || !/\p{L}{2}/u.test(text)),
  );
  const eachHasItsNumber = names.every((name) => /\d/.test(name)) && new Set(names).size === names.length;
  if (phase >= 0 && (onlyNumbersBefore || eachHasItsNumber)) return 'phases';
  return columns.some((name) => TASK_COLUMN.test(name)) ? 'tasks' : 'other';
}

/** The rows of a table that has a status column. */
function readTable(lines: string[], [header, ...rows]: Row[]): TableRow[] {
  const columns = header?.cells.map(({ text }) => plainTitle(text)) ?? [];
  const status = columns.findIndex((name) => STATUS_COLUMN.test(name));
  if (status < 0) return [];
  const lists = subjectOf(columns, rows);
  const firstName = lists === 'phases' ? columns.findIndex((name) => PHASE_COLUMN.test(name)) : 0;
  return rows.map(({ index, cells }) => {
    const names = cells.filter((_, at) => at !== status && at >= firstName).map(({ text }) => plainTitle(text));
    const [first = '', second] = names;
    const cell = cells[status];
    return {
      kind: 'row',
      start: index,
      end: index + 1,
      title: (/^[\w.]{1,3}$/.test(first) && second) || first,
      key: ROW_NUMBER.exec(first)?.[0].toLowerCase(),
      marks: cell ? [markAt(lines[index] ?? '', index, cell.start, cell.end)] : [],
      boxes: [],
      tasks: [],
      lists,
    };
  });
}

export function findCandidates(outline: PlanOutline): Candidates {
  const { lines, sections, items } = outline;
  const rows = findTables(lines).flatMap((table) => readTable(lines, table));
  const taskRows = rows.filter(({ lists }) => lists === 'tasks');
  const headings = sections.map((section) => ({
    ...readMention(outline, 'heading', section, /^\s*#+\s+/.exec(lines[section.start] ?? '')?.[0].length ?? 0),
    depth: section.depth,
    tasks: taskRows.filter((row) => isInside(row, [section])).flatMap(({ marks }) => marks),
  }));
  const [first] = headings;
  const title = first?.depth === 1 && first.end === lines.length ? first : undefined;
  return {
    lines,
    title,
    headings: headings.filter((heading) => heading !== title),
    items: items.flatMap((item) => readItem(outline, item)),
    rows,
  };
}
