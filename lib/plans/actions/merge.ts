// Merging a plan's files for git. What two branches add to a journal is all kept; any other clash is a conflict.

import { ReadError } from '../../files/errors.ts';
import { contentEnd } from '../../files/markdown.ts';
import { lineEnding, toLf } from '../../files/text.ts';
import { KEEP_AS_WRITTEN } from '../../files/verbatim.ts';
import { mainFileOf, OWN_PATHS, planFileKind } from '../../issues/model/plan-files.ts';
import { wording } from '../../issues/model/wording.ts';
import { type Merged, mergeLog, mergeWithMarkers, type Sides } from '../../issues/team/merge-file.ts';
import type { Clash } from '../../issues/team/merge-lines.ts';
import { layoutOf } from '../layouts/layouts.ts';
import { type FieldName, findSection, readPlanDocument } from '../reader/fields.ts';
import { isTemplateLine } from '../reader/journal-lines.ts';
import { JOURNALS } from './journal.ts';

/** The plans' files that hold a journal, as patterns for git's attributes. */
export const PLAN_MERGE_PATTERNS = Object.values(OWN_PATHS).flatMap(({ journals }) => journals);

/** An entry is a line with the indented lines below it. */
const entriesOf = (lines: string[]): string[] => (lines.length ? lines.join('\n').split(/\n(?!\n*[ \t])/) : []);

/** Undefined if a side changed or removed something that was there. */
function keepBothAdditions({ base, a, b }: Clash): string[] | undefined {
  const earlier = base.filter((line) => !isTemplateLine(line)).map(wording);
  const onlyAdds = (side: string[]): boolean => {
    const kept = new Set(side.map(wording));
    return earlier.every((line) => kept.has(line));
  };
  if (!onlyAdds(a) || !onlyAdds(b)) return undefined;
  // The line that guards a list against formatters must stay above that list.
  const [first, second] = b.includes(KEEP_AS_WRITTEN) && !a.includes(KEEP_AS_WRITTEN) ? [b, a] : [a, b];
  return mergeLog(entriesOf(first), entriesOf(second)).flatMap((entry) => entry.split('\n'));
}

function mergeJournal([base, a, b]: Sides): Merged<string> {
  return mergeWithMarkers([base.trimEnd(), a.trimEnd(), b.trimEnd()], keepBothAdditions);
}

/** `Last Decision` holds one line, and neither side's is known to be the later. */
function mergeLatest(sides: Sides): Merged<string> {
  const words = (lines: string[]): string[] => lines.filter((line) => line.trim() && line !== KEEP_AS_WRITTEN);
  return mergeWithMarkers(sides, ({ a, b }) => [
    ...([...a, ...b].includes(KEEP_AS_WRITTEN) ? [KEEP_AS_WRITTEN] : []),
    [...words(a), ...words(b)].join('; '),
  ]);
}

const GROWING_SECTIONS: [FieldName, (sides: Sides) => Merged<string>][] = [
  ['decisions', mergeJournal],
  ['errors', mergeJournal],
  ['findings', mergeJournal],
  ['progress', mergeJournal],
  ['completed', mergeJournal],
  ['last_decision', mergeLatest],
  ['last_error', mergeLatest],
];

function cutSection(text: string, name: FieldName): { before: string[]; own: string; after: string[] } {
  const lines = text.split('\n');
  const section = findSection(readPlanDocument(text), name);
  if (!section) return { before: lines, own: '', after: [] };
  const end = contentEnd(lines, section.start, section.end);
  return {
    before: lines.slice(0, section.start),
    own: lines.slice(section.start, end).join('\n'),
    after: lines.slice(end),
  };
}

/** Each section that grows is merged by itself and put into all three texts, so that the rest can be merged by line.
 * One that the base lacks goes to the end, where the commands put it. */
function mergeMainFile(sides: Sides): Merged<string> {
  let texts = sides;
  let conflicted = false;
  const newSections: string[] = [];
  for (const [name, merge] of GROWING_SECTIONS) {
    const cuts = texts.map((text) => cutSection(text, name));
    const [base = '', a = '', b = ''] = cuts.map(({ own }) => own);
    const isNew = !base && (a || b);
    if (!isNew && !(a && b)) continue;
    const section = merge([base, a, b]);
    conflicted ||= section.conflicted;
    if (isNew) newSections.push(section.content);
    texts = cuts.map(({ before, after }) =>
      [...before, ...(isNew ? after.slice(1) : [section.content, ...after])].join('\n'),
    ) as Sides;
  }
  const rest = mergeWithMarkers(texts.map((text) => text.trimEnd()) as Sides);
  return { content: [rest.content, ...newSections].join('\n\n'), conflicted: conflicted || rest.conflicted };
}

function mergerOf(file: string): (sides: Sides) => Merged<string> {
  const main = mainFileOf(file);
  if (main === file) return mergeMainFile;
  const isJournal = main && JOURNALS.some((kind) => layoutOf(main).journal(main, kind) === file);
  return isJournal ? mergeJournal : mergeWithMarkers;
}

/** `file` is the path from the top of the worktree. */
export function mergePlanText(file: string, base: string, ours: string, theirs: string): Merged<string> {
  const sides: Sides = [toLf(base), toLf(ours), toLf(theirs)];
  let merged: Merged<string>;
  try {
    merged = planFileKind(file, () => sides.join('\n')) ? mergerOf(file)(sides) : mergeWithMarkers(sides);
  } catch (error) {
    if (!(error instanceof ReadError)) throw error;
    merged = mergeWithMarkers(sides);
  }
  return { ...merged, content: merged.content.replace(/\n?$/, '\n').replaceAll('\n', lineEnding(ours)) };
}
