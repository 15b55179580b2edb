// The words of `arm audit --since`.
import { excusedLines } from '../../checks/excuse.ts';
import { formatFinding } from '../../files/errors.ts';
import { count, oneLine } from '../../files/format.ts';
import { allCaveats, type BranchAudit } from './audit-branch.ts';
import type { AuditCaveat } from './branch-caveats.ts';
import { failsStrict } from './exceptions.ts';

export function caveatLine({ kind, detail, serious, allowed, accepted }: AuditCaveat): string {
  const weight = allowed ? 'allowed' : accepted ? 'accepted' : 'serious';
  return oneLine(`${kind}${serious ? ` (${weight})` : ''}: ${detail}`);
}

export function summaryLine(audit: BranchAudit): string {
  const serious = new Set(allCaveats(audit).filter(failsStrict).map(caveatLine));
  const failed = audit.results.filter(({ passed }) => !passed);
  const facts = [
    `${count(audit.issues.length, 'issue')} finished`,
    count(serious.size, 'serious caveat'),
    audit.rerun ? `${failed.length} of ${count(audit.results.length, 'command')} failed` : 'no command was run again',
  ];
  return `The branch ${audit.passed ? 'passes' : 'does not pass'} the audit: ${facts.join(', ')}.`;
}

function wayThrough(audit: BranchAudit): string[] {
  if (!audit.strict || !allCaveats(audit).some(failsStrict)) return [];
  return [
    "A reviewer can accept an issue's caveats with --accept ID, or every one with --accept all or the action's label.",
  ];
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
    ...wayThrough(audit),
    summaryLine(audit),
  ].join('\n');
}
