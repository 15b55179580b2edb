import { leadingStatus, STATUS_NAME } from '../../model/status-words.ts';
import { type Candidates, isInside } from './mentions.ts';

const COUNTS = ['one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine', 'ten'];

/** The start of `All 3 phases are done` or `- Done: both phases have shipped` */
const ALL_PHASES =
  /^[^\p{L}[]*(?:(?:status|done|completed?)[*_]*:[^\p{L}]*)?(?:both|all(?: (\w+))?) (?:phases|steps|stages) (?:(?:are|have|been|now) )*/iu;

const REPORT_HEADING = new RegExp(`^(?:(?:current |overall )?(?:${STATUS_NAME}|progress)|current phase)$`, 'iu');

function reportsAllDone(line: string, phases: number): boolean {
  const [lead, count] = ALL_PHASES.exec(line) ?? [];
  if (!lead || leadingStatus(line.slice(lead.length))?.says !== 'complete') return false;
  if (/\bboth /i.test(lead)) return phases === 2;
  return count === undefined || [String(phases), COUNTS[phases - 1], 'the'].includes(count.toLowerCase());
}

/** Whether the plan reports every phase as done. Under another heading, such as its goal, that is only a wish. */
export function saysAllDone({ lines, headings }: Candidates, phases: number): boolean {
  const reports = headings.filter(({ title }) => REPORT_HEADING.test(title));
  const isReport = (start: number): boolean =>
    start < (headings[0]?.start ?? 0) || isInside({ start, end: start + 1 }, reports);
  return lines.some((line, index) => reportsAllDone(line, phases) && isReport(index));
}
