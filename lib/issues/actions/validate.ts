import type { Finding } from '../../files/errors.ts';
import { keyLine } from '../../files/frontmatter.ts';
import { disputeOf } from '../claims/lease.ts';
import { readTracker, type Tracker } from '../claims/tracker.ts';
import { findCycles } from '../model/graph.ts';
import type { Issue } from '../model/issue.ts';
import { unreadFiles } from '../model/issue-index.ts';
import { cycleProblem, ISSUE_RULES, isCited, RECORD_RULES } from '../rules/at-rest.ts';
import { qualityFindings } from '../rules/planning-advice.ts';
import { applyRules } from '../rules/rule.ts';
import { readConfigText, unknownSettings } from '../store/config.ts';
import { loadRecords } from '../store/record-files.ts';
import { SOURCES } from '../store/source-files.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { DECISIONS, decisionConflicts } from './decisions.ts';
import { WORKSTREAMS } from './workstreams.ts';

export function cycleFindings(tracker: Tracker, textOf: (issue: Issue) => string): Finding[] {
  return findCycles(tracker.store).flatMap((cycle) => {
    const { key = '', message, fix } = cycleProblem(cycle);
    const [first] = cycle;
    return first
      ? { severity: 'error', rule: 'cycle', file: first.file, line: keyLine(textOf(first), key), message, fix }
      : [];
  });
}

/** Everything that `arm validate` says of the store. Errors come first. */
export function validateStore(ws: Workspace, tracker = readTracker(ws)): Finding[] {
  return [...storeFindings(ws, tracker), ...qualityFindings(ws, tracker)];
}

export function coverage(tracker: Tracker): { cited: number; total: number } {
  const issues = tracker.store.issues.filter((issue) => issue.status !== 'cancelled');
  return { cited: issues.filter((issue) => isCited(tracker, issue)).length, total: issues.length };
}

/** The rules over the files at rest, without the advice on planning. */
export function storeFindings(ws: Workspace, tracker: Tracker): Finding[] {
  const { dirs } = ws;
  const textOf = (issue: Issue): string => storeTextIfReadable(dirs, issue.file) ?? '';
  const rules = [...ISSUE_RULES, ...RECORD_RULES];
  const ofIssue = (issue: Issue): Finding[] => applyRules(rules, [issue, tracker], issue.file, () => textOf(issue));
  return errorsFirst([
    ...unreadFiles(tracker.store),
    ...tracker.store.issues.flatMap(ofIssue),
    ...cycleFindings(tracker, textOf),
    ...[...tracker.claims.values()].flatMap((claim) => disputeOf(claim) ?? []),
    ...loadRecords(dirs, DECISIONS).findings,
    ...decisionConflicts(dirs).map(({ file, message, command }): Finding => {
      const fix = `Settle it with \`${command}\`, which supersedes them all.`;
      return { severity: 'warning', rule: 'rival-decisions', file, line: 1, message, fix };
    }),
    ...loadRecords(dirs, SOURCES).findings,
    ...loadRecords(dirs, WORKSTREAMS).findings,
    ...unknownSettings(readConfigText(dirs)),
  ]);
}

export function errorsFirst(findings: Finding[]): Finding[] {
  return [...findings.filter((f) => f.severity === 'error'), ...findings.filter((f) => f.severity !== 'error')];
}
