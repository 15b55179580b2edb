import type { Caveat } from '../../diff/caveat.ts';
import type { Finding } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { issueBody, readCaveats } from '../../issues/actions/show.ts';
import { verifySources } from '../../issues/actions/sources.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { commandsOf, type Issue, idKey, isDelivered, isVague } from '../../issues/model/issue.ts';
import { getIssue, isContainer, treeOf } from '../../issues/model/issue-index.ts';
import { citationFix, lacksCitation } from '../../issues/rules/at-rest.ts';
import { overlapFindings } from '../../issues/rules/planning-advice.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { diagnose } from '../../setup/doctor/diagnose.ts';

export interface AuditCheck {
  name: string;
  passed: boolean;
  findings: Finding[];
}

export interface Audit {
  id: string;
  passed: boolean;
  checks: AuditCheck[];
  /** Criteria in words, beside the outcome: no program can judge these. */
  review: { id: string; outcome?: string; acceptance: string[] }[];
  /** Each with the ID of its issue. They fail no check. */
  caveats: (Caveat & { id: string })[];
}

const error = (rule: string, file: string, message: string, fix: string): Finding => ({
  severity: 'error',
  rule,
  file,
  line: 1,
  message,
  fix,
});

function outcomeFindings(ws: Workspace, issue: Issue): Finding[] {
  const { id, status, outcome, forced, file } = issue;
  if (!isDelivered(issue)) return [error('outcome', file, `${id} is ${status}`, 'Finish or cancel it.')];
  const unproven = commandsOf(issue).filter((command) => !issue.verified?.includes(command));
  const open = issueBody(ws, issue)
    .boxes.filter((box) => !box.ticked)
    .map((box) => box.text);
  const faults = [
    (!outcome || isVague(outcome)) && 'has no concrete outcome',
    forced && `was forced past the gate (${forced})`,
    unproven.length && `never passed: ${some(unproven)}`,
    open.length && `has open checkboxes: ${some(open)}`,
  ];
  const fix = `Reopen it with \`arm reopen ${id}\`, and finish it through the gate.`;
  return faults.flatMap((fault) => (fault ? error('outcome', file, `${id} ${fault}`, fix) : []));
}

/** Five checks on one story's tree. What is wrong elsewhere, or with this clone's set-up, does not count. */
export function auditStory(ws: Workspace, id: string): Audit {
  const tracker = readTracker(ws);
  const { store } = tracker;
  const story = getIssue(store, id);
  const tree = treeOf(store, story).filter((issue) => issue.status !== 'cancelled');
  const leaves = tree.filter((issue) => !isContainer(store, issue));
  const ids = new Set(tree.map((issue) => idKey(issue.id)));
  const broken = store.broken.filter(({ parent = '' }) => ids.has(idKey(parent)));
  const files = new Set([...tree.map(({ file }) => file), ...broken.map(({ finding }) => finding.file)]);
  const health = diagnose(ws, { clients: [], extraChecks: [] }, tracker).filter(
    ({ file, rule }) => files.has(file) && rule !== 'uncited',
  );
  const stale = verifySources(ws, store).filter(
    ({ status, cited_by }) => status !== 'OK' && cited_by.some((each) => ids.has(idKey(each))),
  );
  const found: Record<string, Finding[]> = {
    citations: [
      ...tree
        .filter((issue) => lacksCitation(tracker, issue))
        .map((issue) => error('uncited', issue.file, `uncited node: ${issue.id}`, citationFix(tracker, [issue.id]))),
      ...health.filter(({ rule }) => rule === 'unknown-source'),
    ],
    'source freshness': stale.map((source) =>
      error('stale-source', source.file, `source ${source.id} is ${source.status}`, source.fix ?? ''),
    ),
    outcomes: leaves.flatMap((issue) => outcomeFindings(ws, issue)),
    'scope overlap': overlapFindings(ws, tracker, leaves),
    doctor: health.filter(({ rule }) => rule !== 'unknown-source'),
  };
  const checks = Object.entries(found).map(([name, findings]) => ({ name, passed: !findings.length, findings }));
  const review = leaves.filter(isDelivered).map((issue) => ({
    id: issue.id,
    outcome: issue.outcome,
    acceptance: issue.acceptance.filter((each) => typeof each === 'string'),
  }));
  return {
    id: story.id,
    passed: checks.every(({ passed }) => passed),
    checks,
    review: review.filter(({ acceptance }) => acceptance.length),
    caveats: tree.flatMap((issue) => readCaveats(ws, issue).map((caveat) => ({ id: issue.id, ...caveat }))),
  };
}
