// A seal of format 1 is a hash of the goal, titles and specs as the first release read them. It can only be checked by
// reading them the same way, mistakes included. So this folder is frozen, and nothing else may use it to read a plan.
// Only the frontmatter's YAML is parsed by live code, since the stored format already promises how it reads.

import { posix } from 'node:path';
import { parseDocument } from '../../../files/frontmatter.ts';
import { contentEnd, findSections, proseLines } from './markdown.ts';
import { type FormatOneMention, findPhases, plainTitle, STATUS_LINE } from './phases.ts';

const GOAL = '(?:project )?(?:goals?|objectives?)|\\S{0,2}(?:目标|目標|目的)|ゴール|목표|ziel|objectif|objetivo|цель';
const OVERVIEW = 'tl;?dr|(?:project )?overview|summary|context|概要|概述';
const NO_VALUE = /^(?:none|n\/a|tbd|-+|无|\[[^\]]*\]|<.*>)\.?$/i;
const FOLDER_AND_TITLE = /^(phase\d+_[\p{L}\p{N}\p{M}_-]+)[\s:]*(.*)$/iu;

type TitleAndSpec = [title: string, spec: string];
type FileReader = (file: string) => string | undefined;

function asText(value: unknown): string {
  if (!value || typeof value !== 'object') return String(value ?? '');
  if (Array.isArray(value)) return value.map(asText).join(', ');
  return asText(Object.entries(value).map(([key, inner]) => `${key}: ${asText(inner)}`.trim()));
}

function asOptional(value: unknown): string | undefined {
  const text = asText(value).trim();
  return ['', '~', 'null'].includes(text) ? undefined : text;
}

function fieldInBody(lines: string[], mentions: FormatOneMention[], names: string): string | undefined {
  const inPhase = (at: number): boolean => mentions.some(({ start, end }) => at >= start && at < end);
  const lead = new RegExp(`^[#>*_ -]{0,8}(?:${names})[*_]*\\s*[:：][*_]*[ \\t]*(?=\\S)`, 'iu');
  const labelled = lines.find((line, at) => lead.test(line) && !inPhase(at));
  if (labelled) return labelled.replace(lead, '');
  const heading = new RegExp(`^(?:${names})[:：]?$`, 'iu');
  const sections = findSections(lines);
  const section = sections.find(
    ({ title, start }) => heading.test(plainTitle(title).replace(/^[\d.]+\s+/, '')) && !inPhase(start),
  );
  if (!section) return undefined;
  const limit = sections.find(({ start }) => start > section.start)?.start ?? lines.length;
  const table = lines.findIndex(
    (line, at) => at > section.start && at < limit && (line.startsWith('|') || inPhase(at)),
  );
  return lines.slice(section.start + 1, contentEnd(lines, section.start + 1, table < 0 ? limit : table)).join('\n');
}

function phaseInBody(lines: string[], mentions: FormatOneMention[]): TitleAndSpec {
  const main = mentions.find(({ kind }) => kind === 'heading') ?? mentions[0];
  const spec = lines.slice((main?.start ?? 0) + 1, main?.end).filter((line) => !STATUS_LINE.test(line));
  return [main?.title ?? '', spec.join('\n')];
}

function phaseInTodo(todo: unknown): TitleAndSpec {
  const fields: { content?: unknown; id?: unknown } =
    todo && typeof todo === 'object' && !Array.isArray(todo) ? todo : { content: todo };
  return [asOptional(fields.content) ?? asOptional(fields.id) ?? '', ''];
}

function phaseInFolder(phase: TitleAndSpec, file: string, read: FileReader): TitleAndSpec {
  const [, folder, title] = FOLDER_AND_TITLE.exec(phase[0]) ?? [];
  if (!folder || posix.basename(file) !== 'overview.md') return phase;
  return [
    title?.replace(/\s*\(\d+\/\d+\)$/, '') || folder,
    read(posix.join(posix.dirname(file), 'phases', folder, 'spec.md')) ?? '',
  ];
}

/** What a seal of format 1 is the hash of. */
export function formatOneTexts(file: string, text: string, read: FileReader): string[] {
  const { fields, body } = parseDocument(text);
  const lines = proseLines(body);
  const found = findPhases(lines);
  const field = (key: string, names: string): string | undefined => {
    const written = fieldInBody(lines, found.flat(), names);
    const value = asOptional(fields[key]) ?? written?.replace(/^\s*[-*] /gm, '').trim();
    return value && !NO_VALUE.test(value) ? value : undefined;
  };
  const todos = Array.isArray(fields.todos) ? fields.todos.map(phaseInTodo) : [];
  const phases = (todos.length ? todos : found.map((mentions) => phaseInBody(lines, mentions)))
    .map((phase) => phaseInFolder(phase, file, read))
    .flatMap(([title, spec]) => [title, spec.replace(/\[[ xX/~-]?\]/g, '[]')]);
  return [field('goal', GOAL) ?? field('overview', OVERVIEW) ?? '', ...phases].map((each) =>
    each.replace(/\s+/g, ' ').trim(),
  );
}
