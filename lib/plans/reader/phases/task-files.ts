// Phases as the templates of other tools lay them out.
import type { Checkbox } from '../../../files/markdown.ts';
import { PHASE_LABEL, STEP_LABEL } from '../../model/status-words.ts';
import { isNameFor } from '../../model/vocabulary.ts';
import { labelled, labelledPhases, NUMBERED, withLabel } from './free-form.ts';
import {
  type Candidates,
  findBoxes,
  isInside,
  isSilent,
  isStated,
  outermost,
  type PhaseCandidate,
} from './mentions.ts';
import { plainTitle } from './status-marks.ts';

/** `T012`, `[T012]` */
const TASK_ID = /^\[?T-?\d{3}/;
/** `2.1 Add the cell`, with the number of its parent */
const SUBTASK = /^(\d+[a-z]?)\.\d/i;

const boxTitle = ({ text }: Checkbox): string => plainTitle(text);
const withNumber = (found: PhaseCandidate): PhaseCandidate => ({ ...found, key: NUMBERED.exec(found.title)?.[1] });
const numbersItsBoxes = ({ key, boxes }: PhaseCandidate): boolean =>
  boxes.some((box) => SUBTASK.exec(boxTitle(box))?.[1] === key);
const overlaps = (a: PhaseCandidate, b: PhaseCandidate): boolean => a.start < b.end && b.start < a.end;

const labelledHeadings = (headings: PhaseCandidate[]): PhaseCandidate[] =>
  [PHASE_LABEL, STEP_LABEL].flatMap((label) => withLabel(headings, label));

/** Cursor appends the list to the plan, and ticks nothing else. */
export function cursorTodos({ headings, items }: Candidates): PhaseCandidate[] {
  const [list] = headings.filter(({ title, depth }) => title === 'To-dos' && depth === 3);
  if (!list || list !== headings.at(-1)) return [];
  // Under a phase with a status of its own, the list is that phase's.
  if (isInside(list, withLabel(headings, PHASE_LABEL).filter(isStated))) return [];
  return items.filter((item) => isInside(item, [list]) && isStated(item));
}

/** The outermost headings over such boxes. A lone one, such as `## Tasks`, gives way to those under it. */
function headingsOver(headings: PhaseCandidate[], isTask: (box: Checkbox) => boolean): PhaseCandidate[] {
  const holders = headings.filter(({ boxes }) => boxes.some(isTask));
  const groups = outermost(holders);
  return groups.length === 1 && holders.length > 1 ? headingsOver(holders.slice(1), isTask) : groups;
}

/** The template's phases are often kept with "None needed" for tasks. An empty one at the end is yet to be filled. */
function skipEmpty(phases: PhaseCandidate[]): PhaseCandidate[] {
  const isPassedOver = (phase: PhaseCandidate): boolean =>
    isSilent(phase) && phases.some(({ start, boxes }) => start > phase.start && boxes.length > 0);
  return phases.map((phase) => (isPassedOver(phase) ? { ...phase, optional: true } : phase));
}

/** Not each group of tasks has a label: the last is often `Final Phase: Polish`. */
export function specKitPhases(plan: Candidates): PhaseCandidate[] {
  const isTask = (box: Checkbox): boolean => TASK_ID.test(boxTitle(box));
  if (!findBoxes(plan.lines).some(isTask)) return [];
  const phases = labelledPhases(plan);
  const others = plan.headings.filter((heading) => !phases.some((phase) => overlaps(heading, phase)));
  if (phases.length) return skipEmpty([...phases, ...outermost(others.filter(({ boxes }) => boxes.some(isTask)))]);
  const groups = headingsOver(others, isTask);
  return groups.length > 1 ? groups : plan.items.filter((item) => isStated(item) && TASK_ID.test(item.title));
}

export function openSpecGroups({ headings }: Candidates): PhaseCandidate[] {
  const named = labelledHeadings(headings);
  const groups = outermost(headings.map(withNumber).filter(({ key }) => key !== undefined)).filter(
    (group) => !isSilent(group) && !isInside(group, named) && !named.some((each) => isInside(each, [group])),
  );
  return groups.some(numbersItsBoxes) ? groups : [];
}

/** Phases that group the tasks come first, but a note such as `## Phase 2 ideas` does not. */
export function superpowersTasks(plan: Candidates): PhaseCandidate[] {
  const tasks = labelled(plan, STEP_LABEL);
  if (withLabel(plan.headings, PHASE_LABEL).some((phase) => !isSilent(phase) && !isInside(phase, tasks))) return [];
  return tasks.some(({ boxes }) => boxes.some((box) => STEP_LABEL.test(boxTitle(box)))) ? tasks : [];
}

/** A subtask follows its task, indented or not. `[-]` marks a task under way. */
export function kiroTasks({ lines, headings, items }: Candidates): PhaseCandidate[] {
  const numbered = items.filter((item) => isStated(item) && NUMBERED.test(item.title));
  if (!numbered.length) return [];
  // A numbered list of things to check is not the plan's list of tasks.
  const checks = headings.filter(({ title }) => isNameFor(title, 'verification'));
  if (numbered.every((item) => isInside(item, checks))) return [];
  const tasks: PhaseCandidate[] = [];
  for (const item of items.filter(isStated)) {
    const last = tasks.at(-1);
    if (NUMBERED.test(item.title)) tasks.push(withNumber(item));
    else if (last && SUBTASK.exec(item.title)?.[1] === last.key) last.end = item.end;
  }
  return tasks.map((task) => ({
    ...task,
    boxes: findBoxes(lines, task.start + 1, task.end),
    marks: task.marks.map((mark) =>
      lines[mark.index]?.slice(mark.start, mark.end) === '[-]' ? { ...mark, says: 'in_progress' } : mark,
    ),
  }));
}

/** With subtasks the shape is plain enough to beat a label in a task's name, as in `1. Phase 1: Storage`. */
export function kiroTasksWithSubtasks(plan: Candidates): PhaseCandidate[] {
  const tasks = labelledHeadings(plan.headings).length ? [] : kiroTasks(plan);
  return tasks.some(numbersItsBoxes) ? tasks : [];
}

/** In a file that holds nothing but tasks, any heading over boxes is a phase. With no headings, each box is. */
export function anyChecklist({ headings, items }: Candidates): PhaseCandidate[] {
  const groups = headingsOver(headings, () => true);
  return groups.length ? groups.map(withNumber) : items.filter(isStated);
}
