import { join } from 'node:path';
import { describeFailure } from '../../checks/run.ts';
import { explain, findingsOf } from '../../files/errors.ts';
import { clip, oneLine, some } from '../../files/format.ts';
import { textOf } from '../../files/text.ts';
import { contentsAt, DELETED } from '../../git/changes.ts';
import { squashOnto } from '../../git/commits.ts';
import { resetTo } from '../../git/index-file.ts';
import { currentBranch } from '../../git/refs.ts';
import { buildChange, type Proposal, withKeys } from '../../issues/actions/propose-change.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { verifyWork } from '../../issues/actions/verify.ts';
import { readDirtyAtClaim } from '../../issues/claims/lease-files.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { changeTime } from '../../issues/evidence/change-times.ts';
import { readWork, type Work } from '../../issues/evidence/read-work.ts';
import { workMessage } from '../../issues/model/commit-message.ts';
import { commandsOf, type Issue, isVague } from '../../issues/model/issue.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { judge } from '../../issues/rules/judge.ts';
import { differs } from '../../issues/rules/rule.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { commitOptions } from './check-commits.ts';
import { findSetupFault } from './failures.ts';
import { asWorker, jobProcessOptions, type RunContext } from './run-context.ts';
import { refreshSetup } from './run-setup.ts';
import type { Job } from './state.ts';
import { pathsToCommit } from './submodule-work.ts';

export type PassedWork = { commit: string; work: Work };
export type Assessment = PassedWork | { failure: string; files: string[] };

/** The worker's last words if they say anything, else the facts. A note may be from any stage, so it is no outcome. */
function outcomeOf(job: Job, issue: Issue, work: Work): string {
  const said = [issue.outcome, job.said?.split(/\n\s*\n/)[0]].find((text) => text && !isVague(text));
  return clip(oneLine(said ?? `${issue.title}: changed ${some(Object.keys(work.delivered)) || 'no file'}`), 400);
}

/** The change that closes the issue. It is judged before the merge, and made after it. */
export function closingProposal(ws: Workspace, job: Job, issue: Issue, work: Work): Proposal {
  return {
    ...withKeys(ws, issue, { status: 'done', outcome: outcomeOf(job, issue, work) }),
    permit: { landed: true },
    work,
  };
}

/** What the steps of one assessment share. `ws` acts as the job's worker. */
interface Subject {
  ws: Workspace;
  tracker: Tracker;
  job: Job;
  issue: Issue;
}

function gateObjections({ ws, tracker, job, issue }: Subject, work: Work, exceptRule?: string): string[] {
  return findingsOf(() => judge(buildChange(ws, tracker, closingProposal(ws, job, issue, work))))
    .filter(({ rule }) => rule !== exceptRule)
    .map(({ rule, message, fix }) => `Refused by [${rule}]: ${message}. ${fix}`);
}

/** `<<<<<<< HEAD` and `>>>>>>> <commit>`, as our own merge leaves them */
const CONFLICT_MARKERS = [/^<{7} HEAD\r?$/m, /^>{7} [0-9a-f]{40}/m];

function hasConflictMarkers(dir: string, file: string): boolean {
  const text = textOf(dir, file);
  return CONFLICT_MARKERS.every((marker) => marker.test(text));
}

/** All that can be said against the work without running a command. */
function faultsBeforeChecks(subject: Subject, work: Work): string[] {
  const { ws, job, issue } = subject;
  if (currentBranch(repoOf(ws, work.dir)) !== taskBranch(job.id))
    return [`The worktree has left its branch. Run \`git switch ${taskBranch(job.id)}\`.`];
  const files = Object.keys(work.delivered);
  const dirtyAtClaim = readDirtyAtClaim(ws.dirs, job.id);
  const isUnchanged = files.every((file) => dirtyAtClaim?.[file] === work.delivered[file]);
  const marked = files.filter((file) => hasConflictMarkers(work.dir, file));
  const dropped = (job.commands ?? []).filter((command) => !commandsOf(issue).includes(command));
  return [
    ...(isUnchanged && !issue.allow?.includes('nothing-changed') ? ['Nothing in the scope was changed.'] : []),
    ...(marked.length ? [`Conflict markers are left in ${some(marked, 20)}.`] : []),
    ...gateObjections(subject, work, 'gate-verify'),
    ...dropped.map((command) => `The criterion \`${command}\` was removed. Put it back, or mark the issue blocked.`),
  ];
}

/** The commands may change files, so the work comes back as they left it. */
async function runCriteria(context: RunContext, subject: Subject, before: Work) {
  const { ws, tracker, job, issue } = subject;
  const { results, work } = await verifyWork(ws, tracker, issue, before, jobProcessOptions(context, job));
  const failures = results.filter(({ passed }) => !passed).map(describeFailure);
  return { work, faults: failures.length || work === before ? failures : gateObjections(subject, work) };
}

/** Makes the work one commit on its base. A hook that formats may commit something other than what was verified. */
async function commitWork(context: RunContext, { ws, job, issue }: Subject, work: Work) {
  const repo = repoOf(ws, work.dir);
  const message = workMessage(ws.config.commit_message, issue, outcomeOf(job, issue, work));
  const paths = pathsToCommit(repo, Object.keys(work.delivered));
  if (!paths.length && work.base) {
    // A task that only verifies has nothing to commit.
    resetTo(repo, work.base);
    return { commit: work.base, changedByHook: false };
  }
  const began = Date.now();
  const commit = await squashOnto(repo, work.base ?? 'HEAD', paths, message, commitOptions(context, job));
  const committed = paths.filter((path) => path in work.delivered);
  const touched = committed.some(
    (path) => work.delivered[path] !== DELETED && changeTime(join(work.dir, path)) >= began - 10,
  );
  const verified = Object.fromEntries(committed.map((path) => [path, work.delivered[path]]));
  return { commit, changedByHook: touched && differs({ ...contentsAt(repo, commit, committed) }, verified) };
}

/** Asks the completion gate about the worktree as it is. If all is well, the work becomes one commit on its base. */
export async function assess(context: RunContext, job: Job, again = false): Promise<Assessment> {
  const setupFailure = await refreshSetup(context, job);
  const ws = asWorker(context, job);
  const tracker = inTransaction(ws, (settled) => settled);
  const subject = { ws, tracker, job, issue: getIssue(tracker.store, job.id) };
  const before = readWork(ws, tracker, subject.issue);
  const fail = (lines: string[]): Assessment => ({ failure: lines.join('\n'), files: Object.keys(before.delivered) });

  const early = faultsBeforeChecks(subject, before);
  if (early.length) return fail(early);
  if (setupFailure) return fail([setupFailure]);
  const { work, faults } = await runCriteria(context, subject, before);
  if (faults.length) return fail(faults);
  try {
    const { commit, changedByHook } = await commitWork(context, subject, work);
    if (!changedByHook) return { work, commit };
  } catch (error) {
    if (findSetupFault(error)) {
      // The work has passed, so a resumed run needs no agent for it.
      job.step = 'merging';
      throw error;
    }
    return fail([explain(error).message]);
  }
  return again ? fail(['A git hook changes the files at every commit.']) : assess(context, job, true);
}
