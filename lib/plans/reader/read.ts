import { posix, resolve } from 'node:path';
import { reading } from '../../files/errors.ts';
import { asOptional, findEntries, findFences } from '../../files/frontmatter.ts';
import { listFolder, modifiedAt } from '../../files/paths.ts';
import { readText, splitLines } from '../../files/text.ts';
import { backgroundGoal } from '../layouts/background.ts';
import { layoutOf, taskListOf } from '../layouts/layouts.ts';
import { openBoxes, type Phase, type Plan, type PlanStatus, phasesLeft } from '../model/plan.ts';
import { leadingPlanStatus, leadingStatus } from '../model/status-words.ts';
import { type PlanDocument, readField, readPlanDocument } from './fields.ts';
import { findBoxes } from './phases/mentions.ts';
import { readOutline } from './phases/outline.ts';
import { phaseStatus, plainTitle } from './phases/status-marks.ts';

/** Gives a file's text by its path from the top of the worktree. */
export type FileReader = (file: string) => string | undefined;

export function diskReader(worktree: string): FileReader {
  return (file) => reading(file, () => readText(resolve(worktree, file))?.text);
}

export const phaseFile = (main: string, folder: string, name: string): string =>
  posix.join(posix.dirname(main), 'phases', folder, name);

/** Cursor keeps its phases in the frontmatter. */
function todoPhases({ text, document }: PlanDocument): Phase[] {
  const { todos } = document.fields;
  const lines = splitLines(text);
  const fences = findFences(lines);
  const entry = fences && findEntries(lines, fences).find(({ key }) => key === 'todos');
  if (!Array.isArray(todos) || !entry) return [];
  const own = [...lines.keys()].slice(entry.start + 1, entry.end);
  const dash = /^\s*-/.exec(lines[entry.start + 1] ?? '')?.[0] ?? '-';
  const starts = own.filter((index) => lines[index]?.startsWith(dash));
  return todos.map((todo, at): Phase => {
    const fields = todo && typeof todo === 'object' && !Array.isArray(todo) ? todo : { content: todo };
    const title = asOptional(fields.content) ?? asOptional(fields.id) ?? '';
    const [start = entry.start, end = entry.end] = [starts[at], starts[at + 1]];
    const marks = lines.slice(start, starts.length ? end : start).flatMap((line, offset) => {
      const [, lead, word = ''] = /^([\s-]*status:\s*["']?)([\w-]+)/.exec(line) ?? [];
      return lead
        ? { index: start + offset, start: lead.length, end: lead.length + word.length, says: leadingStatus(word)?.says }
        : [];
    });
    const status = leadingStatus(asOptional(fields.status) ?? '')?.says ?? 'pending';
    return { title, status, mentions: [{ kind: 'todo', start, end, title }], marks, boxes: [], spec: '' };
  });
}

/** `phase2_backfill: Backfill the rows` */
const FOLDER_AND_TITLE = /^(phase\d+_[\p{L}\p{N}\p{M}_-]+)[\s:]*(.*)$/iu;

/** In `.plan/`, a phase's spec and checkboxes are in its folder. */
function withFolder(phase: Phase, planDocument: PlanDocument, file: string, read: FileReader): Phase {
  const [, folder, title] = FOLDER_AND_TITLE.exec(phase.title) ?? [];
  if (!folder) return phase;
  const checklist = phaseFile(file, folder, 'checklist.md');
  const boxes = [...phase.boxes, ...findBoxes(reading(checklist, () => readOutline(read(checklist) ?? '').lines))];
  const shownCount = /\((\d+\/\d+)\)\s*$/.exec(planDocument.lines[phase.mentions[0]?.start ?? 0] ?? '')?.[1];
  const spec = read(phaseFile(file, folder, 'spec.md')) ?? '';
  return {
    ...phase,
    title: title?.replace(/\s*\(\d+\/\d+\)$/, '') || folder,
    folder,
    boxes,
    shownCount,
    spec,
    status: phaseStatus(phase.marks, boxes),
  };
}

/** A plan is never reported complete against the evidence of its own phases and boxes. */
function statusOf(
  declared: PlanStatus | undefined,
  { phases, criteria }: Pick<Plan, 'phases' | 'criteria'>,
): PlanStatus {
  const left = phasesLeft({ phases });
  const visiblyOpen = openBoxes({ phases, criteria }).length > 0 || left.some(({ marks }) => marks.length > 0);
  if (declared) return declared === 'complete' && visiblyOpen ? 'running' : declared;
  return phases.length && !left.length && !visiblyOpen ? 'complete' : 'running';
}

/** What Kiro and OpenSpec call every list. */
const TEMPLATE_TITLE = /^(?:implementation )?(?:plan|tasks)$/i;

export function readPlan(file: string, read: FileReader): Plan | undefined {
  const text = read(file);
  if (text === undefined) return undefined;
  const planDocument = reading(file, () => readPlanDocument(text, file));
  const layout = layoutOf(file);
  const todos = todoPhases(planDocument);
  const found = todos.length ? todos : planDocument.phases;
  const phases = layout.name === 'plan' ? found.map((phase) => withFolder(phase, planDocument, file, read)) : found;
  const declared = leadingPlanStatus(readField(planDocument, 'status') ?? '')?.says;
  const criteria = findBoxes(planDocument.lines).filter(
    ({ index }) => todos.length > 0 || !planDocument.inPhase(index),
  );
  const heading = planDocument.sections.find(({ depth }) => depth === 1)?.title;
  const id = layout.id(file);
  const isNamed = heading && !(taskListOf({ layout: layout.name }) && TEMPLATE_TITLE.test(heading));
  return {
    id,
    layout: layout.name,
    file,
    text,
    title: isNamed ? plainTitle(heading) : (asOptional(planDocument.document.fields.name) ?? id),
    status: statusOf(declared, { phases, criteria }),
    declared,
    goal: readField(planDocument, 'goal') ?? backgroundGoal(file, read) ?? readField(planDocument, 'overview'),
    phases,
    dialect: todos.length ? undefined : planDocument.dialect,
    criteria,
    current_phase: readField(planDocument, 'current_phase'),
    current_step: readField(planDocument, 'current_step'),
    next_action: readField(planDocument, 'next_action'),
    checkpoint: readField(planDocument, 'checkpoint'),
    owner: readField(planDocument, 'owner'),
    blocker: readField(planDocument, 'blocker'),
    last_decision: readField(planDocument, 'last_decision'),
    last_error: readField(planDocument, 'last_error'),
  };
}

/** The main file and the others that make up a plan. Some may not exist. */
export function planFiles(worktree: string, plan: Pick<Plan, 'file' | 'layout'>): string[] {
  const { file } = plan;
  const layout = layoutOf(file);
  const journals = (['decisions', 'errors', 'findings', 'progress'] as const).flatMap(
    (kind) => layout.journal(file, kind) ?? [],
  );
  const folders = plan.layout === 'plan' ? listFolder(resolve(worktree, phaseFile(file, '', ''))) : [];
  const parts = folders.flatMap((folder) =>
    ['spec.md', 'checklist.md', 'call_chain.md'].map((name) => phaseFile(file, folder, name)),
  );
  const output = plan.layout === 'named' ? [file.replace(/plan\.md$/, 'output.md')] : [];
  return [...new Set([file, ...journals, ...parts, ...output])];
}

export function lastUpdate(worktree: string, plan: Plan): number {
  return planFiles(worktree, plan).reduce((latest, file) => Math.max(latest, modifiedAt(worktree, file)), 0);
}
