import { clip, oneLine, timestamp } from '../../files/format.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { contentEnd, type Section } from '../../files/markdown.ts';
import { chomp, spliceLines, splitLines, toLf } from '../../files/text.ts';
import { appendItems, appendItemsAtEnd } from '../../files/verbatim.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { type Journal, layoutOf } from '../layouts/layouts.ts';
import type { Plan, PlanStatus } from '../model/plan.ts';
import {
  appendSection,
  type FieldName,
  findField,
  findSection,
  type PlanDocument,
  readPlanDocument,
  writeField,
} from '../reader/fields.ts';
import { journalEntries } from '../reader/journal-lines.ts';
import { isTableRule, tableCells } from '../reader/phases/tables.ts';
import { diskReader } from '../reader/read.ts';
import { allOrNothing, writePlanFile } from './plan-files.ts';
import { isTaskList } from './task-list-edits.ts';
import { changePlan, type PlanDetails, setPlanStatus } from './update.ts';

const TITLES: Record<Journal, string> = {
  decisions: 'Decisions',
  errors: 'Errors',
  findings: 'Findings',
  progress: 'Progress',
};
export const JOURNALS = Object.keys(TITLES) as Journal[];
const LATEST_ENTRY_FIELD = { decisions: 'last_decision', errors: 'last_error' } as const;

const bullet = (text: string): string[] =>
  toLf(text)
    .trim()
    .split('\n')
    .map((line, at) => (at ? line && `    ${line}` : `- ${line}`));

/** Adds to a section of the main file: as a row if it ends in a table, else as a list item. */
function withEntry(plan: Plan, kind: Journal, text: string, detail: string | undefined, item: string[]): string {
  const section = journalSection(readPlanDocument(plan.text), kind);
  if (!section) return appendSection(plan.text, TITLES[kind], item);
  const lines = splitLines(plan.text).map(chomp);
  const end = contentEnd(lines, section.start + 1, section.end);
  const rule = lines.slice(section.start, end).findLast(isTableRule);
  const width = rule && lines[end - 1]?.startsWith('|') ? tableCells(rule).length : 0;
  if (width < 2) return appendItems(plan.text, end, item);
  const row = [text, ...Array<string>(width - 2).fill(''), detail ?? ''].map((cell) =>
    oneLine(cell).replaceAll('|', '\\|'),
  );
  return spliceLines(plan.text, end, 0, [`| ${row.join(' | ')} |`]);
}

/** A named plan's findings and progress share its notes, which carry its name. */
export function emptyJournal(main: string, kind: Journal): string {
  const layout = layoutOf(main);
  return layout.name === 'named' ? renderDocument({ name: layout.id(main) }, '# Notes\n') : `# ${TITLES[kind]}\n`;
}

/** Records a decision, error, finding or step of progress where the layout keeps it. Returns that file. */
export function addJournalEntry(ws: Workspace, plan: Plan, kind: Journal, text: string, detail?: string): string {
  const file = layoutOf(plan.file).journal(plan.file, kind);
  const said = `${timestamp(ws.now())} ${text}${detail ? ` (${detail})` : ''}`;
  // In a task list, its tool would take a further line that starts with a box for a task.
  const entry = bullet(!file && isTaskList(plan) ? oneLine(said) : said);
  return allOrNothing(ws, () => {
    if (!file) return changePlan(ws, plan, [(now) => withEntry(now, kind, text, detail, entry)]).file;
    const current = diskReader(ws.dirs.worktree)(file) || `${emptyJournal(plan.file, kind)}\n`;
    writePlanFile(ws, file, appendItemsAtEnd(current, entry));
    const last = kind === 'decisions' || kind === 'errors' ? LATEST_ENTRY_FIELD[kind] : undefined;
    const show = (now: Plan): string =>
      last && findField(readPlanDocument(now.text), last)
        ? writeField(now.text, last, clip(oneLine(text), 200))
        : now.text;
    changePlan(ws, plan, [show]);
    return file;
  });
}

const WAITS_FOR: Partial<Record<PlanStatus, keyof PlanDetails>> = {
  blocked: 'blocker',
  'awaiting-result': 'checkpoint',
};

/** When a wait or a block ends, what it waited for moves to the progress log. Several lines are somebody's list, and stay. */
export function changePlanStatus(
  ws: Workspace,
  plan: Plan,
  status: PlanStatus | undefined,
  details: PlanDetails,
): Plan {
  const key = status && status !== plan.status ? WAITS_FOR[plan.status] : undefined;
  const ended = key && details[key] === undefined && plan[key];
  return allOrNothing(ws, () => {
    const moved = setPlanStatus(ws, plan, status, details);
    if (!ended || ended.includes('\n')) return moved;
    const entry = status === 'running' ? `Past the ${key}: ${ended}` : `No longer waiting for: ${ended}`;
    addJournalEntry(ws, moved, 'progress', entry);
    return setPlanStatus(ws, moved, undefined, { [key]: '' });
  });
}

/** A section up to the first phase that somebody has put under it. What follows is that phase's spec. */
function ownPart(planDocument: PlanDocument, name: FieldName): Section | undefined {
  const section = findSection(planDocument, name);
  if (!section) return undefined;
  let end = section.start;
  while (end < section.end && !planDocument.inPhase(end)) end++;
  return { ...section, end };
}

/** A state file lists its progress under Completed. */
function journalSection(planDocument: PlanDocument, kind: Journal): Section | undefined {
  return ownPart(planDocument, kind) ?? (kind === 'progress' ? ownPart(planDocument, 'completed') : undefined);
}

/** The lines with content in a journal. */
export function allEntries(ws: Workspace, plan: Plan, kind: Journal): string[] {
  const file = layoutOf(plan.file).journal(plan.file, kind);
  const planDocument = readPlanDocument(plan.text);
  const names: FieldName[] = kind === 'progress' ? ['completed', kind] : [kind];
  const sections = names.flatMap((name) => ownPart(planDocument, name) ?? []);
  const own = sections.flatMap(({ start, end }) => planDocument.lines.slice(start, end));
  const text = file ? toLf(diskReader(ws.dirs.worktree)(file) ?? '') : own.join('\n');
  return journalEntries(text);
}

export function recentEntries(ws: Workspace, plan: Plan, kind: Journal, most: number): string[] {
  return allEntries(ws, plan, kind)
    .slice(-most)
    .map((entry) => clip(entry, 300));
}
