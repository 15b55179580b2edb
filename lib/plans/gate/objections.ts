// What can be wrong with a section that is there.

import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findCheckboxes, findSections, proseLines } from '../../files/markdown.ts';
import { unticked } from '../model/plan.ts';
import { isNameFor } from '../model/vocabulary.ts';
import type { Part } from './find-parts.ts';
import { IN_CAPITALS } from './paths/actions.ts';
import { firstMentions, type Located } from './paths/named-files.ts';

export const MAX_SOURCE_LINES = 500;
/** `src/app.tsx`, `main.go` */
const SOURCE_FILE =
  /\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kt|swift|c|cc|cpp|h|hpp|cs|php|scala|sh|vue|svelte|exs?|dart|lua)$/i;

export type Objection = [rule: string, part: Part | undefined, message: string, fix: string];

export const saysNoFiles = ({ source }: Part): boolean => /\bno (?:\w+ )?files?\b/i.test(source);

/** A step's verb is no claim about today: it may update what an earlier command generates. A list of files is one. */
const isDeclared = ({ text, under }: Located): boolean =>
  IN_CAPITALS.test(text) || under.some((title) => isNameFor(title, 'files'));

/** Where a plan and the repository disagree. A `strict` gate also wants an action for each file that is listed. */
export function* fileObjections(part: Part | undefined, files: Located[], strict: boolean): Generator<Objection> {
  const object = (message: string, fix: string): Objection => ['plan-files', part, message, fix];
  if (part && !files.length && !saysNoFiles(part))
    yield object('Files affected names no file', 'List each as `- MODIFY src/a.ts`, with NEW, MODIFY or DELETE.');
  // A tree may leave out folders, and shows files that stay as they are.
  const listed = files.filter(
    (file) => file.form === 'listed' && (strict || isDeclared(file) || file.action === 'NEW'),
  );
  for (const file of firstMentions(listed)) {
    const { path, action, guessed, found } = file;
    if (!strict && (guessed || !isDeclared(file))) continue;
    if (!action) {
      if (strict) yield object(`${path} has no action`, 'Mark it NEW, MODIFY or DELETE.');
    } else if (action === 'NEW' && found === 'yes') {
      yield object(`${path} is marked NEW, but exists`, 'Read it, then mark it MODIFY.');
    } else if (action !== 'NEW' && found === 'no') {
      yield object(`${path} is marked ${action}, but does not exist`, 'Correct the path, or mark it NEW.');
    }
  }
}

function lineCount(path: string): number {
  const stat = statSync(path);
  if (!stat.isFile()) return 0;
  return stat.size > 20_000_000 ? Number.POSITIVE_INFINITY : readFileSync(path, 'latin1').trimEnd().split('\n').length;
}

/** `split`, `extract`, `moving`, `decomposed` */
const SPLIT_VERB = /\b(?:split|extract|mov(?:e|ing)|break|decompos|carv)/i;

