import { reading } from '../../files/errors.ts';
import { clip, oneLine } from '../../files/format.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { obstacles } from '../claims/ready-queue.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Body, type LogEntry, readBody } from '../model/body.ts';
import { type Issue, idKey, isFinished } from '../model/issue.ts';
import { childrenOf, getIssue, isContainer, isLeaf, type Store, treeOf } from '../model/issue-index.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { type Decision, decisionsInForce } from './decisions.ts';
import { issueText } from './write-change.ts';

/** How many of the leaves under a container are finished. */
export function progressOf(store: Store, issue: Issue): { finished: number; total: number } {
  const leaves = treeOf(store, issue).filter((each) => each !== issue && !isContainer(store, each));
  return { finished: leaves.filter(isFinished).length, total: leaves.length };
}

export interface IssueDetail extends Issue {
  /** The markdown under the frontmatter, without the log. */
  body: string;
  checklist: { text: string; done: boolean }[];
  log: LogEntry[];
  children: string[];
  progress?: { finished: number; total: number };
  /** The issues that wait for this one. */
  blocks: string[];
  decisions: Decision[];
  /** Why an unfinished leaf cannot be claimed now. */
  not_ready: string[];
  claim?: { worker: string; agent?: string; expires: string; expired: boolean };
}

export function issueBody(ws: Workspace, issue: Issue): Body {
  return reading(issue.file, () => readBody(parseDocument(issueText(ws, issue))));
}

export function issueDetail(ws: Workspace, tracker: Tracker, id: string): IssueDetail {
  const { store } = tracker;
  const issue = getIssue(store, id);
  const { description, boxes, log } = issueBody(ws, issue);
  const isThis = (other: string | undefined): boolean => idKey(other ?? '') === idKey(issue.id);
  const claim = claimOn(tracker, issue);
  const waiting = isLeaf(store, issue) && !isFinished(issue) && !claim?.live;
  return {
    ...issue,
    body: description,
    checklist: boxes.map(({ text, ticked }) => ({ text, done: ticked })),
    log,
    children: childrenOf(store, issue).map((child) => child.id),
    progress: isContainer(store, issue) ? progressOf(store, issue) : undefined,
    blocks: store.issues.filter((other) => other.blocked_by.some(isThis)).map((other) => other.id),
    decisions: decisionsInForce(ws.dirs).filter((decision) => isThis(decision.issue)),
    not_ready: waiting ? [...obstacles(tracker, issue)].map(({ message }) => message) : [],
    claim: claim && {
      worker: claim.worker,
      agent: claim.agent,
      expires: new Date(claim.expires).toISOString(),
      expired: !claim.live,
    },
  };
}

/** The issues whose file or decisions hold every word, in any case. Title matches come first. */
export function searchIssues(ws: Workspace, store: Store, query: string): { issue: Issue; match: string }[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const holdsAll = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const decided = new Map<string, string>();
  for (const { issue = '', topic, choice, rationale = '' } of decisionsInForce(ws.dirs)) {
    decided.set(idKey(issue), `${decided.get(idKey(issue)) ?? ''}\n${topic}: ${choice} ${rationale}`);
  }
  const hits = store.issues.flatMap((issue) => {
    const text = `${issue.title}\n${storeTextIfReadable(ws.dirs, issue.file)}${decided.get(idKey(issue.id)) ?? ''}`;
    if (!holdsAll(text)) return [];
    const lines = text.split('\n');
    const line = lines.find(holdsAll) ?? lines.find((each) => each.toLowerCase().includes(words[0] ?? ''));
    return { issue, match: clip(oneLine(line ?? ''), 160) };
  });
  return hits.sort((a, b) => Number(holdsAll(b.issue.title)) - Number(holdsAll(a.issue.title)));
}

export interface LogFilter {
  id?: string;
  worker?: string;
  /** In milliseconds since 1970. */
  since?: number;
}

/** Oldest first. */
export function readLog(
  ws: Workspace,
  store: Store,
  { id, worker, since = 0 }: LogFilter = {},
): (LogEntry & { issue: string })[] {
  const byWorker = (entry: LogEntry): boolean =>
    !worker || [entry.worker, entry.worker.split('/')[0], entry.slot].includes(worker);
  return (id === undefined ? store.issues : [getIssue(store, id)])
    .flatMap((issue) => {
      const text = storeTextIfReadable(ws.dirs, issue.file) ?? '';
      const log = /^## +log/im.test(text) ? readBody(parseDocument(text)).log : [];
      return log.map((entry) => ({ issue: issue.id, ...entry }));
    })
    .filter((entry) => byWorker(entry) && Date.parse(entry.time) >= since)
    .sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
}
