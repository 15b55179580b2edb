import { type Finding, reading } from '../../files/errors.ts';
import { clip, oneLine } from '../../files/format.ts';
import { checkSize, toLf } from '../../files/text.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { findParts, type Part, partsAbout } from './find-parts.ts';
import { statesGoal } from './goal.ts';
import { fileObjections, MAX_SOURCE_LINES, modularityObjections, probeObjections, saysNoFiles } from './objections.ts';
import { type Located, locateMentions } from './paths/named-files.ts';
import { projectFiles } from './paths/project-files.ts';
import { profileSections, type SectionRule, skeleton } from './profiles.ts';
import { isFileOfTheWork, statesVerification } from './substance.ts';

export const GATE_RULE_DOCS = [
  { id: 'plan-section', explanation: 'A section that the profile requires is missing, or holds only a placeholder.' },
  {
    id: 'plan-files',
    explanation: 'A file to MODIFY or DELETE is not there, or a NEW one is. Under `full`, also a file with no action.',
  },
  {
    id: 'plan-modularity',
    explanation: `The Modularity section has an unticked box, or the plan modifies a source file of over ${MAX_SOURCE_LINES} lines without saying how to split it.`,
  },
  {
    id: 'plan-probe',
    explanation:
      'The plan reports a trial of its assumptions (a pre-validation probe) that failed, says NO-GO, or disproves most of them.',
  },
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

/** The files that are listed in some sections. Of a section's own name, only "Files to modify" and its like give an action. */
function listedFiles(ws: Workspace, listings: Part[]): Located[] {
  const heading = (name: string): string => (/\bto (?:create|modify|delete)$/i.test(name.trim()) ? name : 'Files');
  const markdown = listings.map(({ name, source }) => `# ${heading(name)}\n${source}`).join('\n\n');
  return locateMentions(markdown, projectFiles(ws)).filter(({ form }) => form !== 'prose');
}

/** Checks a submitted plan's sections, and what it says against the repository. */
export function checkPlanText(ws: Workspace, file: string, text: string, profile = ws.config.plan_gate): GateResult {
  const sections = profileSections(ws.config, profile);
  reading(file, () => checkSize(text.length));
  const markdown = toLf(text);
  const { parts, skipped } = reading(file, () => findParts(markdown));
  const result = {
    passed: true,
    profile,
    skipped: skipped && ws.config.plan_skip,
    missing: [],
    findings: [],
    skeleton: '',
  };
  if (!sections.length || result.skipped) return result;
  const ruleFor = (id: string): SectionRule | undefined => sections.find((rule) => rule.id === id);
  const filled = (rule: SectionRule | undefined): Part[] =>
    rule ? partsAbout(parts, rule.pattern).filter((part) => part.filled) : [];
  const listings = filled(ruleFor('files'));
  const strict = !ruleFor('files')?.bySubstance;
  const files = strict ? listedFiles(ws, listings) : locateMentions(markdown, projectFiles(ws)).filter(isFileOfTheWork);
  const isStated = (rule: SectionRule): boolean => {
    if (!rule.bySubstance) return filled(rule).length > 0;
    if (rule.id === 'files') return files.length > 0 || listings.some(saysNoFiles);
    return rule.id === 'goal' ? statesGoal(markdown, parts) : statesVerification(markdown, parts);
  };
  const absent = sections.filter((rule) => !isStated(rule));
  // "Probe verdict" under the probe's own heading is read with it, and not as a second probe.
  const probes = partsAbout(parts, 'pre-?validation|(?:assumption )?probe').filter(
    ({ under }, _, all) => !all.some(({ title }) => under.includes(title)),
  );
  const objections = [
    ...(strict || files.length ? fileObjections(listings[0], files, strict) : []),
    ...(ruleFor('modularity') ? modularityObjections(filled(ruleFor('modularity')), files, ws.dirs.worktree) : []),
    ...probes.flatMap((part) => [...probeObjections(part)]),
  ];
  const findings: Finding[] = [
    ...absent.map(({ id, title, hint, pattern, optional }): Finding => {
      const empty = partsAbout(parts, pattern).find((part) => !part.filled || id === 'files');
      const fault = empty?.filled ? 'names no file' : 'has no real content';
      const message = `the section "${title}" ${empty ? fault : 'is missing'}`;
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

const MAX_NAMED_IN_SUMMARY = 3;

/** One line for the person, who sees a refusal in red and need do nothing about it. */
export function summarizeGate({ missing, findings }: GateResult): string {
  const others = findings.filter(({ rule }) => rule !== 'plan-section');
  const lacking = missing.length > MAX_NAMED_IN_SUMMARY ? `${missing.length} sections` : missing.join(', ');
  const faults = [...(lacking ? [`it lacks ${lacking}`] : []), ...others.map(({ message }) => message)];
  const more = faults.length > 1 ? ` (and ${faults.length - 1} more)` : '';
  return `Armature sent the plan back to be revised: ${clip(oneLine(faults[0] ?? ''), 100)}${more}.`;
}

/** One message with all that is wrong and a skeleton to paste. */
export function describeGate(
  ws: Workspace,
  { profile, findings, skeleton: paste }: GateResult,
  limit = findings.length,
): string {
  const lines = findings
    .slice(0, limit)
    .map(
      ({ rule, severity, message, fix }) =>
        `- ${message}${severity === 'warning' ? ' (optional)' : ''}${rule === 'plan-section' ? '' : `. ${fix}`}`,
    );
  const skip = ws.config.plan_skip
    ? ' For a trivial change, `<!-- skip-plan-sections -->` skips the check, and the person is told.'
    : ' Skipping is switched off here.';
  return [
    `Armature: the plan does not pass the "${profile}" section gate.`,
    ...lines,
    ...(findings.length > limit ? [`- and ${findings.length - limit} more, which \`arm plan check FILE\` lists`] : []),
    ...(paste ? ['', 'Add these, with real content in place of each comment:', '', paste] : []),
    '',
    `The person picks the profile with \`arm init --plan-gate full|light|off\`, or \`plan_gate\` in ${CONFIG}.${skip}`,
  ].join('\n');
}
