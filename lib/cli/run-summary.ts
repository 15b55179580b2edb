import { clip, count, oneLine } from '../files/format.ts';
import type { RunSummary } from '../orchestrate/summary.ts';
import type { Result } from './command.ts';
import { caveatLine } from './present.ts';

export function summaryResult(summary: RunSummary): Result {
  const { issues, target, retries, cost, tokens, check, left, stopped } = summary;
  const merged = issues.filter(({ status }) => status === 'merged').length;
  const blocked = issues.find(({ status }) => status === 'blocked');
  const lines = [
    issues.length ? `Merged ${merged} of ${count(issues.length, 'issue')} into ${target}.` : 'Nothing was started.',
    ...issues.map(
      ({ id, status, commit, reason = '', worktree }) =>
        `  ${id} ${status}${commit ? ` ${commit.slice(0, 7)}` : `: ${clip(oneLine(reason), 400)}${worktree ? `\n    kept in ${worktree}` : ''}`}`,
    ),
    ...issues.flatMap(({ id, caveats }) => caveats.map((caveat) => `  ${id} ${caveatLine(caveat)}`)),
    ...issues.flatMap(({ id, contract_changes }) => contract_changes.map((line) => `  ${id}: ${oneLine(line)}`)),
    ...(issues.length
      ? [
          `Retries: ${retries}. Cost: ${cost ? `$${cost.toFixed(4)}` : 'not reported'}${tokens ? `, ${tokens} tokens` : ''}. Check: ${check}.`,
        ]
      : []),
    ...(left.length ? ['Left:', ...left.slice(0, 20).map(({ id, reason }) => `  ${id}: ${reason}`)] : []),
    ...(left.length > 20 ? [`  and ${left.length - 20} more`] : []),
    ...(blocked
      ? [`To try again, mend the cause, commit, and reopen: \`arm transition ${blocked.id} --to open\`.`]
      : []),
    ...(stopped ? [`It ended early: ${stopped}. \`arm resume\` goes on.`] : []),
  ];
  return { json: summary, text: lines.join('\n'), exit: summary.ok ? 0 : 1 };
}
