// An epic file holds its tasks as sections, as rows of a table, or as items of a list.

import { findSections, proseLines } from '../../files/markdown.ts';
import { splitFields, TASK_ID, type TaskText } from './context-task.ts';

/** `TASK-3: Add login`, `✅ [TASK-3](task-3.md) - Add login`, `Task 3: Add login`, giving the ID or number, and the title */
const TASK_LABEL = RegExp(
  `^\\W*(?:(?:Task:? +)?(${TASK_ID})|Task (\\d+(?:\\.\\d+)*))\\b(?:\\]\\([^)]*\\)|[\\]*\`])*\\s*([:.—–-]?)[\\s*]*(.*?)[\\s*]*$`,
);
const LIST_ITEM = /^(?:[-*+]|\d+[.)]) +(?:\[(.)\] +)?(.*)/;
/** Lists and tables under these headings name other work, or no work. */
const NOT_OWN_TASKS = /^(depend|blocked by|blocks|related|risks|acceptance|references|notes|out of scope)/i;
/** Headings that go on describing the task above them. */
const TASK_PART = /^(status|priority|size|type|labels|assignee):/i;
const TITLE_COLUMN = /^(title|task|name|summary|description)$/i;

/** A task, with the lines of the epic's body that it comes from. */
export interface TaskMention extends TaskText {
  form: 'section' | 'row' | 'item';
  start: number;
  end: number;
}

function readLabel(text: string, epic: TaskText) {
  const [, named, number, separator, title = ''] = TASK_LABEL.exec(text) ?? [];
  const id = named ?? (number && `${epic.id}-${number}`);
  if (!id || id.toUpperCase() === epic.id.toUpperCase()) return undefined;
  return { task: { id, title, epic: epic.id, where: `${epic.where} ${id}`, fields: {}, body: '' }, separator };
}

export function hasStatus({ body }: TaskText): boolean {
  return Object.keys(splitFields(body).fields).some((key) => /^status$/i.test(key));
}

function sectionsOf(epic: TaskText, lines: string[]): TaskMention[] {
  const written = epic.body.split('\n');
  const tasks: TaskMention[] = [];
  const sections = findSections(lines);
  for (const section of sections) {
    const { task, separator } = readLabel(section.title, epic) ?? {};
    if (!task) continue;
    const { start } = section;
    // `## Status: ready` may stand as high as the task's own heading.
    const next = sections.find(
      (other) => other.start >= section.end && other.depth <= section.depth && !TASK_PART.test(other.title),
    );
    const end = next?.start ?? lines.length;
    const mention: TaskMention = {
      ...task,
      body: written.slice(start + 1, end).join('\n'),
      form: 'section',
      start,
      end,
    };
    const outer = tasks.at(-1);
    const isNested = outer !== undefined && start < outer.end;
    if (hasStatus(mention) || (separator && !isNested)) {
      if (isNested) Object.assign(outer, { end: start, body: written.slice(outer.start + 1, start).join('\n') });
      tasks.push(mention);
    }
  }
  return tasks;
}

const cellsOf = (line: string): string[] =>
  line
    .trim()
    .replace(/^\||\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim());

function rowsOf(epic: TaskText, lines: string[]): TaskMention[] {
  let header: string[] | undefined;
  return lines.flatMap((line, start): TaskMention[] => {
    if (!line.includes('|')) header = undefined;
    else if (/^[\s|:-]+$/.test(line)) header = cellsOf(lines[start - 1] ?? '');
    const cells = cellsOf(line);
    const idColumn = Math.max(header?.findIndex((name) => /^(task )?id$/i.test(name)) ?? 0, 0);
    const task = header && readLabel(cells[idColumn] ?? '', epic)?.task;
    if (!header || !task) return [];
    const titleColumn = header.findIndex((name, at) => at !== idColumn && TITLE_COLUMN.test(name));
    const fields = Object.fromEntries(
      header.flatMap((name, at) => (at === idColumn || at === titleColumn ? [] : [[name, cells[at]]])),
    );
    const title = [task.title, cells[titleColumn]].filter(Boolean).join(': ');
    const filled = Object.fromEntries(Object.entries(fields).filter(([, cell]) => !/^[-—–]?$/.test(cell ?? '')));
    return [{ ...task, title, fields: filled, form: 'row', start, end: start + 1 }];
  });
}

function itemsOf(epic: TaskText, lines: string[]): TaskMention[] {
  return lines.flatMap((line, start): TaskMention[] => {
    const [, mark, text = ''] = LIST_ITEM.exec(line) ?? [];
    const { task, separator } = readLabel(text, epic) ?? {};
    if (!task || !(mark || separator)) return [];
    let end = start + 1;
    while (/^\s+\S/.test(lines[end] ?? '')) end++;
    const body = lines.slice(start + 1, end).map((each) => each.trim());
    const fields = mark === 'x' || mark === 'X' ? { status: 'done' } : {};
    return [{ ...task, fields, body: body.join('\n'), form: 'item', start, end }];
  });
}

/** Every task that the file describes or lists. One task may come up in several forms. */
export function mentionsIn(epic: TaskText): TaskMention[] {
  const lines = proseLines(epic.body);
  const sections = sectionsOf(epic, lines);
  const others = [...sections, ...findSections(lines).filter(({ title }) => NOT_OWN_TASKS.test(title))];
  const rest = lines.map((line, at) => (others.some(({ start, end }) => start <= at && at < end) ? '' : line));
  return [...sections, ...rowsOf(epic, rest), ...itemsOf(epic, rest)];
}

/** The epic's own text. What became a task leaves it, so that its boxes are not the epic's to tick. */
export function bodyWithout(epic: TaskText, taken: TaskMention[]): string {
  const isTaken = (at: number): boolean =>
    taken.some(({ form, start, end }) => form !== 'row' && start <= at && at < end);
  return epic.body
    .split('\n')
    .filter((_, at) => !isTaken(at))
    .join('\n');
}
