// A plan's goal, status and the like stand in frontmatter, on a `Name: value` line, or under a heading.

import { oneLine } from '../../files/format.ts';
import { asOptional, type Document, parseDocument } from '../../files/frontmatter.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { contentEnd, type Section } from '../../files/markdown.ts';
import { spliceLines, toLf } from '../../files/text.ts';
import { appendItems, verbatim } from '../../files/verbatim.ts';
import type { Phase } from '../model/plan.ts';
import { STATUS_NAME } from '../model/status-words.ts';
import { SECTION_NAMES } from '../model/vocabulary.ts';
import { findPhases } from './find-phases.ts';
import { readOutline } from './phases/outline.ts';
import { plainTitle } from './phases/status-marks.ts';

const FIELD_NAMES = {
  status: `(?:current |overall )?(?:${STATUS_NAME})`,
  goal: SECTION_NAMES.goal,
  overview: SECTION_NAMES.overview,
  purpose: SECTION_NAMES.purpose,
  current_phase: 'current[ _]phase|当前阶段',
  next_action: 'next[ _](?:actions?|steps?)|下一步',
  checkpoint: '(?:next )?checkpoint|return condition',
  current_step: 'current[ _]step',
  owner: '(?:active )?owners?(?:(?: or | and | ?[&/] ?)workers?)?|active workers?',
  blocker: 'blockers?|blocked by',
  last_decision: 'last decision',
  last_error: 'last error',
  criteria: SECTION_NAMES.criteria,
  decisions: '(?:\\w+ )?decisions(?: made| log)?|\\S{0,2}决策',
  errors: 'errors(?: encountered| log)?|\\S{0,3}错误',
  completed: 'completed(?: work| steps| items)?',
  findings: 'findings',
  progress: 'progress(?: log)?',
};

export type FieldName = keyof typeof FIELD_NAMES;

const isTitled = ({ title }: Section, name: FieldName): boolean =>
  new RegExp(`^(?:${FIELD_NAMES[name]})[:：]?$`, 'iu').test(plainTitle(title).replace(/^[\d.]+\s+/, ''));

/** A plan's text, taken apart once. */
export interface PlanDocument {
  text: string;
  document: Document;
  /** The whole file's lines, with frontmatter, code and comments blanked. */
  lines: string[];
  sections: Section[];
  phases: Phase[];
  /** The row of `DIALECTS` that found them. */
  dialect?: string;
  /** Whether a line belongs to a phase, and so not to the plan as a whole. */
  inPhase(index: number): boolean;
}

/** Cursor appends its `### To-dos` to the plan, so they are no part of the section that they happen to follow. */
function endingBeforeLast(sections: Section[]): Section[] {
  const last = sections.at(-1)?.start ?? 0;
  return sections.map((each) => (each.start < last ? { ...each, end: Math.min(each.end, last) } : each));
}

/** The steps under a state file's Completed and Current step are a record of the past, and not all of the work. */
function isOnlyHistory(sections: Section[], phases: Phase[]): boolean {
  const [completed, current] = (['completed', 'current_step'] as const).map((name) =>
    sections.find((section) => isTitled(section, name)),
  );
  if (!current) return false;
  const inHistory = (at: number): boolean =>
    [completed, current].some((each) => each && at >= each.start && at < each.end);
  return phases.every(({ mentions }) => mentions.every(({ start }) => inHistory(start)));
}

export function readPlanDocument(text: string, file?: string): PlanDocument {
  const document = parseDocument(text);
  const outline = readOutline('\n'.repeat(document.bodyLine) + document.body);
  const { lines } = outline;
  const found = findPhases(outline, file);
  const { phases, dialect }: typeof found = isOnlyHistory(outline.sections, found.phases) ? { phases: [] } : found;
  const sections = dialect === 'cursor' ? endingBeforeLast(outline.sections) : outline.sections;
  const owned = new Uint8Array(lines.length);
  for (const { start, end } of phases.flatMap((phase) => phase.mentions)) owned.fill(1, start, end);
  return { text, document, lines, sections, phases, dialect, inPhase: (index) => owned[index] === 1 };
}

export function findSection({ sections, inPhase }: PlanDocument, name: FieldName): Section | undefined {
  return sections.find((section) => !inPhase(section.start) && isTitled(section, name));
}

/** Where a value stands in the body: from a column of one line, up to the line `end`. */
interface FieldPosition {
  index: number;
  column: number;
  end: number;
}

const BULLET = /^\s*(?:[-*+]|\d+[.)]) +/;

/** `- Next step: ...` in one of these sections is an item of that section, and no field of the plan. */
const LIST_SECTIONS: FieldName[] = ['completed', 'criteria', 'current_step', 'owner'];

