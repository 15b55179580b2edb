import type { Caveat } from '../../diff/caveat.ts';
import { reading } from '../../files/errors.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { obstacles } from '../claims/ready-queue.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { withWaitingNotes } from '../claims/waiting-notes.ts';
import { caveatsOf } from '../evidence/caveats.ts';
import { specWarnings } from '../evidence/changed-specs.ts';
import { type Body, type LogEntry, readBody } from '../model/body.ts';
import { type Issue, idKey, isDelivered, isFinished } from '../model/issue.ts';
import { childrenOf, getIssue, isContainer, isLeaf, type Store, treeOf } from '../model/issue-index.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { type Decision, decisionsInForce, withSuccessors } from './decisions.ts';
import { issueText } from './propose-change.ts';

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
  caveats: Caveat[];
  children: string[];
  progress?: { finished: number; total: number };
  /** The issues that wait for this one. */
  blocks: string[];
  decisions: Decision[];
  /** Why an unfinished leaf cannot be claimed now. */
  not_ready: string[];
  changed_specs: string[];
  claim?: { worker: string; agent?: string; expires: string; expired: boolean };
}

export function issueBody(ws: Workspace, issue: Issue): Body {
  const body = reading(issue.file, () => readBody(parseDocument(issueText(ws, issue))));
  return { ...body, log: withWaitingNotes(ws.dirs)(issue.file, body.log) };
}

/** An issue's caveats. Its log is parsed only if it may add one. */
export function readCaveats(ws: Workspace, issue: Issue): Caveat[] {
  const needsLog =
    isDelivered(issue) && !issue.caveats && storeTextIfReadable(ws.dirs, issue.file)?.includes(': amended ');
  return caveatsOf(issue, needsLog ? issueBody(ws, issue).log : []);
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
    log: withSuccessors(ws.dirs)(issue.id, log),
    caveats: caveatsOf(issue, log),
    children: childrenOf(store, issue).map((child) => child.id),
    progress: isContainer(store, issue) ? progressOf(store, issue) : undefined,
    blocks: store.outlines.filter((other) => other.blocked_by.some(isThis)).map((other) => other.id),
    decisions: decisionsInForce(ws.dirs).filter((decision) => isThis(decision.issue)),
    not_ready: waiting ? obstacles(tracker, issue).map(({ message }) => message) : [],
    changed_specs: specWarnings(ws, store, issue),
    claim: claim && {
      worker: claim.worker,
      agent: claim.agent,
      expires: new Date(claim.expires).toISOString(),
      expired: !claim.live,
    },
  };
}
