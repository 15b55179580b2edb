// Changes to the text of a plan's main file. Each touches only the lines concerned.

import { escapeRegExp, oneLine, slug } from '../../files/format.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { contentEnd } from '../../files/markdown.ts';
import { chomp, spliceLines, splitLines } from '../../files/text.ts';
import { appendItems } from '../../files/verbatim.ts';
import type { Value } from '../../files/yaml.ts';
import type { Phase, PhaseStatus, Plan, PlanStatus, StatusMark } from '../model/plan.ts';
import { leadingPlanStatus, PHASES_HEADING, restyleStatus } from '../model/status-words.ts';
import { appendSection, findField, readPlanDocument, writeField } from '../reader/fields.ts';
import { plainTitle, STATUS_LINE } from '../reader/phases/status-marks.ts';
import { tableCells } from '../reader/phases/tables.ts';
import { tickedCount } from '../rules/rules.ts';
import { newTaskLines } from './task-list-edits.ts';

function editLine(text: string, index: number, edit: (line: string) => string): string {
  return splitLines(text)
    .map((line, at) => (at === index ? edit(chomp(line)) + line.slice(chomp(line).length) : line))
    .join('');
}

const usesStatusLines = (plan: Plan): boolean =>
  plan.phases.some(({ marks }) => marks.some(({ index }) => STATUS_LINE.test(splitLines(plan.text)[index] ?? '')));

function withTodos(plan: Plan, revise: (todos: Value[]) => Value[]): string {
  return setFields(plan.text, { todos: revise(readPlanDocument(plan.text).document.fields.todos as Value[]) });
}

const reviseTodo = (plan: Plan, phase: Phase, changes: Record<string, string>): string =>
  withTodos(plan, (todos) =>
    todos.map((todo, at) =>
      plan.phases[at] === phase
        ? { ...(typeof todo === 'string' ? { content: todo } : (todo as object)), ...changes }
        : todo,
    ),
  );

export function withPhaseStatus(plan: Plan, phase: Phase, status: PhaseStatus): string {
  const [first] = phase.mentions;
  const spelled = first?.kind === 'todo' && status === 'complete' ? 'completed' : status;
  if (first && !phase.marks.length) {
    if (first.kind === 'todo') return reviseTodo(plan, phase, { status: spelled });
    if (first.kind === 'heading' && usesStatusLines(plan))
      return spliceLines(plan.text, first.start + 1, 0, [`- **Status:** ${status}`]);
    return editLine(plan.text, first.start, (line) => `${line.trimEnd()} [${status}]`);
  }
  const hasWordMark = phase.marks.some((mark) => mark.end - mark.start > '[x]'.length);
  const rewriteMark = (line: string, { start, end, says }: StatusMark): string => {
    const [before, written, after] = [line.slice(0, start), line.slice(start, end), line.slice(end)];
    if (says === undefined) {
      // Words that are not understood stay, behind the new status.
      const gap = /\s$/.test(before) ? '' : ' ';
      const rest = /^\s*[^\s|]/.test(after) ? ` (was) ${after.trimStart()}` : after;
      return before + gap + spelled + rest;
    }
    // A box beside a word stays one that GitHub renders.
    const staysEmptyBox = /^\[ *\S? *\]$/.test(written) && hasWordMark && status === 'in_progress';
    return before + (staysEmptyBox ? '[ ]' : restyleStatus(written, status, spelled)) + after;
  };
  // From the right, so that an edit does not move the columns of those still to come.
  const rightToLeft = phase.marks.toSorted((a, b) => b.start - a.start);
  return rightToLeft.reduce((text, mark) => editLine(text, mark.index, (line) => rewriteMark(line, mark)), plan.text);
}

/** Brings each `(done/all)` in line with its checklist. */
export function withCounts(plan: Plan): string {
  return plan.phases.reduce((text, phase) => {
    const index = phase.mentions[0]?.start ?? 0;
    return phase.shownCount
      ? editLine(text, index, (line) => line.replace(/\(\d+\/\d+\)(\s*)$/, `(${tickedCount(phase)})$1`))
      : text;
  }, plan.text);
}

const NAMED_SPELLING: Partial<Record<PlanStatus, string>> = { running: 'in-progress', complete: 'completed' };

export function withPlanStatus(plan: Plan, status: PlanStatus): string {
  const planDocument = readPlanDocument(plan.text);
  const word = (plan.layout === 'named' && NAMED_SPELLING[status]) || status;
  const position = 'status' in planDocument.document.fields ? undefined : findField(planDocument, 'status');
  if (!position)
    return plan.layout === 'plan' ? setFields(plan.text, { status }) : writeField(plan.text, 'status', word);
  const old =
    position.index < position.end
      ? leadingPlanStatus(planDocument.lines[position.index]?.slice(position.column) ?? '')
      : undefined;
  if (!old && !position.column) return spliceLines(plan.text, position.index, 0, [word]);
  return editLine(plan.text, position.index, (line) => {
    const [start, end] = [position.column + (old?.start ?? 0), position.column + (old?.end ?? 0)];
    return line.slice(0, start) + word + (old ? '' : '. ') + line.slice(end);
  });
}

