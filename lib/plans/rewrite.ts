// Changes to the text of a plan's main file. Each touches only the lines concerned.

import { oneLine, slug } from '../files/format.ts';
import { setFields } from '../files/frontmatter-edit.ts';
import { contentEnd } from '../files/markdown.ts';
import { chomp, spliceLines, splitLines } from '../files/text.ts';
import type { Value } from '../files/yaml.ts';
import { appendSection, findSpot, readSheet, writeField } from './fields.ts';
import type { Phase, PhaseStatus, Plan, PlanStatus } from './model.ts';
import { cells, plain, STATUS_LINE } from './phases.ts';
import { countOf } from './rules.ts';
import { leadingPlanStatus, PHASES_HEADING, restyle } from './words.ts';

function editLine(text: string, index: number, edit: (line: string) => string): string {
  return splitLines(text)
    .map((line, at) => (at === index ? edit(chomp(line)) + line.slice(chomp(line).length) : line))
    .join('');
}

const usesStatusLines = (plan: Plan): boolean =>
  plan.phases.some(({ marks }) => marks.some(({ index }) => STATUS_LINE.test(splitLines(plan.text)[index] ?? '')));

function withTodos(plan: Plan, revise: (todos: Value[]) => Value[]): string {
  return setFields(plan.text, { todos: revise(readSheet(plan.text).document.fields.todos as Value[]) });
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
  const worded = phase.marks.some((mark) => mark.end - mark.start > 3);
  return phase.marks
    .toSorted((a, b) => b.start - a.start)
    .reduce((text, { index, start, end, says }) => {
      return editLine(text, index, (line) => {
        const written = line.slice(start, end);
        // A box beside a word stays one that GitHub renders.
        const shown =
          /^\[.?\]$/.test(written) && worded && status === 'in_progress' ? '[ ]' : restyle(written, status, spelled);
        const rest =
          says === undefined && /^\s*[^\s|]/.test(line.slice(end))
            ? ` (was) ${line.slice(end).trimStart()}`
            : line.slice(end);
        return (
          line.slice(0, start) +
          (says === undefined ? `${/\s$/.test(line.slice(0, start)) ? '' : ' '}${spelled}` : shown) +
          rest
        );
      });
    }, plan.text);
}

/** Brings each `(done/all)` in line with its checklist. */
export function withCounts(plan: Plan): string {
  return plan.phases.reduce((text, phase) => {
    const index = phase.mentions[0]?.start ?? 0;
    return phase.shownCount
      ? editLine(text, index, (line) => line.replace(/\(\d+\/\d+\)(\s*)$/, `(${countOf(phase)})$1`))
      : text;
  }, plan.text);
}

const NAMED_SPELLING: Partial<Record<PlanStatus, string>> = { running: 'in-progress', complete: 'completed' };

export function withPlanStatus(plan: Plan, status: PlanStatus): string {
  const sheet = readSheet(plan.text);
  const word = (plan.layout === 'named' && NAMED_SPELLING[status]) || status;
  const spot = 'status' in sheet.document.fields ? undefined : findSpot(sheet, 'status');
  if (!spot) return plan.layout === 'plan' ? setFields(plan.text, { status }) : writeField(plan.text, 'status', word);
  const old = spot.index < spot.end ? leadingPlanStatus(sheet.lines[spot.index]?.slice(spot.column) ?? '') : undefined;
  if (!old && !spot.column) return spliceLines(plan.text, spot.index, 0, [word]);
  return editLine(plan.text, spot.index, (line) => {
    const [start, end] = [spot.column + (old?.start ?? 0), spot.column + (old?.end ?? 0)];
    return line.slice(0, start) + word + (old ? '' : '. ') + line.slice(end);
  });
}

