// An audit as GitHub Actions shows it: annotations, and the job's summary.
import type { Annotation } from '../../cli/github.ts';
import { allCaveats, type BranchAudit } from './audit-branch.ts';
import { caveatLine, summaryLine } from './branch-report.ts';
import { failsStrict } from './exceptions.ts';
import { plain, section, withinLimit } from './markdown.ts';

/** GitHub drops a step's whole summary if it is over 1 MiB. */
const SUMMARY_BYTES = 1_000_000;

function annotation(
  level: Annotation['level'],
  title: string,
  message: string,
  place: Pick<Annotation, 'file' | 'line'>,
): Annotation {
  return { level, title, message, file: place.file, line: place.line };
}

export function annotations(audit: BranchAudit): Annotation[] {
  const seriousLevel = audit.strict ? 'error' : 'warning';
  const caveats = allCaveats(audit).map((caveat) =>
    annotation(failsStrict(caveat) ? seriousLevel : 'notice', caveat.kind, caveat.detail, caveat),
  );
  const failures = audit.results
    .filter(({ passed }) => !passed)
    .map(({ command, ending, output }) => annotation('error', 'failed', `${command} (${ending})\n${output}`, {}));
  const dropped = (['cancelled', 'deleted'] as const).flatMap((how) =>
    audit[how].map(({ id, title }) => annotation('notice', how, `${id} ${title}`, {})),
  );
  const unreadable = audit.unreadable.map((each) => annotation('error', each.rule, each.message, each));
  return [...failures, ...unreadable, ...caveats, ...dropped];
}

export function jobSummary(audit: BranchAudit): string {
  const item = (text: string): string => `- ${plain(text)}`;
  const finished = audit.issues.flatMap(({ id, title, outcome, caveats }) => [
    item(`${id} ${title}: ${outcome ?? 'no outcome'}`),
    ...caveats.map((caveat) => `  ${item(caveatLine(caveat))}`),
  ]);
  const results = audit.results.map(({ command, passed, ending }) =>
    item(passed ? `PASS ${command}` : `FAIL ${command} (${ending})`),
  );
  const lines = [
    '## Armature audit',
    '',
    plain(summaryLine(audit)),
    '',
    ...section('### Finished', finished),
    ...section('### Elsewhere in the branch', audit.caveats.map(caveatLine).map(item)),
    ...section(
      '### Cancelled',
      audit.cancelled.map(({ id, title, reason }) => item(`${id} ${title}: ${reason ?? 'no reason'}`)),
    ),
    ...section(
      '### Deleted',
      audit.deleted.map(({ id, title }) => item(`${id} ${title}`)),
    ),
    ...section(
      '### Unreadable',
      audit.unreadable.map(({ file, message }) => item(`${file}: ${message}`)),
    ),
    ...section('### Commands', results),
    '',
  ];
  return withinLimit(lines, SUMMARY_BYTES, 'The log');
}
