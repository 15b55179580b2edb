import { clip, oneLine, timestamp } from '../files/format.ts';
import { contentEnd } from '../files/markdown.ts';
import { chomp, spliceLines, splitLines, toLf } from '../files/text.ts';
import { appendItems, appendItemsAtEnd } from '../files/verbatim.ts';
import { withStoreLock } from '../issues/store/store-lock.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { appendSection, findField, findSection, readPlanDocument, writeField } from './fields.ts';
import { isTableRule, tableCells } from './find-phases.ts';
import { type Journal, layoutOf } from './layouts.ts';
import type { Plan, PlanStatus } from './model.ts';
import { diskReader } from './read.ts';
import { changePlan, type PlanDetails, setPlanStatus, writePlanFile } from './update.ts';

const TITLES: Record<Journal, string> = {
  decisions: 'Decisions',
  errors: 'Errors',
  findings: 'Findings',
  progress: 'Progress',
};
const LATEST_ENTRY_FIELD = { decisions: 'last_decision', errors: 'last_error' } as const;

const bullet = (text: string): string[] =>
  toLf(text)
    .trim()
    .split('\n')
    .map((line, at) => (at ? line && `    ${line}` : `- ${line}`));

/** Adds to a section of the main file: as a row if it ends in a table, else as a list item. */
function withEntry(plan: Plan, kind: Journal, text: string, detail: string | undefined, item: string[]): string {
  const section = findSection(readPlanDocument(plan.text), kind);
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

/** Records a decision, error, finding or step of progress where the layout keeps it. Returns that file. */
export function addJournalEntry(ws: Workspace, plan: Plan, kind: Journal, text: string, detail?: string): string {
  const file = layoutOf(plan.file).journal(plan.file, kind);
  const entry = bullet(`${timestamp(ws.now())} ${text}${detail ? ` (${detail})` : ''}`);
  return withStoreLock(ws.dirs, () => {
    if (!file) return changePlan(ws, plan, [(now) => withEntry(now, kind, text, detail, entry)]).file;
    const current = diskReader(ws.dirs.worktree)(file) || `# ${TITLES[kind]}\n\n`;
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
  // The move may be refused, so nothing is logged before it.
  const moved = setPlanStatus(ws, plan, status, details);
  if (!ended || ended.includes('\n')) return moved;
  const entry = status === 'running' ? `Past the ${key}: ${ended}` : `No longer waiting for: ${ended}`;
  addJournalEntry(ws, moved, 'progress', entry);
  return setPlanStatus(ws, moved, undefined, { [key]: '' });
}

/** What `addJournalEntry` wrote, with its further lines. A comment counts only where it starts a line, so never in one of these. */
const OWN_ENTRY = /^- \d{4}-\d\d-\d\dT.*(?:\n+ {4}.*)+/gm;
const COMMENT = /(?<=^|\n)[ \t]*<!--[\s\S]*?(?:-->|$)/g;

/** The last lines with content in a journal. */
export function recentEntries(ws: Workspace, plan: Plan, kind: Journal, most: number): string[] {
  const file = layoutOf(plan.file).journal(plan.file, kind);
  const planDocument = readPlanDocument(plan.text);
  const section = findSection(planDocument, kind);
  const own = section ? planDocument.lines.slice(section.start, section.end) : [];
  const lines = file
    ? toLf(diskReader(ws.dirs.worktree)(file) ?? '')
        .replace(OWN_ENTRY, oneLine)
        .replace(COMMENT, '')
        .split('\n')
    : own;
  const entries = lines.filter(
    (line, at) => /[\p{L}\p{N}]/u.test(line) && !line.startsWith('#') && !isTableRule(lines[at + 1]),
  );
  return entries.slice(-most).map((line) => clip(oneLine(line).replace(/^[-*] /, ''), 300));
}
