// What a person reads when a run has ended.

import type { Result } from '../../../cli/command.ts';
import { caveatLine } from '../../../cli/present.ts';
import { inBrief } from '../../../diff/caveat.ts';
import { clip, count, oneLine } from '../../../files/format.ts';
import type { RunSummary } from '../summary.ts';

const MOST_LEFT = 20;

function section(title: string, lines: string[]): string[] {
  return lines.length ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];
}

function outcomeLines({
  id,
  status,
  commit,
  outcome,
  reason = '',
  worktree,
  logs,
}: RunSummary['issues'][number]): string[] {
  if (commit) return [`${id} ${status} ${commit.slice(0, 7)}${outcome ? `: ${clip(oneLine(outcome), 400)}` : ''}`];
  const lines = [`${id} ${status}: ${clip(oneLine(reason), 400)}`];
  if (worktree) lines.push(`  kept in ${worktree}`);
  if (logs.length) lines.push(`  log: ${logs.at(-1)}`);
  return lines;
}

function totalsLine({ retries, cost, tokens, check }: RunSummary): string {
  const spent = cost ? `$${cost.toFixed(4)}` : 'not reported';
  return `Retries: ${retries}. Cost: ${spent}${tokens ? `, ${tokens} tokens` : ''}. Check: ${check}.`;
}

function leftLines({ left }: RunSummary): string[] {
  const lines = left.slice(0, MOST_LEFT).map(({ id, reason }) => `${id}: ${reason}`);
  return left.length > MOST_LEFT ? [...lines, `and ${left.length - MOST_LEFT} more`] : lines;
}

function nextSteps({ issues, stopped }: RunSummary): string[] {
  const blocked = issues.find(({ status }) => status === 'blocked');
  return [
    ...(blocked ? [`To try again, mend the cause, commit, and reopen: \`arm reopen ${blocked.id}\`.`] : []),
    ...(stopped ? [`It ended early: ${stopped}. \`arm resume\` goes on.`] : []),
  ];
}

export function summaryResult(summary: RunSummary): Result {
  const { issues, target } = summary;
  const merged = issues.filter(({ status }) => status === 'merged').length;
  const caveats = issues.flatMap(({ id, caveats }) => inBrief(caveats).map((caveat) => `${id} ${caveatLine(caveat)}`));
  const changes = issues.flatMap(({ id, contract_changes }) =>
    contract_changes.map((line) => `${id}: ${oneLine(line)}`),
  );
  const questions = issues.flatMap(({ id, question }) => (question ? `${id}: ${oneLine(question)}` : []));
  const denials = issues.flatMap(({ id, denied }) => denied.map((call) => `${id}: ${oneLine(call)}`));
  const lines = [
    issues.length ? `Merged ${merged} of ${count(issues.length, 'issue')} into ${target}.` : 'Nothing was started.',
    ...issues.flatMap(outcomeLines).map((line) => `  ${line}`),
    ...section('Caveats', caveats),
    ...section('Widened scopes and other changed contracts', changes),
    ...section('Denied to workers (--allow or `worker_allow` permits a command)', denials),
    ...section('Open questions', questions),
    ...section('Left', leftLines(summary)),
    ...(issues.length ? [totalsLine(summary)] : []),
    ...nextSteps(summary),
  ];
  return { json: summary, text: lines.join('\n'), exit: summary.ok ? 0 : 1 };
}
