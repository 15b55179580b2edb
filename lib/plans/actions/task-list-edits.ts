// Another tool goes on reading its task list, and knows only its own shapes: a box is empty or ticked.

import { mainFileOf } from '../../issues/model/plan-files.ts';
import { taskListOf } from '../layouts/layouts.ts';
import type { Plan } from '../model/plan.ts';

/** The lines of a new phase. One with no box would count as no work at all in its own tool. */
type NewPhase = (title: string, number: number, hashes: string, plan: Plan) => string[];

function nextTaskId({ text }: Plan): string {
  const numbers = [...text.matchAll(/\bT(\d{3,})\b/g)].map(([, digits]) => Number(digits));
  return `T${String(numbers.reduce((highest, each) => Math.max(highest, each), 0) + 1).padStart(3, '0')}`;
}

const NEW_PHASES: Record<string, NewPhase> = {
  'spec-kit': (title, number, hashes, plan) => [
    '',
    `${hashes || '##'} Phase ${number}: ${title}`,
    '',
    `- [ ] ${nextTaskId(plan)} ${title}`,
  ],
  openspec: (title, number, hashes) => ['', `${hashes || '##'} ${number}. ${title}`, '', `- [ ] ${number}.1 ${title}`],
  superpowers: (title, number, hashes) => [
    '',
    `${hashes || '###'} Task ${number}: ${title}`,
    '',
    `- [ ] **Step 1: ${title}**`,
  ],
  kiro: (title, number) => ['', `- [ ] ${number}. ${title}`],
  cursor: (title) => [`- [ ] ${title}`],
};

/** A file that is in no layout's place is known by its shape, and so is Cursor's list in a named plan. */
function toolOf(plan: Plan): string | undefined {
  const { dialect = '', file } = plan;
  const byShape = dialect === 'cursor' || (dialect in NEW_PHASES && plan.layout === 'state' && !mainFileOf(file));
  return byShape ? dialect : taskListOf(plan)?.name;
}

export const isTaskList = (plan: Plan): boolean => toolOf(plan) !== undefined;

/** Undefined for a plan whose phases are not in the shape of a tool's template. */
export function newTaskLines(plan: Plan, title: string, number: number, lastPhaseLine: string): string[] | undefined {
  const tool = toolOf(plan);
  if (!tool || (plan.phases.length && plan.dialect !== tool)) return undefined;
  return NEW_PHASES[tool]?.(title, number, /^#*/.exec(lastPhaseLine)?.[0] ?? '', plan);
}
