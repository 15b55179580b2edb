// The public API. What is exported here keeps working in every later release.

import { type Finding, findingsOf } from './files/errors.ts';
import { amend as amendIssue } from './issues/actions/amend.ts';
import {
  type Claimed,
  type ClaimOptions,
  claimNext as claimFirst,
  claim as claimIssue,
} from './issues/actions/claim.ts';
import { createIssue as create, issueFile, type NewIssue } from './issues/actions/create.ts';
import {
  type Decision,
  type DecisionFilter,
  listDecisions as findDecisions,
  addDecision as recordDecision,
} from './issues/actions/decisions.ts';
import { heartbeat as renewLeases } from './issues/actions/heartbeat.ts';
import { link as linkIssues, unlink as unlinkIssues } from './issues/actions/link.ts';
import { addNote as noteOnIssue } from './issues/actions/note.ts';
import { buildChange } from './issues/actions/propose-change.ts';
import { release as releaseClaim } from './issues/actions/release.ts';
import { type IssueDetail, issueDetail } from './issues/actions/show.ts';
import { tick as tickBox } from './issues/actions/tick.ts';
import { transition as transitionIssue } from './issues/actions/transition.ts';
import { validateStore } from './issues/actions/validate.ts';
import { verify as verifyIssue } from './issues/actions/verify.ts';
import { filteredWork, readyQueue } from './issues/claims/ready-queue.ts';
import { readTracker } from './issues/claims/tracker.ts';
import type { Issue } from './issues/model/issue.ts';
import { type Filter, findIssue, listIssues, type QueueFilter } from './issues/model/issue-index.ts';
import { wholeIssue } from './issues/model/outline.ts';
import { judge } from './issues/rules/judge.ts';
import { loadStore } from './issues/store/load-issues.ts';
import { storeTextIfReadable } from './issues/store/store-files.ts';
import { requireStore, type Workspace } from './issues/store/workspace.ts';
import { requirePlan } from './plans/actions/active.ts';
import { withPlanCheck } from './plans/actions/run-check.ts';
import { advance } from './plans/actions/update.ts';
import { checkPlanText } from './plans/gate/check.ts';
import { type PlanSummary, summarizePlan } from './plans/model/summary.ts';

export { ArmError, type ErrorCode, type Finding } from './files/errors.ts';
export type { Amendment } from './issues/actions/amend.ts';
export type { Claimed, ClaimOptions } from './issues/actions/claim.ts';
export type { NewIssue } from './issues/actions/create.ts';
export type { Decision, DecisionFilter } from './issues/actions/decisions.ts';
export type { IssueDetail } from './issues/actions/show.ts';
export type { TransitionOptions } from './issues/actions/transition.ts';
export type { Verification, VerifyOptions } from './issues/actions/verify.ts';
export type { Criterion, Issue, IssueType, Priority, Status } from './issues/model/issue.ts';
export type { Filter, QueueFilter } from './issues/model/issue-index.ts';
export { type OpenOptions, openWorkspace, type Workspace } from './issues/store/workspace.ts';
export type { PhaseSummary, PlanSummary } from './plans/model/summary.ts';

/** A workspace may have been opened for its plans alone. No action may then start half a store. */
function needingStore<Args extends unknown[], Result>(action: (ws: Workspace, ...args: Args) => Result) {
  return (ws: Workspace, ...args: Args): Result => action(requireStore(ws), ...args);
}

export const amend: typeof amendIssue = needingStore(amendIssue);
export const link: typeof linkIssues = needingStore(linkIssues);
export const unlink: typeof unlinkIssues = needingStore(unlinkIssues);
export const addNote: typeof noteOnIssue = needingStore(noteOnIssue);
export const tick: typeof tickBox = needingStore(tickBox);
export const heartbeat: typeof renewLeases = needingStore(renewLeases);
export const release: typeof releaseClaim = needingStore(releaseClaim);
export const verify: typeof verifyIssue = async (ws, ...args) => verifyIssue(requireStore(ws), ...args);
export const transition: typeof transitionIssue = async (ws, ...args) => transitionIssue(requireStore(ws), ...args);

/** A leaf without its contract becomes a draft; `missing` names what it lacks. */
export function createIssue(ws: Workspace, input: NewIssue): { issue: Issue; missing: string[] } {
  return create(requireStore(ws), input);
}

export function list(ws: Workspace, filter?: Filter): Issue[] {
  return listIssues(loadStore(requireStore(ws).dirs), filter, ws.now());
}

export function show(ws: Workspace, id: string): IssueDetail {
  return issueDetail(ws, readTracker(requireStore(ws)), id);
}

/** The issues that can be claimed now, best first. */
export function ready(ws: Workspace, options: QueueFilter = {}): Issue[] {
  const tracker = readTracker(requireStore(ws));
  return readyQueue(tracker, filteredWork(tracker, options)).map(wholeIssue);
}

export function claim(ws: Workspace, id: string, options?: ClaimOptions): Claimed {
  return claimIssue(requireStore(ws), id, options);
}

export function claimNext(ws: Workspace, options?: ClaimOptions & QueueFilter): Claimed {
  return claimFirst(requireStore(ws), options);
}

export function validate(ws: Workspace): Finding[] {
  return validateStore(requireStore(ws));
}

/** What the rules would say if the caller wrote this text to an issue's file. Nothing is written. */
export function checkEdit(ws: Workspace, id: string, text: string): Finding[] {
  const tracker = readTracker(requireStore(ws));
  const file = findIssue(tracker.store, id)?.file ?? issueFile(id);
  return findingsOf(() =>
    judge(
      buildChange(ws, tracker, { file, current: storeTextIfReadable(ws.dirs, file), text, permit: { byEdit: true } }),
    ),
  );
}

export interface NewDecision {
  topic: string;
  choice: string;
  rationale: string;
  /** Without one, the decision is for the whole project. */
  issue?: string;
}

/** It supersedes the decision in force on the same topic: the issue's, or with no issue the project's. */
export function addDecision(ws: Workspace, { topic, choice, rationale, issue }: NewDecision): Decision {
  return recordDecision(requireStore(ws), { topic, choice, rationale, issue });
}

/** The decisions that no other supersedes. */
export function listDecisions(ws: Workspace, filter?: DecisionFilter): Decision[] {
  return findDecisions(requireStore(ws), filter);
}

/** The active plan, or the one with this ID or path, as `arm plan status --json` gives it. */
export function readPlan(ws: Workspace, path?: string): PlanSummary {
  return summarizePlan(requirePlan(ws, path, ws.cwd));
}

/** What the section gate says of a plan's text. It passes if no finding is an error. */
export function checkPlan(ws: Workspace, text: string, profile?: string): Finding[] {
  return findingsOf(() => checkPlanText(ws, 'plan', text, profile).findings);
}

export interface AdvanceOptions {
  /** A plan's ID or path; the active plan by default. */
  path?: string;
  /** The next action. */
  next?: string;
}

/**
 * Completes the current phase and starts the next. It is refused while the phase has open boxes, and with
 * `plan_check` if the check fails.
 */
export async function advancePlan(ws: Workspace, options: AdvanceOptions = {}): Promise<PlanSummary> {
  const plan = requirePlan(ws, options.path, ws.cwd);
  return summarizePlan(await withPlanCheck(ws, plan, (checked) => advance(checked, plan, options.next)));
}
