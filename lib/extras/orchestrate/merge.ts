import { existsSync } from 'node:fs';
import { explain } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { withLongLock } from '../../files/lock.ts';
import { fastForward, mergeUncommitted } from '../../git/commits.ts';
import { containsCommit } from '../../git/landing.ts';
import { currentBranch, isAncestor, resolveCommit } from '../../git/refs.ts';
import { deleteBranch, hasIgnoredFiles, removeIfSaved } from '../../git/worktrees.ts';
import { ownClaims } from '../../issues/actions/own-claims.ts';
import { syncIfPossible } from '../../issues/actions/sync.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { setBoxes } from '../../issues/actions/tick-boxes.ts';
import { inSharedTransaction, inTransaction } from '../../issues/actions/transaction.ts';
import { changeStatusLocked } from '../../issues/actions/transition.ts';
import { judgeAndWrite } from '../../issues/actions/write-change.ts';
import { changesText, findLanding } from '../../issues/claims/landed-work.ts';
import { readWork, type Work } from '../../issues/evidence/read-work.ts';
import { storeMessage } from '../../issues/model/commit-message.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { runPath } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { isDual, isShared } from '../../issues/store/store-mode.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { commitDirectEdits } from '../../issues/team/auto-commit.ts';
import { type Assessment, assess, closingProposal, type PassedWork } from './assess.ts';
import { commitIssues, isStatusPageCommitted } from './commit-store.ts';
import { requireUnmoved } from './moved-checkout.ts';
import { setBase, tipOf } from './prepare-checkouts.ts';
import { asWorker, type RunContext, updateJob } from './run-context.ts';
import { refreshSetup, reportStaleCheckout } from './run-setup.ts';
import type { Job } from './state.ts';
import { writeStatusPage } from './status.ts';
import { saveSubmoduleCommits } from './submodule-work.ts';
import { looseLists, withListsAsCommitted, withTicks } from './task-lists.ts';

/** One merge at a time, across every orchestrator of the clone. */
export function inMergeQueue<T>({ dirs }: Workspace, work: () => T | Promise<T>): Promise<T> {
  return withLongLock(runPath(dirs, 'merge.lock'), work);
}

/** Refreshes the status page and commits these issues, if the store lives on the target. It needs the merge queue. */
export function recordProgress(
  { ws, run, report }: Pick<RunContext, 'ws' | 'report'> & { run: Pick<RunContext['run'], 'target'> },
  ids: string[],
  message: string,
): void {
  try {
    const isOnTarget = !isDual(ws.dirs) && currentBranch(repoOf(ws, ws.dirs.root)) === run.target;
    // On another branch, a committed page would be left as a change for the person to commit.
    if (isOnTarget || isDual(ws.dirs) || !isStatusPageCommitted(ws)) writeStatusPage(ws);
    if (isOnTarget) commitIssues(ws, ids, storeMessage(message));
    commitDirectEdits(ws);
    const unsent = syncIfPossible(ws);
    if (unsent) report(undefined, unsent);
  } catch (error) {
    report(undefined, `The store was not committed: ${explain(error).message}`);
  }
}

/** Removes the job's worktree and branch, or says what in it would be lost. */
function removeJobWorktree(ws: Workspace, { id, dir, commit, inherited, litter }: Job): string | undefined {
  const repo = repoOf(ws, ws.dirs.root);
  const branch = taskBranch(id);
  const tip = resolveCommit(repo, `refs/heads/${branch}`);
  if (tip && tip !== commit && !(commit && isAncestor(repo, tip, commit))) return 'commits that were not merged';
  if (dir && existsSync(dir)) {
    if (inherited && hasIgnoredFiles(repoOf(ws, dir))) return 'ignored files from before this run';
    const unsaved = removeIfSaved(repo, dir, litter);
    if (unsaved) return unsaved;
  }
  if (tip) deleteBranch(repo, branch);
  return undefined;
}

