// The work that is left in a plan, in pieces that can each become an issue, and the order that the plan gives them.

import { oneLine } from '../../files/format.ts';
import { type Checkbox, findCheckboxes, proseLines } from '../../files/markdown.ts';
import { toLf } from '../../files/text.ts';
import { taskListOf } from '../../plans/layouts/layouts.ts';
import { openBoxes, type Phase, type Plan, phasesLeft, unticked } from '../../plans/model/plan.ts';

export interface Piece {
  /** Its phase's number, or spec-kit's `t012`. */
  key: string;
  title: string;
  /** The title of its phase, and what stands between a task and the heading above it, that heading included. */
  phase: string;
  preamble?: string;
  /** All that the plan says about it, as written. */
  text: string;
  /** What the plan asks for, in its own words. */
  steps: string[];
  /** The text of each part that may change other files than the rest do. */
  parts: string[];
  /** The lines of the plan whose open boxes are ticked when it is finished. */
  boxLines: number[];
  /** Pieces with the same number may run side by side. */
  stage: number;
  /** The keys of the pieces that come first. */
  after: string[];
}

/** `T012 [P] [US1] `, `**T012** `, `[P] T012: ` */
const TASK_LEAD = /^(?:\[\w+\]|[\s*])*(T\d+[a-z]?)\b(?:\[\w+\]|[\s*:])*/;
const taskId = ({ text }: Checkbox): string | undefined => TASK_LEAD.exec(text)?.[1]?.toLowerCase();
const isParallel = ({ text }: Checkbox): boolean => TASK_LEAD.exec(text)?.[0].includes('[P]') === true;

/** The lines of a list item: its own, those that continue its sentence, and those indented under it. */
function itemLines(lines: string[], start: number, limit: number): string[] {
  const indent = lines[start]?.search(/\S/) ?? 0;
  const belongs = (line: string): boolean => !line.trim() || line.search(/\S/) > indent;
  let end = start + 1;
  while (end < limit && belongs(lines[end] ?? '')) end++;
  return lines.slice(start, end);
}