export function findField(planDocument: PlanDocument, name: FieldName): FieldPosition | undefined {
  const { lines, inPhase } = planDocument;
  const section = findSection(planDocument, name);
  // `Goal: `, `- **Status:** `, `## Owner: `
  const lead = new RegExp(`^[#>*_ -]{0,8}(?:${FIELD_NAMES[name]})[*_]*\\s*[:：][*_]*[ \\t]*(?=\\S)`, 'iu');
  // A `Status:` line further down is about something else, such as a decision.
  const firstSubsection = planDocument.sections.find(({ depth, start }) => depth > 1 && !lead.test(lines[start] ?? ''));
  const preamble = firstSubsection?.start ?? lines.length;
  const mayContainField = (at: number): boolean =>
    name !== 'status' || at < preamble || (section !== undefined && at > section.start && at < section.end);
  const lists = LIST_SECTIONS.flatMap((each) => findSection(planDocument, each) ?? []);
  const inList = (at: number): boolean =>
    lists.some((list) => at > list.start && at < list.end && (list === section || BULLET.test(lines[at] ?? '')));
  const index = lines.findIndex((line, at) => mayContainField(at) && !inPhase(at) && lead.test(line) && !inList(at));
  if (index >= 0) return { index, column: lead.exec(lines[index] ?? '')?.[0].length ?? 0, end: index + 1 };
  if (!section) return undefined;
  const limit = planDocument.sections.find(({ start }) => start > section.start)?.start ?? lines.length;
  const table = lines.findIndex(
    (line, at) => at > section.start && at < limit && (line.startsWith('|') || inPhase(at)),
  );
  const end = contentEnd(lines, section.start + 1, table < 0 ? limit : table);
  const first = lines.findIndex((line, at) => at > section.start && at < end && line.trim() !== '');
  return { index: first < 0 ? end : first, column: 0, end };
}

/** `None`, `n/a`, `[your goal]`, `<owner>` */
const NO_VALUE = /^(?:none|n\/a|tbd|-+|无|\[[^\]]*\]|<.*>)\.?$/i;

/** Undefined also for "None" and for a template's `[placeholder]`. */
export function readField(planDocument: PlanDocument, name: FieldName): string | undefined {
  const position = findField(planDocument, name);
  const written = position && planDocument.lines.slice(position.index, position.end).join('\n').slice(position.column);
  const filled = written
    ?.replace(/^\s*[-*] /gm, '')
    .split('\n')
    .filter((line) => !UNFILLED_ROLE.test(line));
  const value = asOptional(planDocument.document.fields[name]) ?? filled?.join('\n').trim();
  return value && !NO_VALUE.test(value) ? value : undefined;
}

/** `Worker: <name or role>` */
const UNFILLED_ROLE = /^[^:]+: *<[^>]*>$/;

/** The items of a list, or else the lines, without a template's placeholders. */
function itemsOf(lines: string[]): string[] {
  const isList = lines.some((line) => BULLET.test(line));
  return (isList ? lines.join('\n').split(/\n(?=\s*(?:[-*+]|\d+[.)]) )/) : lines)
    .map((item) => oneLine(item.replace(BULLET, '')))
    .filter((item) => item && !NO_VALUE.test(item) && !UNFILLED_ROLE.test(item));
}

export function readItems(planDocument: PlanDocument, name: FieldName): string[] {
  const section = findSection(planDocument, name);
  return section ? itemsOf(planDocument.lines.slice(section.start + 1, section.end)) : [];
}

/** A list of owners names everybody who is at work, so one more joins it and nobody is taken off. */
function withOwner(text: string, written: string[], end: number, owner: string | undefined): string {
  const names = itemsOf(written).flatMap((item) => [item, item.replace(/^[^:]+: */, '')]);
  return owner === undefined || names.includes(oneLine(owner)) ? text : appendItems(text, end, [`- ${oneLine(owner)}`]);
}

/** At the end, or above Cursor's to-do list, which must stay last. */
export function appendSection(text: string, title: string, lines: string[]): string {
  const section = [`## ${title}`, '', ...verbatim(lines)];
  const { dialect, sections } = readPlanDocument(text);
  if (dialect === 'cursor') return spliceLines(text, sections.at(-1)?.start ?? 0, 0, [...section, '']);
  const gap = !text.trim() || toLf(text).endsWith('\n\n') ? [] : [''];
  return spliceLines(text, Number.MAX_SAFE_INTEGER, 0, [...gap, ...section]);
}

/** Sets a field where it stands. A new one goes in the frontmatter if there is any, else under a new heading. */
export function writeField(text: string, name: FieldName, value: string | undefined): string {
  const planDocument = readPlanDocument(text);
  const position = name in planDocument.document.fields ? undefined : findField(planDocument, name);
  if (!position && (planDocument.document.bodyLine || value === undefined)) return setFields(text, { [name]: value });
  const line = oneLine(value ?? 'None').replace(/^(?=#|```|~~~|<!--)/, '\\');
  if (!position)
    return appendSection(
      text,
      name.replace('_', ' ').replace(/^./, (first) => first.toUpperCase()),
      [line],
    );
  const old = position.column ? [] : planDocument.lines.slice(position.index, position.end);
  const listsOwners = BULLET.test(old[0] ?? '') || /active/i.test(findSection(planDocument, 'owner')?.title ?? '');
  if (name === 'owner' && listsOwners && itemsOf(old).length) return withOwner(text, old, position.end, value);
  if (old[0] === line) return text;
  // Several lines are somebody's list, so the new value goes above them.
  if (value !== undefined && position.end - position.index > 1) return spliceLines(text, position.index, 0, [line, '']);
  const lines = toLf(text).split('\n');
  const lead = lines[position.index]?.slice(0, position.column) ?? '';
  const opensParagraph = !lead && lines[position.index - 1] === '';
  const written = opensParagraph ? verbatim([line]) : [lead + line];
  return spliceLines(text, position.index, position.end - position.index, written);
}