/** The steps after the target has moved. Each is skipped if it was done, so a resumed run can repeat them. */
function closeMergedJob(context: RunContext, job: Job, work?: Work, into = job.commit): void {
  requireUnmoved(context);
  // The merge has happened, so it is recorded whatever the remote says, and goes out with the next sync.
  const ws = { ...asWorker(context, job), offline: true };
  const merged = inTransaction(ws, (tracker) => {
    const issue = getIssue(tracker.store, job.id);
    if (issue.status === 'in-progress')
      judgeAndWrite(ws, tracker, closingProposal(ws, job, issue, work ?? readWork(ws, tracker, issue)));
    return changeStatusLocked(ws, tracker, job.id, 'merged', { into });
  });
  setBoxes(ws.dirs.worktree, merged, true, looseLists(context, merged));
  // Where the only edit was a reopening's, the tick has made the list clean again.
  const loose = looseLists(context, merged);
  if (loose.length) context.report(undefined, `${job.id} is ticked in ${some(loose)}, which is yours to commit.`);
  const changes = changesText(findLanding(ws, merged, into));
  if (changes) context.report(undefined, `${job.id} ${changes}`);
  try {
    const kept = removeJobWorktree(ws, job);
    if (kept) context.report(undefined, `${job.dir} is kept, since it holds ${kept}.`);
  } catch (error) {
    context.report(undefined, `${job.dir} or its branch is left over: ${explain(error).message}`);
  }
  job.step = 'merged';
  recordProgress(context, [job.id], `merge ${job.id}`);
  updateJob(context, job, { failure: undefined, dir: undefined });
}

/** Finishes a job whose merge happened before its run ended, even if the target has been rebased since. */
export function closeIfMerged(context: RunContext, job: Job): Promise<boolean> {
  return inMergeQueue(context.ws, () => {
    const repo = repoOf(context.ws);
    const tip = tipOf(context.ws, context.run.target);
    if (!job.commit) return false;
    const isIntact = isAncestor(repo, job.commit, tip);
    if (!isIntact && !containsCommit(repo, tip, job.commit)) return false;
    closeMergedJob(context, job, undefined, isIntact ? job.commit : tip);
    return true;
  });
}

/** Squashes the work onto the target. The target moves only to a commit that passed the gate as it is. */
export function mergeJob(context: RunContext, job: Job, passed: PassedWork): Promise<Assessment> {
  const { ws, run } = context;
  return inMergeQueue(ws, async () => {
    requireUnmoved(context);
    const issue = getIssue(loadStore(ws.dirs), job.id);
    let result = passed;
    for (let tip = tipOf(ws, run.target); tip !== result.work.base; tip = tipOf(ws, run.target)) {
      const { dir } = result.work;
      const worktree = repoOf(ws, dir);
      const files = withListsAsCommitted(worktree, issue, () => mergeUncommitted(worktree, tip));
      setBase(ws, job.id, tip, dir);
      if (files.length) {
        // The worker needs the target's dependencies too. If a conflict is in their way, the next assessment tries again.
        await refreshSetup(context, job);
        return {
          files,
          failure: `The work conflicts with ${run.target} in ${some(files, 20)}. Resolve the conflict markers there.`,
        };
      }
      const merged = await assess(context, job);
      if ('failure' in merged)
        return {
          ...merged,
          failure: `Merged with ${run.target}, the work in ${some(merged.files, 20)} fails:\n${merged.failure}`,
        };
      result = merged;
    }
    requireUnmoved(context);
    // With a shared store, another clone may have taken the issue over meanwhile.
    if (isShared(ws)) inSharedTransaction(ws, (tracker) => ownClaims(asWorker(context, job), tracker, job.id));
    saveSubmoduleCommits(context, job.id, result.work.dir, Object.keys(result.work.delivered));
    const { base } = result.work;
    result = withTicks(context, issue, result);
    updateJob(context, job, { commit: result.commit });
    const repo = repoOf(ws);
    fastForward(repo, run.target, base, result.commit, currentBranch(repo) === run.target);
    closeMergedJob(context, job, result.work);
    if (currentBranch(repo) === run.target) reportStaleCheckout(context, job.id, Object.keys(result.work.delivered));
    return result;
  });
}
