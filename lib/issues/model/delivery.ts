// How an issue records the files that it delivered.
import type { Issue } from './issue.ts';

export function deliveryLine(path: string, content: string): string {
  return `${content.slice(0, 12)} ${path}`;
}

export const pathIn = (line: string): string => line.slice(line.indexOf(' ') + 1);

/** The lines of these issues' deliveries, without those for a file that a later issue has delivered again. */
export function latestDeliveries(issues: Pick<Issue, 'delivered' | 'done_at'>[]): Set<string> {
  const lines = issues.flatMap(({ delivered = [], done_at = '' }) => delivered.map((line) => ({ line, done_at })));
  const latest = new Map<string, string>();
  for (const { line, done_at } of lines)
    if (done_at > (latest.get(pathIn(line)) ?? '')) latest.set(pathIn(line), done_at);
  return new Set(
    lines.filter(({ line, done_at }) => done_at >= (latest.get(pathIn(line)) ?? '')).map(({ line }) => line),
  );
}
