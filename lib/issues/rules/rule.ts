import type { Caveat } from '../../diff/caveat.ts';
import type { Finding } from '../../files/errors.ts';
import { type Document, keyLine, parseDocument } from '../../files/frontmatter.ts';
import type { Landing } from '../claims/landed-work.ts';
import type { Tracker } from '../claims/tracker.ts';
import type { Work } from '../evidence/read-work.ts';
import type { Actor } from '../model/actor.ts';
import { type Body, readBody } from '../model/body.ts';
import type { Issue, Problem, Status } from '../model/issue.ts';
import { issueFrom } from '../model/parse-issue.ts';
import { once } from '../store/workspace.ts';

/** One text of an issue's file. */
export interface Version {
  text: string;
  issue: Issue;
  document: Document;
  body(): Body;
}

export function readVersion(text: string, file: string): Version {
  const document = parseDocument(text);
  return { text, document, issue: issueFrom(document, file, text), body: once(() => readBody(document)) };
}

/** What a command may do that an edit may not. Each is recorded in the log. */
export interface Permit {
  /** The reason for skipping the lifecycle and the gate. */
  force?: string;
  /** The contract may change under a claim. */
  amend?: boolean;
  /** It is an edit, which no remote has accepted. */
  byEdit?: boolean;
  /** The orchestrator has merged the work. */
  landed?: boolean;
  /** A claim on an issue that is in progress: one that expired, or a live one that is adopted or taken. */
  takeover?: 'expired' | 'live';
}

/** What the rulebook is asked about, whichever door it came through. */
export interface Change {
  tracker: Tracker;
  actor: Actor;
  /** Undefined for a new file, and for one that could not be read. */
  before?: Version;
  after: Version;
  /** The file was there but could not be read, so there is no earlier status to move from. A new `done` is no repair. */
  repair?: boolean;
  permit: Permit;
  work(): Work;
  /** What the issue would be finished with. */
  caveats(): Caveat[];
  /** Which delivered files have not landed, and which only with changes. */
  landing(): Landing;
}

export interface Rule<Subject extends unknown[]> {
  id: string;
  /** One sentence for the reference. */
  explanation: string;
  check(...subject: Subject): Iterable<Problem & { severity?: Finding['severity'] }>;
  /** The default is `error`. */
  severity?: Finding['severity'];
}

export type IssueRule = Rule<[issue: Issue, tracker: Tracker]>;

export interface ChangeRule extends Rule<[change: Change]> {
  /** `--force` skips it. */
  forceable?: boolean;
  /** It refuses the move itself, so what else the move would have needed is not reported. */
  reportedAlone?: boolean;
  /** It refuses because somebody else holds something, which has an exit code of its own. */
  meansHeld?: boolean;
  /** It is about the outcome, which an orchestrator writes for its worker. */
  judgesOutcome?: boolean;
}

/** Whether a finding is from one of these rules that has the trait. */
export function isFrom(rules: ChangeRule[], trait: keyof ChangeRule, finding: Finding): boolean {
  return rules.some((rule) => rule.id === finding.rule && rule[trait] === true);
}

/** Runs rules. The file's text is read once, and only if there is something to place in it. */
export function applyRules<Subject extends unknown[]>(
  rules: Rule<Subject>[],
  subject: Subject,
  file: string,
  read: () => string,
): Finding[] {
  const text = once(read);
  const findings: Finding[] = [];
  for (const rule of rules) {
    for (const { key, line, message, fix, severity = rule.severity ?? 'error' } of rule.check(...subject)) {
      findings.push({ severity, rule: rule.id, file, line: line ?? (key ? keyLine(text(), key) : 1), message, fix });
    }
  }
  return findings;
}

/** A new file moves as if from `open`. */
export function statusBefore({ before, after, repair }: Change): Status {
  return before?.issue.status ?? (repair ? after.issue.status : 'open');
}

export function movesTo(change: Change, status: Status): boolean {
  return change.after.issue.status === status && statusBefore(change) !== status;
}

export function isClaim(change: Change): boolean {
  return movesTo(change, 'in-progress') || change.permit.takeover !== undefined;
}

export const differs = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
