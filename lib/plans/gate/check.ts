import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { type Finding, reading } from '../../files/errors.ts';
import { findCheckboxes, proseLines } from '../../files/markdown.ts';
import { realPath, within } from '../../files/paths.ts';
import { checkSize, toLf } from '../../files/text.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { unticked } from '../model.ts';
import { type AffectedFile, affectedFiles } from './affected-files.ts';
import { findParts, type Part, partsAbout } from './find-parts.ts';
import { profileSections, type SectionRule, skeleton } from './profiles.ts';

const MAX_SOURCE_LINES = 500;
/** `src/app.tsx`, `main.go` */
const SOURCE_FILE =
  /\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kt|swift|c|cc|cpp|h|hpp|cs|php|scala|sh|vue|svelte|exs?|dart|lua)$/i;

export const GATE_RULE_DOCS = [
  { id: 'plan-section', explanation: 'A section of the profile is missing, or holds only a placeholder.' },
  { id: 'plan-files', explanation: 'A file has no action, or one to MODIFY or DELETE is not there, or a NEW one is.' },
  {
    id: 'plan-modularity',
    explanation: `Modularity has an unticked box, or a source file to modify has over ${MAX_SOURCE_LINES} lines and no split is named.`,
  },
  { id: 'plan-probe', explanation: 'The optional pre-validation probe says NO-GO, or disproves most assumptions.' },
];

export interface GateResult {
  passed: boolean;
  profile: string;
  skipped: boolean;
  /** The titles of the required sections that are missing. */
  missing: string[];
  findings: Finding[];
  skeleton: string;
}

type Objection = [rule: string, part: Part | undefined, message: string, fix: string];

