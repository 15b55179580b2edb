// The words of `arm audit --since`.
import { excusedLines } from '../../checks/excuse.ts';
import { formatFinding } from '../../files/errors.ts';
import { count, oneLine } from '../../files/format.ts';
import { allCaveats, type BranchAudit } from './audit-branch.ts';
import type { AuditCaveat } from './branch-caveats.ts';

export function caveatLine({ kind, detail, serious, allowed }: AuditCaveat): string {
  const weight = allowed ? ' (allowed)' : ' (serious)';
  return oneLine(`${kind}${serious ? weight : ''}: ${detail}`);
}

export function summaryLine(audit: BranchAudit): string {
  const serious = new Set(
    allCaveats(audit)
      .filter((each) => each.serious && !each.allowed)
      .map(caveatLine),
  );
  const failed = audit.results.filter(({ passed }) => !passed);
  const facts = [
    `${count(audit.issues.length, 'issue')} finished`,
    count(serious.size, 'serious caveat'),
    audit.rerun ? `${failed.length} of ${count(audit.results.length, 'command')} failed` : 'no command was run again',
  ];
  return `The branch ${audit.passed ? 'passes' : 'does not pass'} the audit: ${facts.join(', ')}.`;
}

export function auditText(audit: BranchAudit): string {
  const indented = (caveat: AuditCaveat): string => `  ${caveatLine(caveat)}`;
  return [
    `Since ${audit.since} (${audit.base.slice(0, 7)}):`,
    ...audit.issues.flatMap(({ id, title, outcome, caveats }) => [
      oneLine(`done ${id} ${title}: ${outcome ?? 'no outcome'}`),
      ...caveats.map(indented),
    ]),
    ...audit.cancelled.map(({ id, title, reason }) => oneLine(`cancelled ${id} ${title}: ${reason ?? 'no reason'}`)),
    ...audit.deleted.map(({ id, title }) => oneLine(`deleted ${id} ${title}`)),
    ...(audit.caveats.length ? ['Elsewhere in the branch:', ...audit.caveats.map(indented)] : []),
    ...audit.unreadable.map(formatFinding),
    ...audit.results.flatMap(({ command, passed, ending, output }) => [
      oneLine(passed ? `PASS ${command}` : `FAIL ${command} (${ending})`),
      ...(output ? [output.replace(/^/gm, '  | ')] : []),
    ]),
    ...excusedLines(audit.results),
    summaryLine(audit),
  ].join('\n');
}
