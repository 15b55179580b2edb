// Where a status is written in a line, and what it says.
import type { Checkbox } from '../../../files/markdown.ts';
import type { PhaseStatus, StatusMark } from '../../model/plan.ts';
import { boxStatus, leadingStatus, STATUS, STATUS_NAME, SYMBOL, statusMeant } from '../../model/status-words.ts';

/** The start of `- **Status:** complete` */
export const STATUS_LINE = new RegExp(`^[\\s>*_-]*(?:${STATUS_NAME})[*_]*\\s*[:：][*_]*\\s*`, 'iu');
const SET_ASIDE = /skipped|cancell?ed|deferred|⏭/i;

/** What may follow a status at the end of a title: ` (2026-01-05)`, `, 80%` */
const STATUS_SUFFIX = '[*_`]*(?:\\s*[(（][^()]*[)）]|[\\s,:]*[\\d/%-]+)?';
/**
 * A status stands apart from the name. In order: `[x] Name`, `[done] Name`, `Name (done)`, `Name — done`, `Name ✅`.
 * These take milliseconds to compile, so each is tried only on a title that has its `sign`.
 */
const STATUS_IN_TITLE = [
  { sign: '^', source: `^()(\\[ *(?:[xX/~-] *)?\\]|${SYMBOL})` },
  { sign: '^\\s*\\[', source: `^(\\s*\\[)(${STATUS})\\]` },
  {
    sign: '[([（【]',
    source: `(\\s*[*_\`]*[([（【][*_\`]*(?:status: *)?)(${STATUS})(?:[\\s,:]+[\\d/%-]+)?[*_\`]*[)\\]）】][*_\`]*`,
  },
  {
    sign: '\\s[-–|←]|[—→]',
    source: `((?:\\s+(?:[-–—→|←]|->|--)|\\s*[—→])\\s*[*_\`]*(?:status:[*\\s]*)?)(${STATUS})${STATUS_SUFFIX}\\s*$`,
  },
  { sign: SYMBOL, source: `(\\s*[*_]*)((?=${SYMBOL})(?:${STATUS}))${STATUS_SUFFIX}\\s*$` },
].map(({ sign, source }) => ({ sign: new RegExp(sign, 'u'), pattern: new RegExp(source, 'iu') }));

export function plainTitle(text: string): string {
  return text
    .replace(/\*\*|__|`/g, '')
    .replace(/^[^\p{L}\p{N}[(]+/u, '')
    .trim();
}

/** Splits the text at `column` of a line into a title and the statuses written in it. */
export function readTitle(line: string, index: number, column: number): { title: string; marks: StatusMark[] } {
  let text = line.slice(column, column + 1000);
  const marks: StatusMark[] = [];
  for (const { sign, pattern } of STATUS_IN_TITLE) {
    const match = sign.test(text) ? pattern.exec(text) : null;
    const [whole = '', lead = '', written = ''] = match ?? [];
    if (!match) continue;
    const start = column + match.index + lead.length;
    marks.push({
      index,
      start,
      end: start + written.length,
      says: written.startsWith('[') ? boxStatus(written) : statusMeant(written),
      setAside: SET_ASIDE.test(written),
    });
    text = text.slice(0, match.index) + ' '.repeat(whole.length) + text.slice(match.index + whole.length);
  }
  return { title: plainTitle(text), marks };
}

/** The status that starts at `column` of a line. */
export function markAt(line: string, index: number, column: number, limit = line.length): StatusMark {
  const found = leadingStatus(line.slice(column, limit));
  return {
    index,
    start: column + (found?.start ?? 0),
    end: column + (found?.end ?? 0),
    says: found?.says,
    setAside: SET_ASIDE.test(line.slice(column, column + (found?.end ?? 0))),
  };
}

/** A stated status beats checkboxes. Statements that disagree, or are not understood, never make it complete. */
export function phaseStatus(marks: StatusMark[], boxes: Checkbox[]): PhaseStatus {
  const said = new Set(marks.map((mark) => mark.says));
  if (said.has('complete')) return said.size === 1 ? 'complete' : 'in_progress';
  if (said.has('in_progress')) return 'in_progress';
  if (marks.some((mark) => mark.says === 'pending' && mark.end - mark.start !== 3)) return 'pending';
  if (!marks.length && boxes.length && boxes.every((box) => box.ticked)) return 'complete';
  return boxes.some((box) => boxStatus(box.mark) !== 'pending') ? 'in_progress' : 'pending';
}