/** A negation and up to three words after it: `no need to split`, `won't move` */
const NEGATED_PHRASE = /\b(?:no|not|without|\w+n't)\s+(?:\w+\s+){0,2}\w+/gi;

export function* modularityObjections(parts: Part[], files: Located[], worktree: string): Generator<Objection> {
  for (const part of parts) {
    for (const box of unticked(findCheckboxes(proseLines(part.source)))) {
      yield [
        'plan-modularity',
        part,
        `unticked under Modularity: ${box.text}`,
        'Change the plan until it holds, then tick it.',
      ];
    }
  }
  const splits = (text: string): boolean => SPLIT_VERB.test(text.replace(NEGATED_PHRASE, ''));
  const passages = parts.flatMap(({ source }) => source.split(/\n(?=\s*\n|[-*|] |\d+\. )/));
  for (const { path, action, text, found } of firstMentions(files)) {
    const isEdited = found === 'yes' && (action ?? 'MODIFY') === 'MODIFY';
    const lines = isEdited && SOURCE_FILE.test(path) ? lineCount(join(worktree, path)) : 0;
    if (lines <= MAX_SOURCE_LINES) continue;
    const namesSplit = [text, ...passages].some((passage) => passage.includes(basename(path)) && splits(passage));
    if (namesSplit) continue;
    yield [
      'plan-modularity',
      parts[0],
      `${path} has ${lines} lines, and no split is named`,
      `Under Modularity, say what you will split out of ${basename(path)}.`,
    ];
  }
}

/** The question, which is no verdict: `GO / NO-GO`, `go or no go` */
const GO_OR_NO_GO = /\bGO\s*(?:\/|or|\|)\s*NO[- ]?GO\b/gi;

/** `refuted`, `FAILED`, `❌`. A lower-case `fail` or `false` is ordinary prose. */
const DISPROVED = /\b(?:disprove[dn]|refuted|invalidated)\b|\b(?:FALSE|FAIL(?:ED)?)\b|❌/;

/** `confirmed`, `holds`, `Passed`, `✅` */
const CONFIRMED = /\b(?:confirmed|verified|validated|proved|proven|true|holds|pass(?:ed)?)\b|✅/i;

/** `NO-GO`, or in lower case after a label: `verdict: no-go` */
const NO_GO = /\bNO[- ]?GO\b|(?:verdict|decision|result)\W+no[- ]?go/;

function saysDisproved(line: string): boolean {
  return DISPROVED.test(line.replace(/disprove[dn]|refuted|invalidated/gi, 'refuted'));
}

function saysNoGo(line: string): boolean {
  const lowered = (word: string): string => (word === 'NO-GO' ? word : word.toLowerCase());
  return NO_GO.test(line.replace(/verdict|decision|result|no-go/gi, lowered));
}

/** `Status: FAILED`, `- Probe verdict: GO`, once the emphasis is gone */
const SUMMARY = /^[-+#]* ?((?:probe |overall )?(?:status|verdict|result|outcome)|probe):/i;

/** `FAILED`, `❌`, `Failed.`, and not `failed with a 500, as assumed` */
const FAILED = /^\s*(?:❌|FAIL(?:ED)?\b|[Ff]ail(?:ed)?\s*(?:$|[^\w\s]))/;

/** A label that stands once speaks for the whole probe. One that repeats belongs to each assumption. */
function summariesIn(lines: string[]): string[] {
  const labelled = lines.filter((line) => SUMMARY.test(line));
  const labelOf = (line: string): string | undefined => SUMMARY.exec(line)?.[1];
  const labels = labelled.map(labelOf);
  return labelled.filter((line) => labels.indexOf(labelOf(line)) === labels.lastIndexOf(labelOf(line)));
}

const hasVerdict = (text: string): boolean => saysDisproved(text) || CONFIRMED.test(text);

/** One text for each assumption. In a table it is the last cell with a verdict, since the evidence may say `FAILED`. */
function verdictsIn(lines: string[]): string[] {
  const isRow = (line: string, at: number): boolean => /^\s*\|/.test(line) && !/^[\s|:]*--/.test(lines[at + 1] ?? '');
  const cells = lines.filter(isRow).flatMap((row) => row.split('|').findLast(hasVerdict) ?? []);
  return cells.length ? cells : lines.filter(hasVerdict);
}

export function* probeObjections(part: Part): Generator<Objection> {
  const object = (message: string): Objection => [
    'plan-probe',
    part,
    message,
    'Rework the plan around what the probe found.',
  ];
  const lines = proseLines(part.source).map((line) => line.replace(GO_OR_NO_GO, '').replaceAll('*', ''));
  const summaries = summariesIn(lines);
  const marks = [
    part.title.replace(/^.*(?:probes?|validation)[\s:(—–-]*/i, ''),
    ...summaries.map((line) => line.replace(SUMMARY, '')),
  ];
  // A feasibility check that passes confirms no assumption.
  const feasibility = findSections(lines).find(({ title }) => /^feasibility/i.test(title));
  const isAside = (at: number): boolean => feasibility !== undefined && at >= feasibility.start && at < feasibility.end;
  const listed = verdictsIn(lines.filter((line, at) => !isAside(at) && !summaries.includes(line)));
  const verdicts = listed.length ? listed : verdictsIn(lines);
  const disproved = verdicts.filter(saysDisproved).length;
  if (lines.some(saysNoGo)) yield object('the pre-validation probe says NO-GO');
  else if (marks.some((mark) => FAILED.test(mark))) yield object('the pre-validation probe is marked as failed');
  else if (disproved > verdicts.length / 2)
    yield object(`the probe disproved ${disproved} of ${verdicts.length} assumptions`);
}
