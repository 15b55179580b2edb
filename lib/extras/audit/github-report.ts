// An audit as GitHub Actions shows it: annotations, and the job's summary.
import { oneLine } from '../../files/format.ts';
import { allCaveats, type BranchAudit } from './audit-branch.ts';
import { caveatLine, summaryLine } from './branch-report.ts';

const percent = (character: string): string => encodeURIComponent(character);
const escapeMessage = (text: string): string => text.replace(/[%\r\n]/g, percent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, percent);

/** The runner obeys a line of output that starts with `::`, or that holds `##[`. */
export function withoutRunnerCommands(text: string): string {
  return text.replace(/^(\s*):(?=:)/gm, '$1: ').replaceAll('##[', '## [');
}

function annotation(level: string, title: string, message: string, place: { file?: string; line?: number }): string {
  const properties = Object.entries({ file: place.file, line: place.line, title })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${escapeProperty(String(value))}`);
  return `::${level} ${properties.join(',')}::${escapeMessage(message)}`;
}

export function annotations(audit: BranchAudit): string[] {
  const seriousLevel = audit.strict ? 'error' : 'warning';
  const caveats = allCaveats(audit).map((caveat) =>
    annotation(caveat.serious && !caveat.allowed ? seriousLevel : 'notice', caveat.kind, caveat.detail, caveat),
  );
  const failures = audit.results
    .filter(({ passed }) => !passed)
    .map(({ command, ending, output }) => annotation('error', 'failed', `${command} (${ending})\n${output}`, {}));
  const dropped = (['cancelled', 'deleted'] as const).flatMap((how) =>
    audit[how].map(({ id, title }) => annotation('notice', how, `${id} ${title}`, {})),
  );
  const unreadable = audit.unreadable.map((each) => annotation('error', each.rule, each.message, each));
  return [...new Set([...failures, ...unreadable, ...caveats, ...dropped])];
}

/** Users' text stays text: no link, image, HTML or table comes of it. */
const plain = (text: string): string => oneLine(text).replace(/[\\`*_[\]<>|&~#!$]/g, '\\$&');

export function jobSummary(audit: BranchAudit): string {
  const item = (text: string): string => `- ${plain(text)}`;
  const section = (heading: string, items: string[]): string[] =>
    items.length ? [`### ${heading}`, '', ...items, ''] : [];
  const finished = audit.issues.flatMap(({ id, title, outcome, caveats }) => [
    item(`${id} ${title}: ${outcome ?? 'no outcome'}`),
    ...caveats.map((caveat) => `  ${item(caveatLine(caveat))}`),
  ]);
  const results = audit.results.map(({ command, passed, ending }) =>
    item(passed ? `PASS ${command}` : `FAIL ${command} (${ending})`),
  );
  return [
    '## Armature audit',
    '',
    plain(summaryLine(audit)),
    '',
    ...section('Finished', finished),
    ...section('Elsewhere in the branch', audit.caveats.map(caveatLine).map(item)),
    ...section(
      'Cancelled',
      audit.cancelled.map(({ id, title, reason }) => item(`${id} ${title}: ${reason ?? 'no reason'}`)),
    ),
    ...section(
      'Deleted',
      audit.deleted.map(({ id, title }) => item(`${id} ${title}`)),
    ),
    ...section(
      'Unreadable',
      audit.unreadable.map(({ file, message }) => item(`${file}: ${message}`)),
    ),
    ...section('Commands', results),
    '',
  ].join('\n');
}
