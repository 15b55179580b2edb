import { clip, oneLine, timestamp } from '../../../files/format.ts';
import { verbatim } from '../../../files/verbatim.ts';
import { readGoals } from '../../../issues/actions/goals.ts';
import { writeStoreFile } from '../../../issues/actions/write-change.ts';
import { STORE } from '../../../issues/store/dirs.ts';
import { storeTextIfReadable } from '../../../issues/store/store-files.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';
import { portableText } from '../portable-text.ts';
import type { RunSummary } from '../summary.ts';
import type { GoState } from './state.ts';
import { type CycleCounts, judgeCycles } from './verdict.ts';

const MOST_LEFT = 50;

function section(title: string, lines: string[]): string[] {
  if (!lines.length) return [];
  return [`## ${title}`, verbatim(lines.map((line) => `- ${clip(oneLine(line), 500)}`)).join('\n')];
}

function cycleTable(history: CycleCounts[]): string {
  const head = '| cycle | problems before | started | merged | problems after | tasks left |';
  const rows = history.map(
    ({ before, problems, started, merged, remaining }, at) =>
      `| ${at + 1} | ${before} | ${started} | ${merged} | ${problems} | ${remaining} |`,
  );
  return verbatim([head, '|---|---|---|---|---|---|', ...rows]).join('\n');
}

function reportText(ws: Workspace, { history, cost }: GoState, runs: RunSummary[]): string {
  const { verdict, reason } = judgeCycles(history);
  const work = runs
    .flatMap(({ issues }) => issues)
    .map((job) => [job.id, job.status, portableText(ws, job.reason ?? '', job.worktree)].filter(Boolean).join(': '));
  const left = (runs.at(-1)?.left ?? [])
    .slice(0, MOST_LEFT)
    .map((issue) => `${issue.id}: ${portableText(ws, issue.reason)}`);
  const spent = cost ? ` Cost: $${cost.toFixed(2)}.` : '';
  return [
    `# ${verdict} after cycle ${history.length}`,
    `${reason}.${spent}`,
    ...section('Goals', readGoals(ws.dirs)),
    cycleTable(history),
    ...section('Not solved', history.at(-1)?.shortcuts ?? []),
    ...section('Work', work),
    ...section('Left', left),
  ].join('\n\n');
}

/** Returns the report's file. */
export function writeReport(ws: Workspace, state: GoState, runs: RunSummary[]): string {
  const time = timestamp(ws.now()).replaceAll(':', '');
  const cycle = String(state.history.length).padStart(3, '0');
  const file = `${STORE}/reports/${time}-cycle-${cycle}.md`;
  writeStoreFile(ws, file, storeTextIfReadable(ws.dirs, file), `${reportText(ws, state, runs)}\n`);
  return file;
}