/** Only a plan that keeps this field gets it. */
export function withCurrentPhase(plan: Plan, phase: Phase | undefined): string {
  const sheet = readSheet(plan.text);
  const spot = findSpot(sheet, 'current_phase');
  const kept =
    'current_phase' in sheet.document.fields || (plan.layout === 'plan' && sheet.document.bodyLine > 0) || spot;
  return kept ? writeField(plan.text, 'current_phase', phase && (phase.folder ?? phase.title)) : plan.text;
}

export function nextNumber(plan: Plan): number {
  return (
    plan.phases.reduce((most, { key }) => Math.max(most, Number.parseInt(key ?? '', 10) || 0), plan.phases.length) + 1
  );
}

export const folderFor = (number: number | string, title: string): string =>
  `phase${number}_${slug(title, 30).replaceAll('-', '_') || 'work'}`;

export const overviewLine = (folder: string, title: string, status: PhaseStatus = 'pending'): string =>
  `- [ ] ${folder}: ${oneLine(title)} → ${status}`;

/** A new phase in the shape of the last one. */
function phaseLines(plan: Plan, title: string, lines: string[]): string[] {
  const number = nextNumber(plan);
  const last = plan.phases.at(-1);
  const model = last?.mentions[0];
  const line = lines[model?.start ?? -1] ?? '';
  const labelled =
    !last || /\p{L}\S*\s*\d|第/u.test(last.title.slice(0, 12)) || model?.kind === 'heading'
      ? `Phase ${number}: ${title}`
      : title;
  if (plan.layout === 'plan') return [overviewLine(folderFor(number, title), title)];
  if (model?.kind === 'heading')
    return ['', `${/^#+/.exec(line)?.[0]} ${labelled}`, ...(usesStatusLines(plan) ? ['- **Status:** pending'] : [])];
  if (model?.kind !== 'row') return [/^\d/.test(line) ? `${number}. [pending] ${labelled}` : `- [ ] ${labelled}`];
  const row = cells(line).map(({ text, start, end }) => {
    if (last?.marks.some((mark) => mark.start >= start && mark.start <= end)) return 'pending';
    if (plain(text) === model.title)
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
  const area = model ?? readSheet(plan.text).sections.find((section) => PHASES_HEADING.test(plain(section.title)));
  return area
    ? spliceLines(plan.text, contentEnd(lines, area.start + 1, area.end), 0, added)
    : appendSection(plan.text, 'Phases', added);
}

export function withoutPhase(plan: Plan, phase: Phase): { text: string; removed: string } {
  const lines = splitLines(plan.text);
  const own = (index: number): boolean => phase.mentions.some(({ start, end }) => index >= start && index < end);
  const removed = lines.filter((_, index) => own(index)).join('');
  if (phase.mentions[0]?.kind === 'todo')
    return { removed, text: withTodos(plan, (todos) => todos.filter((_, at) => plan.phases[at] !== phase)) };
  return { removed, text: lines.filter((_, index) => !own(index)).join('') };
}

/** The label and the status stay; the name between them is replaced. */
export function withPhaseName(plan: Plan, phase: Phase, name: string, folder?: string): string {
  const title = oneLine(name);
  if (phase.mentions[0]?.kind === 'todo') return reviseTodo(plan, phase, { content: title });
  return phase.mentions.reduce((text, mention) => {
    return editLine(text, mention.start, (line) => {
      if (phase.folder && folder)
        return line
          .replace(phase.folder, folder)
          .replace(/(phase\d+_[^\s:]+)(?::.*?)?(?=\s*(?:→|->|\(\d+\/\d+\)|$))/i, (_, lead) => `${lead}: ${title}`);
      const old =
        (phase.key && /^.{0,14}?[\d\p{Script=Han}A-Z][:：.)\s—–-]+(.+)$/u.exec(mention.title)?.[1]) || mention.title;
      const pattern = new RegExp(
        [...old].map((character) => character.replace(/[.*+?^${}()|[\]\\]/, '\\$&')).join('[*`_]*'),
      );
      return line.replace(pattern, () => (mention.kind === 'row' ? title.replaceAll('|', '\\|') : title));
    });
  }, plan.text);
}
