import { type Caveat, caveatText, kindsOf } from '../diff/caveat.ts';
import { type Finding, formatFinding } from '../files/errors.ts';
import { clip, count, oneLine, unicodeEscape } from '../files/format.ts';
import { caveatsOf } from '../issues/evidence/caveats.ts';
import type { Issue } from '../issues/model/issue.ts';
import { type Store, unreadFiles } from '../issues/model/issue-index.ts';
import { readableName } from '../issues/model/readable-name.ts';
import { type Result, wholeNumber } from './command.ts';

export const LIMIT_FLAG = { limit: { value: 'N', help: 'The most rows to show: 50 by default, 0 for all' } } as const;

/** The rows to show, and the warning that says how many are left out: `grep` would eat it on standard output. */
export function bounded<T>(rows: T[], limit: string | undefined): { shown: T[]; rest: string[] } {
  const most = wholeNumber(limit, '--limit', 50) || rows.length;
  return {
    shown: rows.slice(0, most),
    rest: rows.length > most ? [`${rows.length - most} more left out; --limit 0 shows all.`] : [],
  };
}

/** The keys that a program may rely on are there even when empty. */
export function issueJson<T extends Issue>({ problems: _, ...issue }: T): object {
  const { parent = null, dod = null, sources = [], claimed_by = null, outcome = null } = issue;
  const { labels = [], assignee = null, defer = null } = issue;
  return { ...issue, labels, assignee, defer, parent, dod, sources, claimed_by, outcome, caveats: caveatsOf(issue) };
}

export const caveatLine = (caveat: Caveat): string => `caveat ${oneLine(caveatText(caveat))}`;

export function table(rows: string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return rows.map((row) =>
    row
      .map((cell, at) => (at < row.length - 1 ? cell.padEnd(widths[at] ?? 0) : cell))
      .join('  ')
      .trimEnd(),
  );
}

export function issueRow(issue: Issue): string[] {
  const holder =
    issue.status === 'in-progress' && issue.claimed_by ? ` (${readableName(oneLine(issue.claimed_by))})` : '';
  const kinds = kindsOf(caveatsOf(issue));
  const caveats = kinds.length ? ` [${kinds.join(', ')}]` : '';
  return [issue.id, issue.type, issue.status, issue.priority, clip(oneLine(issue.title), 120) + holder + caveats];
}

/** A list never hides a file that it could not read. */
export function brokenWarnings(store: Store): string[] {
  const broken = unreadFiles(store);
  const lines = broken.slice(0, 5).map((finding) => `${finding.file}:${finding.line}: ${finding.message}`);
  return broken.length > 5 ? [...lines, `${broken.length - 5} more files cannot be read; see \`arm validate\``] : lines;
}

export function findingsResult(
  findings: Finding[],
  options: { strict: boolean; limit?: string; json: boolean },
  extra: object = {},
): Result & { text: string } {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const { shown, rest } = bounded(findings, options.limit ?? (options.json ? '0' : undefined));
  const summary = findings.length
    ? `${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}`
    : 'No findings.';
  return {
    json: { findings: shown, ...extra },
    text: [...shown.map(formatFinding), summary].join('\n'),
    warnings: rest,
    exit: errors || (options.strict && findings.length) ? 1 : 0,
  };
}

/** JSON leaves the second block of control characters as it is, and terminals obey those too. */
export function jsonText(value: object): string {
  return JSON.stringify(value, null, 2).replace(/[\u007f-\u009f]/g, unicodeEscape);
}
