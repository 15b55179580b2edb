import { clip, oneLine } from '../../files/format.ts';
import { type Issue, idKey } from '../model/issue.ts';
import type { Store } from '../model/issue-index.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { decisionsInForce } from './decisions.ts';

/** The issues whose file or decisions hold every word, in any case. Title matches come first. */
export function searchIssues(ws: Workspace, store: Store, query: string): { issue: Issue; match: string }[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const containsAll = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const decided = new Map<string, string>();
  for (const { issue = '', topic, choice, rationale = '' } of decisionsInForce(ws.dirs)) {
    decided.set(idKey(issue), `${decided.get(idKey(issue)) ?? ''}\n${topic}: ${choice} ${rationale}`);
  }
  const hits = store.issues.flatMap((issue) => {
    const text = `${issue.title}\n${storeTextIfReadable(ws.dirs, issue.file)}${decided.get(idKey(issue.id)) ?? ''}`;
    if (!containsAll(text)) return [];
    const lines = text.split('\n');
    const line = lines.find(containsAll) ?? lines.find((each) => each.toLowerCase().includes(words[0] ?? ''));
    return { issue, match: clip(oneLine(line ?? ''), 160) };
  });
  return hits.sort((a, b) => Number(containsAll(b.issue.title)) - Number(containsAll(a.issue.title)));
}
