import { clip, oneLine } from '../../files/format.ts';
import { type Issue, idKey } from '../model/issue.ts';
import type { Store } from '../model/issue-index.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { decisionHistory, decisionText, supersededMark } from './decisions.ts';

const wordsOf = (query: string): string[] => query.toLowerCase().split(/\s+/).filter(Boolean);

/** Whether a text has every word of the query, in any case. */
export function matcher(query: string): (text: string) => boolean {
  const words = wordsOf(query);
  return (text) => words.every((word) => text.toLowerCase().includes(word));
}

/** The issues whose file or decisions have every word. Title matches come first. */
export function searchIssues(ws: Workspace, store: Store, query: string): { issue: Issue; match: string }[] {
  const words = wordsOf(query);
  const containsAll = matcher(query);
  const decided = new Map<string, string>();
  for (const { decision, successor } of decisionHistory(ws.dirs)) {
    const key = idKey(decision.issue ?? '');
    decided.set(
      key,
      `${decided.get(key) ?? ''}decided ${supersededMark(successor)}${oneLine(decisionText(decision))}\n`,
    );
  }
  const hits = store.issues.flatMap((issue) => {
    // The decisions come before the file, whose log does not say which of them are superseded.
    const text = `${issue.title}\n${decided.get(idKey(issue.id)) ?? ''}${storeTextIfReadable(ws.dirs, issue.file)}`;
    if (!containsAll(text)) return [];
    const lines = text.split('\n');
    const line = lines.find(containsAll) ?? lines.find((each) => each.toLowerCase().includes(words[0] ?? ''));
    return { issue, match: clip(oneLine(line ?? ''), 160) };
  });
  return hits.sort((a, b) => Number(containsAll(b.issue.title)) - Number(containsAll(a.issue.title)));
}