function* fileObjections(
  part: Part,
  files: AffectedFile[],
  locate: (path: string) => string | undefined,
): Generator<Objection> {
  if (!files.length && !/\bno (?:\w+ )?files?\b/i.test(part.source)) {
    yield [
      'plan-files',
      part,
      'Files affected names no file',
      'List each as `- MODIFY src/a.ts`, with NEW, MODIFY or DELETE.',
    ];
  }
  for (const { path, action } of files) {
    const full = /[*{]/.test(path) ? undefined : locate(path);
    if (!action) yield ['plan-files', part, `${path} has no action`, 'Mark it NEW, MODIFY or DELETE.'];
    else if (full && action === 'NEW' && existsSync(full))
      yield ['plan-files', part, `${path} is marked NEW, but exists`, 'Read it, then mark it MODIFY.'];
    else if (full && action !== 'NEW' && !existsSync(full))
      yield [
        'plan-files',
        part,
        `${path} is marked ${action}, but does not exist`,
        'Correct the path, or mark it NEW.',
      ];
  }
}

function lineCount(path: string | undefined): number {
  const stat = path && existsSync(path) ? statSync(path) : undefined;
  if (!path || !stat?.isFile()) return 0;
  return stat.size > 20_000_000 ? Number.POSITIVE_INFINITY : readFileSync(path, 'latin1').trimEnd().split('\n').length;
}

/** `split`, `extract`, `moving`, `decomposed` */
const SPLIT_VERB = /\b(?:split|extract|mov(?:e|ing)|break|decompos|carv)/i;

/** A negation and up to three words after it: `no need to split`, `won't move` */
const NEGATED_PHRASE = /\b(?:no|not|without|\w+n't)\s+(?:\w+\s+){0,2}\w+/gi;

function* modularityObjections(
  parts: Part[],
  files: AffectedFile[],
  locate: (path: string) => string | undefined,
): Generator<Objection> {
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
  for (const { path, action, text } of files) {
    const lines = action === 'MODIFY' && SOURCE_FILE.test(path) ? lineCount(locate(path)) : 0;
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
  return DISPROVED.test(line.replace(/disprove[dn]|refuted/gi, 'refuted'));
}

function saysNoGo(line: string): boolean {
  const lowered = (word: string): string => (word === 'NO-GO' ? word : word.toLowerCase());
  return NO_GO.test(line.replace(/verdict|decision|result|no-go/gi, lowered));
}

function* probeObjections(part: Part): Generator<Objection> {
  const lines = proseLines(part.source).map((line) => line.replace(GO_OR_NO_GO, ''));
  const disproved = lines.filter(saysDisproved);
  const confirmed = lines.filter((line) => !saysDisproved(line) && CONFIRMED.test(line));
  const fix = 'Rework the plan around what the probe found.';
  if (lines.some(saysNoGo)) {
    yield ['plan-probe', part, 'the pre-validation probe says NO-GO', fix];
  } else if (disproved.length > confirmed.length) {
    yield [
      'plan-probe',
      part,
      `the probe disproved ${disproved.length} of ${disproved.length + confirmed.length} assumptions`,
      fix,
    ];
  }
}

/** Checks a submitted plan's sections, and what it says against the repository. */
export function checkPlanText(ws: Workspace, file: string, text: string, profile = ws.config.plan_gate): GateResult {
  const sections = profileSections(ws.config, profile);
  const { parts, skipped } = reading(file, () => {
    checkSize(text.length);
    return findParts(toLf(text));
  });
  const result = {
    passed: true,
    profile,
    skipped: skipped && ws.config.plan_skip,
    missing: [],
    findings: [],
    skeleton: '',
  };
  if (!sections.length || result.skipped) return result;
  const filled = (rule: SectionRule | undefined): Part[] =>
    rule ? partsAbout(parts, rule.pattern).filter((part) => part.filled) : [];
  const withId = (id: string): Part[] => filled(sections.find((each) => each.id === id));
  const { worktree } = ws.dirs;
  const locate = (path: string): string | undefined =>
    within(worktree, realPath(resolve(worktree, path))) === undefined ? undefined : resolve(worktree, path);
  const mentioned = withId('files').flatMap(({ source, name }) => affectedFiles(source, name));
  // Of two mentions of one path, the first says what happens to it.
  const firstByPath = new Map(mentioned.toReversed().map((each) => [each.path, each]));
  const files = [...firstByPath.values()].reverse();
  const [listing] = withId('files');
  const objections = [
    ...(listing ? fileObjections(listing, files, locate) : []),
    ...(sections.some(({ id }) => id === 'modularity')
      ? modularityObjections(withId('modularity'), files, locate)
      : []),
    ...partsAbout(parts, 'pre-?validation|(?:assumption )?probe').flatMap((part) => [...probeObjections(part)]),
  ];
  const absent = sections.filter((rule) => !filled(rule).length);
  const findings: Finding[] = [
    ...absent.map(({ title, hint, pattern, optional }): Finding => {
      const [empty] = partsAbout(parts, pattern);
      const message = empty ? `the section "${title}" has no real content` : `the section "${title}" is missing`;
      return {
        severity: optional ? 'warning' : 'error',
        rule: 'plan-section',
        file,
        line: empty?.line ?? 1,
        message,
        fix: `${hint}.`,
      };
    }),
    ...objections.map(
      ([rule, part, message, fix]): Finding => ({ severity: 'error', rule, file, line: part?.line ?? 1, message, fix }),
    ),
  ];
  const missing = absent.filter(({ optional }) => !optional).map(({ title }) => title);
  return { ...result, passed: !missing.length && !objections.length, missing, findings, skeleton: skeleton(absent) };
}

/** One message with all that is wrong and a skeleton to paste. */
export function describeGate(ws: Workspace, { profile, findings, skeleton: paste }: GateResult): string {
  const lines = findings.map(
    ({ rule, severity, message, fix }) =>
      `- ${message}${severity === 'warning' ? ' (optional)' : ''}${rule === 'plan-section' ? '' : `. ${fix}`}`,
  );
  const skip = ws.config.plan_skip
    ? ' For a trivial change, `<!-- skip-plan-sections -->` skips the check, and the person is told.'
    : ' Skipping is switched off here.';
  return [
    `Armature: the plan does not pass the "${profile}" section gate.`,
    ...lines,
    ...(paste ? ['', 'Add these, with real content in place of each comment:', '', paste] : []),
    '',
    `The person picks the profile with \`arm init --plan-gate full|light|off\`, or \`plan_gate\` in ${CONFIG}.${skip}`,
  ].join('\n');
}