/** A box's text with the lines that it is wrapped onto. */
function wholeText(lines: string[], box: Checkbox): string {
  const following = itemLines(lines, box.index, lines.length).slice(1);
  const end = following.findIndex((line) => /^\s*(?:$|[-*+] |\d+[.)] |```|~~~|\*\*|Run:)/.test(line));
  return oneLine([box.text, ...following.slice(0, end < 0 ? undefined : end)].join(' '));
}

/** Kiro lists the details of a task as plain bullets, and ends with `_Requirements: 1.1_`. */
function bulletsIn(text: string): string[] {
  return proseLines(text)
    .filter((line) => !findCheckboxes([line]).length)
    .flatMap((line) => /^ {0,4}[-*] (?![_*]+Requirements\b)(.+)/.exec(line)?.[1]?.trim() ?? []);
}

function phaseText(phase: Phase, lines: string[]): string {
  const main = phase.mentions.find(({ kind }) => kind === 'heading') ?? phase.mentions[0];
  if (phase.folder || !main || main.kind === 'todo') return phase.spec;
  const isStatusLine = (index: number): boolean => phase.marks.some((mark) => mark.index === index);
  const own = lines.filter((_, index) => index > main.start && index < main.end && !isStatusLine(index));
  // A rule that parts it from the next phase is none of its text.
  return own.join('\n').replace(/^\s*\n|\s*(?:\n-{3,}\s*)?$/g, '');
}

function phasePieces(plan: Plan, lines: string[]): Piece[] {
  // A Kiro task may be ticked while one of its subtasks is not.
  const [left, open] = [phasesLeft(plan), taskListOf(plan) ? openBoxes(plan) : []];
  const phases = plan.phases.filter((phase) => left.includes(phase) || phase.boxes.some((box) => open.includes(box)));
  const keys = phases.map((phase) => String(plan.phases.indexOf(phase) + 1));
  return phases.map((phase, at) => {
    const text = phaseText(phase, lines);
    const boxes = unticked(phase.boxes).map((box) => (phase.folder ? box.text : wholeText(lines, box)));
    // A phase that is one item of a list says what to do in its own line.
    const isItem = !phase.folder && phase.mentions.every(({ kind }) => kind === 'item' || kind === 'todo');
    const details = bulletsIn(text);
    const said = details.length ? details : [phase.title];
    const steps = isItem && !boxes.length ? said : boxes;
    const subtasks = phase.folder ? [] : unticked(phase.boxes).filter((box) => /^\W*\d+\.\d/.test(box.text));
    return {
      key: keys[at] ?? '',
      title: phase.title,
      phase: phase.title,
      text,
      steps,
      parts: subtasks.map(({ index }) => itemLines(lines, index, lines.length).join('\n')),
      // A Kiro task has a box of its own, besides those of its subtasks.
      boxLines: [...phase.mentions.map(({ start }) => start), ...phase.boxes.map(({ index }) => index)],
      stage: at,
      after: keys.slice(Math.max(at - 1, 0), at),
    };
  });
}

/** The boxes of a phase that are not inside another. */
function outerBoxes({ boxes }: Phase, lines: string[]): Checkbox[] {
  let end = 0;
  return boxes.filter((box) => {
    if (box.index < end && !taskId(box)) return false;
    end = box.index + itemLines(lines, box.index, lines.length).length;
    return true;
  });
}

/** Tasks marked `[P]` that follow each other under one heading run side by side. Any other task runs alone. */
function stagesOf(tasks: Checkbox[], lines: string[]): Checkbox[][] {
  const stages: Checkbox[][] = [];
  for (const [at, task] of tasks.entries()) {
    const previous = tasks[at - 1];
    const isBeside =
      previous &&
      [previous, task].every(isParallel) &&
      !lines.slice(previous.index, task.index).some((line) => /^#+ /.test(line));
    if (isBeside) stages.at(-1)?.push(task);
    else stages.push([task]);
  }
  return stages;
}

/** `(depends on T012, T013)`, `after T004` */
function namedPredecessors(text: string): string[] {
  const lists =
    text.match(/\b(?:depends? on|dependenc\w+|after|requires?|blocked by)\W+(?:T\d+[a-z]?\b(?:\W|and)*)+/gi) ?? [];
  return lists.flatMap((list) => list.toLowerCase().match(/\bt\d+[a-z]?\b/g) ?? []);
}

function taskPieces(plan: Plan, lines: string[]): Piece[] {
  const pieces: Piece[] = [];
  let lastStage: string[] = [];
  for (const phase of plan.phases) {
    const tasks = outerBoxes(phase, lines);
    for (const stage of stagesOf(tasks, lines)) {
      const before = pieces.length;
      for (const task of stage) {
        const own = itemLines(lines, task.index, tasks[tasks.indexOf(task) + 1]?.index ?? lines.length);
        const open = unticked(phase.boxes).filter(
          ({ index }) => index >= task.index && index < task.index + own.length,
        );
        if (!open.length) continue;
        const earlier = pieces.map(({ key }) => key);
        const id = taskId(task);
        const text = own.join('\n').trimEnd();
        const named = namedPredecessors(text).filter((key) => earlier.includes(key));
        const heading = lines.findLastIndex((line, index) => index < task.index && /^#+ /.test(line));
        pieces.push({
          key: id && !earlier.includes(id) ? id : `line-${task.index + 1}`,
          title: wholeText(lines, task).replace(TASK_LEAD, ''),
          phase: phase.title,
          preamble: lines.slice(heading, tasks.find(({ index }) => index > heading)?.index).join('\n'),
          // The status takes the place of the task's own box.
          text: text.replace(/\[.*?\] */, ''),
          parts: [],
          steps: open.map((box) => wholeText(lines, box).replace(TASK_LEAD, '')),
          boxLines: open.map(({ index }) => index),
          stage: before,
          after: [...new Set([...lastStage, ...named])],
        });
      }
      if (pieces.length > before) lastStage = pieces.slice(before).map(({ key }) => key);
    }
  }
  return pieces;
}

/** The open boxes of a task list that belong to no phase, such as those under a closing `## Verification`. */
function remainder(plan: Plan, lines: string[], pieces: Piece[]): Piece[] {
  const boxes = taskListOf(plan) ? unticked(plan.criteria) : [];
  if (!boxes.length) return [];
  const title = 'The remaining boxes';
  const steps = boxes.map((box) => wholeText(lines, box));
  const after = pieces.filter(({ stage }) => stage === pieces.at(-1)?.stage).map(({ key }) => key);
  const boxLines = boxes.map(({ index }) => index);
  return [{ key: 'rest', title, phase: title, text: '', steps, parts: steps, boxLines, stage: pieces.length, after }];
}

/** One piece for each open phase, or for each open task where the plan orders its tasks as spec-kit does. */
export function openWork(plan: Plan): Piece[] {
  const lines = toLf(plan.text).split('\n');
  const boxes = plan.layout === 'plan' ? [] : plan.phases.flatMap((phase) => phase.boxes);
  const ordersTasks = boxes.some(plan.layout === 'spec-kit' ? taskId : isParallel);
  const tasks = ordersTasks ? taskPieces(plan, lines) : [];
  const pieces = tasks.length ? tasks : phasePieces(plan, lines);
  return [...pieces, ...remainder(plan, lines, pieces)];
}
