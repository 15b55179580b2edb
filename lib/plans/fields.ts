// A plan's goal, status and the like stand in frontmatter, on a `Name: value` line, or under a heading.

import { oneLine } from '../files/format.ts';
import { asOptional, type Document, parseDocument } from '../files/frontmatter.ts';
import { setFields } from '../files/frontmatter-edit.ts';
import { contentEnd, findSections, proseLines, type Section } from '../files/markdown.ts';
import { spliceLines, toLf } from '../files/text.ts';
import type { Phase } from './model.ts';
import { findPhases, plain } from './phases.ts';
import { STATUS_NAME } from './words.ts';

const NAMES = {
  status: `(?:current |overall )?(?:${STATUS_NAME})`,
  goal: '(?:project )?(?:goals?|objectives?)|\\S{0,2}(?:目标|目標|目的)|ゴール|목표|ziel|objectif|objetivo|цель',
  overview: 'tl;?dr|(?:project )?overview|summary|context|概要|概述',
  current_phase: 'current[ _]phase|当前阶段',
  next_action: 'next[ _](?:actions?|steps?)|下一步',
  checkpoint: '(?:next )?checkpoint|return condition',
  owner: 'owners?',
  blocker: 'blockers?|blocked by',
  last_decision: 'last decision',
  last_error: 'last error',
  criteria: '(?:success|acceptance) criteria|definition of done|成功标准|验收标准',
  decisions: '(?:\\w+ )?decisions(?: made| log)?|\\S{0,2}决策',
  errors: 'errors(?: encountered| log)?|\\S{0,3}错误',
  findings: 'findings',
  progress: 'progress(?: log)?',
};

export type FieldName = keyof typeof NAMES;

/** A plan's text, taken apart once. */
export interface Sheet {
  text: string;
  document: Document;
  /** The whole file's lines, with frontmatter, code and comments blanked. */
  lines: string[];
  sections: Section[];
  phases: Phase[];
  /** Whether a line belongs to a phase, and so not to the plan as a whole. */
  inPhase(index: number): boolean;
}

export function readSheet(text: string): Sheet {
  const document = parseDocument(text);
  const lines = [...Array<string>(document.bodyLine).fill(''), ...proseLines(document.body)];
  const phases = findPhases(lines);
  const owned = new Uint8Array(lines.length);
  for (const { start, end } of phases.flatMap((phase) => phase.mentions)) owned.fill(1, start, end);
  return { text, document, lines, sections: findSections(lines), phases, inPhase: (index) => owned[index] === 1 };
}

export function findSection({ sections, inPhase }: Sheet, name: FieldName): Section | undefined {
  const pattern = new RegExp(`^(?:${NAMES[name]})[:：]?$`, 'iu');
  return sections.find(({ title, start }) => !inPhase(start) && pattern.test(plain(title).replace(/^[\d.]+\s+/, '')));
}

/** Where a value stands in the body: from a column of one line, up to the line `end`. */
interface Spot {
  index: number;
  column: number;
  end: number;
}

export function findSpot(sheet: Sheet, name: FieldName): Spot | undefined {
  const { lines, inPhase } = sheet;
  const section = findSection(sheet, name);
  const lead = new RegExp(`^[#>*_ -]{0,8}(?:${NAMES[name]})[*_]*\\s*[:：][*_]*[ \\t]*(?=\\S)`, 'iu');
  // A `Status:` line further down is about something else, such as a decision.
  const preamble =
    sheet.sections.filter(({ depth }) => depth > 1).find(({ start }) => !lead.test(lines[start] ?? ''))?.start ??
    lines.length;
  const reach = (at: number): boolean =>
    name !== 'status' || at < preamble || (section !== undefined && at > section.start && at < section.end);
  const index = lines.findIndex((line, at) => reach(at) && !inPhase(at) && lead.test(line));
  if (index >= 0) return { index, column: lead.exec(lines[index] ?? '')?.[0].length ?? 0, end: index + 1 };
  if (!section) return undefined;
  const limit = sheet.sections.find(({ start }) => start > section.start)?.start ?? lines.length;
  const table = lines.findIndex(
    (line, at) => at > section.start && at < limit && (line.startsWith('|') || inPhase(at)),
  );
  const end = contentEnd(lines, section.start + 1, table < 0 ? limit : table);
  const first = lines.findIndex((line, at) => at > section.start && at < end && line.trim() !== '');
  return { index: first < 0 ? end : first, column: 0, end };
}

/** Undefined also for "None" and for a template's `[placeholder]`. */
export function readField(sheet: Sheet, name: FieldName): string | undefined {
  const spot = findSpot(sheet, name);
  const written = spot && sheet.lines.slice(spot.index, spot.end).join('\n').slice(spot.column);
  const value = asOptional(sheet.document.fields[name]) ?? written?.replace(/^\s*[-*] /gm, '').trim();
  return value && !/^(?:none|n\/a|tbd|-+|无|\[[^\]]*\]|<.*>)\.?$/i.test(value) ? value : undefined;
}

export function appendSection(text: string, title: string, lines: string[]): string {
  const gap = !text.trim() || toLf(text).endsWith('\n\n') ? [] : [''];
  return spliceLines(text, Number.MAX_SAFE_INTEGER, 0, [...gap, `## ${title}`, ...lines]);
}

/** Sets a field where it stands. A new one goes in the frontmatter if there is any, else under a new heading. */
export function writeField(text: string, name: FieldName, value: string | undefined): string {
  const sheet = readSheet(text);
  const spot = name in sheet.document.fields ? undefined : findSpot(sheet, name);
  if (!spot && (sheet.document.bodyLine || value === undefined)) return setFields(text, { [name]: value });
  const line = oneLine(value ?? 'None').replace(/^(?=#|```|~~~|<!--)/, '\\');
  if (!spot)
    return appendSection(
      text,
      name.replace('_', ' ').replace(/^./, (first) => first.toUpperCase()),
      [line],
    );
  // Several lines are somebody's list, so the new value goes above them.
  if (value !== undefined && spot.end - spot.index > 1) return spliceLines(text, spot.index, 0, [line, '']);
  const lead = toLf(text).split('\n')[spot.index]?.slice(0, spot.column) ?? '';
  return spliceLines(text, spot.index, spot.end - spot.index, [lead + line]);
}