/** Only a plan that keeps this field gets it. */
export function withCurrentPhase(plan: Plan, phase: Phase | undefined): string {
  const planDocument = readPlanDocument(plan.text);
  const position = findField(planDocument, 'current_phase');
  const kept =
    'current_phase' in planDocument.document.fields ||
    (plan.layout === 'plan' && planDocument.document.bodyLine > 0) ||
    position;
  return kept ? writeField(plan.text, 'current_phase', phase && (phase.folder ?? phase.title)) : plan.text;
}

export function nextPhaseNumber(plan: Plan): number {
  const numbers = plan.phases.map(({ key }) => Number.parseInt(key ?? '', 10) || 0);
  return numbers.reduce((highest, number) => Math.max(highest, number), plan.phases.length) + 1;
}

export const phaseFolderName = (number: number | string, title: string): string =>
  `phase${number}_${slug(title, 30).replaceAll('-', '_') || 'work'}`;

export const overviewLine = (folder: string, title: string, status: PhaseStatus = 'pending'): string =>
  `- [ ] ${folder}: ${oneLine(title)} → ${status}`;

/** A new phase in the shape of the last one. */
function phaseLines(plan: Plan, title: string, lines: string[]): string[] {
  const number = nextPhaseNumber(plan);
  const last = plan.phases.at(-1);
  const model = last?.mentions[0];
  const line = lines[model?.start ?? -1] ?? '';
  const inToolsShape = newTaskLines(plan, title, number, line);
  if (inToolsShape) return inToolsShape;
  const usesLabels = !last || /\p{L}\S*\s*\d|第/u.test(last.title.slice(0, 12)) || model?.kind === 'heading';
  const labelled = usesLabels ? `Phase ${number}: ${title}` : title;
  if (plan.layout === 'plan') return [overviewLine(phaseFolderName(number, title), title)];
  // Without a status of its own, the new phase would fall under a sentence that all phases are done.
  const ownStatus = last?.status === 'complete' && !last.marks.length && !last.boxes.length ? ' [pending]' : '';
  if (model?.kind === 'heading')
    return [
      '',
      `${/#+/.exec(line)?.[0]} ${labelled}${ownStatus}`,
      ...(usesStatusLines(plan) ? ['', '- **Status:** pending'] : []),
    ];
  if (model?.kind !== 'row') return [/^\d/.test(line) ? `${number}. [pending] ${labelled}` : `- [ ] ${labelled}`];
  const row = tableCells(line).map(({ text, start, end }) => {
    if (last?.marks.some((mark) => mark.start >= start && mark.start <= end)) return 'pending';
    if (plainTitle(text) === model.title)
      return (/^\d/.test(model.title) ? `${number}. ${title}` : labelled).replaceAll('|', '\\|');
    return /^\d+$/.test(text) ? number : '';
  });
  return [`| ${row.join(' | ')} |`];
}

export function withNewPhase(plan: Plan, name: string): string {
  const title = oneLine(name);
  const model = plan.phases.at(-1)?.mentions[0];
  if (model?.kind === 'todo')
    return withTodos(plan, (todos) => [...todos, { id: slug(title), content: title, status: 'pending' }]);
  const lines = splitLines(plan.text).map(chomp);
  const added = phaseLines(plan, title, lines);
  const area =
    model ?? readPlanDocument(plan.text).sections.find((section) => PHASES_HEADING.test(plainTitle(section.title)));
  if (!area) return appendSection(plan.text, 'Phases', added);
  const end = contentEnd(lines, area.start + 1, area.end);
  const opensList = !model && added[0]?.startsWith('- ');
  return opensList ? appendItems(plan.text, end, added) : spliceLines(plan.text, end, 0, added);
}

export function withoutPhase(plan: Plan, phase: Phase): { text: string; removed: string } {
  const lines = splitLines(plan.text);
  const own = (index: number): boolean => phase.mentions.some(({ start, end }) => index >= start && index < end);
  const removed = lines.filter((_, index) => own(index)).join('');
  if (phase.mentions[0]?.kind === 'todo')
    return { removed, text: withTodos(plan, (todos) => todos.filter((_, at) => plan.phases[at] !== phase)) };
  return { removed, text: lines.filter((_, index) => !own(index)).join('') };
}

/** `phase2_backfill: Backfill`, up to its `→ status` or `(1/3)` */
const FOLDER_AND_NAME = /(phase\d+_[^\s:]+)(?::.*?)?(?=\s*(?:→|->|\(\d+\/\d+\)|$))/i;

/** `Backfill` in `Phase 2: Backfill` */
const NAME_AFTER_LABEL = /^.{0,14}?[\d\p{Script=Han}A-Z][:：.)\s—–-]+(.+)$/u;

/** The label and the status stay; the name between them is replaced. */
export function withPhaseName(plan: Plan, phase: Phase, name: string, folder?: string): string {
  const title = oneLine(name);
  if (phase.mentions[0]?.kind === 'todo') return reviseTodo(plan, phase, { content: title });
  return phase.mentions.reduce((text, mention) => {
    return editLine(text, mention.start, (line) => {
      if (phase.folder && folder)
        return line.replace(phase.folder, folder).replace(FOLDER_AND_NAME, (_, lead) => `${lead}: ${title}`);
      const old = (phase.key && NAME_AFTER_LABEL.exec(mention.title)?.[1]) || mention.title;
      const pattern = new RegExp([...old].map(escapeRegExp).join('[*`_]*'));
      return line.replace(pattern, () => (mention.kind === 'row' ? title.replaceAll('|', '\\|') : title));
    });
  }, plan.text);
}
