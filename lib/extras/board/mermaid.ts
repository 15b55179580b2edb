import { clip, oneLine } from '../../files/format.ts';
import { type Issue, isFinished } from '../../issues/model/issue.ts';
import { findIssue, type Store } from '../../issues/model/issue-index.ts';

/** Anything that could be syntax becomes a character code, and nodes are named by number. */
const label = (text: string): string =>
  text.replace(/[^\p{L}\p{N} ,.'/_-]/gu, (character) => `#${character.codePointAt(0)};`);

function style(issue: Issue): string {
  if (isFinished(issue)) return ':::finished';
  if (issue.status === 'in-progress') return ':::active';
  return issue.status === 'blocked' ? ':::blocked' : '';
}

/** Arrows go from a blocker to what waits for it, and dotted lines from a parent to its children. */
export function mermaid(store: Store, issues: Issue[]): string {
  const names = new Map(issues.map((issue, at) => [issue, `n${at}`]));
  const edge = (from: string | undefined, arrow: string, to: Issue): string[] => {
    const source = findIssue(store, from);
    return source && names.has(source) ? [`${names.get(source)} ${arrow} ${names.get(to)}`] : [];
  };

  return [
    'flowchart LR',
    ...issues.map(
      (issue) => `${names.get(issue)}["${label(issue.id)}: ${label(clip(oneLine(issue.title), 60))}"]${style(issue)}`,
    ),
    ...issues.flatMap((issue) => [
      ...edge(issue.parent, '-.-', issue),
      ...issue.blocked_by.flatMap((id) => edge(id, '-->', issue)),
    ]),
    'classDef finished fill:#d7f0df,color:#14301e',
    'classDef active fill:#dbe7ff,color:#12264d',
    'classDef blocked fill:#ffdedb,color:#4d1510',
  ].join('\n  ');
}
