// What a plan says that it is for. The gate asks for it, and an approved plan keeps it as its goal.

import { asOptional } from '../../files/frontmatter.ts';
import { proseLines } from '../../files/markdown.ts';
import { isNameFor, isStepTitle, STEP_NUMBER } from '../model/vocabulary.ts';
import { type FieldName, findField, type PlanDocument, readPlanDocument } from '../reader/fields.ts';
import { findParts, hasSubstance, type Part } from './find-parts.ts';
import { fieldValue, isHeading, paragraphFrom, startsParagraph } from './paragraphs.ts';

/** The words of a part, up to the first subheading, table or rule that follows them. */
function openingOf({ source }: Part): string {
  const lines = proseLines(source);
  // The source starts with its own heading or label only if some text stands on that line.
  if (lines[0]?.trim()) return fieldValue(lines, 0);
  const isStructure = (line: string): boolean => isHeading(line) || /^(?:\||-{3,}\s*$)/.test(line);
  const start = lines.findIndex((line) => line.trim() && !isStructure(line));
  const end = lines.findIndex((line, at) => at > start && isStructure(line));
  return start < 0 ? '' : lines.slice(start, end < 0 ? undefined : end).join('\n');
}

/** The lines above the first section. */
function preambleOf({ lines }: PlanDocument): string[] {
  const first = lines.findIndex(isHeading);
  const heading = lines[first] ?? '';
  const level = heading.slice(0, heading.indexOf(' ') + 1);
  const isOnlyOneOfItsLevel = !lines.some((line, at) => at > first && line.startsWith(level));
  const isTitle =
    (level === '# ' || /^#+ plan\b/i.test(heading) || (first === lines.findIndex(Boolean) && isOnlyOneOfItsLevel)) &&
    !isNameFor(heading, 'work', 'files', 'verification');
  const end = lines.findIndex((line, at) => isHeading(line) && (at > first || !isTitle));
  return lines.slice(0, end < 0 ? undefined : end);
}

/** The reader's field, from the frontmatter or the preamble, with the lines that it wraps onto. */
function openingField(plan: PlanDocument, preamble: string[], name: FieldName): string {
  const { index = 0, column = 0 } = findField(plan, name) ?? {};
  const line = column ? preamble[index] : undefined;
  return asOptional(plan.document.fields[name]) ?? (line ? paragraphFrom(preamble, index, line.slice(column)) : '');
}

const MIN_SENTENCE_WORDS = 5;

/** A sentence under the title, which is no field, list or quotation. */
function introductionOf(preamble: string[]): string {
  const start = preamble.findIndex(
    (line, at) =>
      /^[\p{L}`]/u.test(line) &&
      startsParagraph(preamble, at) &&
      !/^\S+(?: \S+)?[:：]/.test(line) &&
      (line.match(/\p{Script=Han}|\p{L}+/gu)?.length ?? 0) >= MIN_SENTENCE_WORDS,
  );
  return start < 0 ? '' : paragraphFrom(preamble, start);
}

/** A step's own "Problem" or "Why" is not the plan's. */
function isAboutWholePlan({ title, under }: Part): boolean {
  const isInStep = [title, ...under].some(isStepTitle) || under.slice(1).some((above) => STEP_NUMBER.test(above));
  return !isInStep && !under.some((above) => isNameFor(above, 'work', 'files', 'verification'));
}

/** The mark of a list item or a quotation */
const MARKS = /^[ \t]*[-*>] /gm;

/** In the plan's own words: its goal, or else its overview, its problem or its opening sentence. */
export function goalOf(markdown: string, parts = findParts(markdown).parts): string | undefined {
  const plan = readPlanDocument(markdown);
  const preamble = preambleOf(plan);
  const ownParts = parts.filter((part) => part.filled && isAboutWholePlan(part));
  const candidates = (['goal', 'overview', 'purpose'] as const).flatMap((subject) => [
    openingField(plan, preamble, subject),
    ...ownParts.filter(({ name }) => isNameFor(name, subject)).map(openingOf),
  ]);
  const found = [...candidates, introductionOf(preamble)].find(hasSubstance);
  return found
    ?.replace(MARKS, '')
    .trim()
    .replace(/^"([^"]*)"$/, '$1');
}

/** `Goal of the change` and `Key goals`, but not `Non-goals` */
const GOAL_HEADING = /^[^\p{L}]*(?:(?!non)\w+ )?(?:goal|objective|purpose)s?\b/iu;

/** A goal for each phase is enough for the gate, and so is one that is a table or a drawing. */
export function statesGoal(markdown: string, parts: Part[]): boolean {
  const isGoal = (part: Part): boolean =>
    (GOAL_HEADING.test(part.name) && !isStepTitle(part.title)) ||
    (isAboutWholePlan(part) && isNameFor(part.name, 'goal', 'overview', 'purpose'));
  return parts.some((part) => part.filled && isGoal(part)) || goalOf(markdown, parts) !== undefined;
}
