// The public API. What is exported here keeps working in every later release.

import { type Finding, findingsOf } from './files/errors.ts';
import {
  type Claimed,
  type ClaimOptions,
  claimNext as claimFirst,
  claim as claimIssue,
} from './issues/actions/claim.ts';
import { createIssue as create, issueFile, type NewIssue } from './issues/actions/create.ts';
import { buildChange } from './issues/actions/propose-change.ts';
import { type IssueDetail, issueDetail } from './issues/actions/show.ts';
import { validateStore } from './issues/actions/validate.ts';
import { readyQueue, remainingWork } from './issues/claims/ready-queue.ts';
import { readTracker } from './issues/claims/tracker.ts';
import type { Issue } from './issues/model/issue.ts';
import { type Filter, findIssue, listIssues } from './issues/model/issue-index.ts';
import { judge } from './issues/rules/judge.ts';
import { loadStore } from './issues/store/load-issues.ts';
import { storeTextIfReadable } from './issues/store/store-files.ts';
import type { Workspace } from './issues/store/workspace.ts';

export { ArmError, type ErrorCode, type Finding } from './files/errors.ts';
export { type Amendment, amend } from './issues/actions/amend.ts';
export type { Claimed, ClaimOptions } from './issues/actions/claim.ts';
export type { NewIssue } from './issues/actions/create.ts';
export { heartbeat } from './issues/actions/heartbeat.ts';
export { link, unlink } from './issues/actions/link.ts';
export { addNote } from './issues/actions/note.ts';
export { release } from './issues/actions/release.ts';
export type { IssueDetail } from './issues/actions/show.ts';
export { tick } from './issues/actions/tick.ts';
export { type TransitionOptions, transition } from './issues/actions/transition.ts';
export { type Verification, type VerifyOptions, verify } from './issues/actions/verify.ts';
export type { Criterion, Issue, IssueType, Priority, Status } from './issues/model/issue.ts';
export type { Filter } from './issues/model/issue-index.ts';
export { type OpenOptions, openWorkspace, type Workspace } from './issues/store/workspace.ts';

/** A leaf without its contract becomes a draft; `missing` names what it lacks. */
export function createIssue(ws: Workspace, input: NewIssue): { issue: Issue; missing: string[] } {
  return create(ws, input);
}

export function list(ws: Workspace, filter?: Filter): Issue[] {
  return listIssues(loadStore(ws.dirs), filter);
}

export function show(ws: Workspace, id: string): IssueDetail {
  return issueDetail(ws, readTracker(ws), id);
}

/** The issues that can be claimed now, best first. */
export function ready(ws: Workspace, options: { parent?: string } = {}): Issue[] {
  const tracker = readTracker(ws);
  return readyQueue(tracker, remainingWork(tracker, options.parent));
}

export function claim(ws: Workspace, id: string, options?: ClaimOptions): Claimed {
  return claimIssue(ws, id, options);
}

export function claimNext(ws: Workspace, options?: ClaimOptions & { parent?: string }): Claimed {
  return claimFirst(ws, options);
}

export function validate(ws: Workspace): Finding[] {
  return validateStore(ws);
}

/** What the rules would say if the caller wrote this text to an issue's file. Nothing is written. */
export function checkEdit(ws: Workspace, id: string, text: string): Finding[] {
  const tracker = readTracker(ws);
  const file = findIssue(tracker.store, id)?.file ?? issueFile(id);
  return findingsOf(() =>
    judge(
      buildChange(ws, tracker, { file, current: storeTextIfReadable(ws.dirs, file), text, permit: { byEdit: true } }),
    ),
  );
}
