// A run that cannot go on gives its issues back, and keeps their jobs for the run that resumes it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ArmError } from '../../files/errors.ts';
import { realPath } from '../../files/paths.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { changeStatusLocked } from '../../issues/actions/transition.ts';
import { findLease, readDirtyAtClaim, updateDetail } from '../../issues/claims/lease-files.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import { IDLE_LIMIT, OutageError, SetupError, withBackOff } from './failures.ts';
import { asWorker, type RunContext, updateJob } from './run-context.ts';
import type { Job, Run } from './state.ts';

/** Runs an agent until it no longer throws a passing outage, or the waits are used up. */
export function outlastingOutages<T>(context: RunContext, job: Job, runAgent: () => Promise<T>): Promise<T> {
  const { run, signal } = context;
  return withBackOff(runAgent, async (milliseconds, outage) => {
    if (run.stopped) return false;
    context.report(job.id, `waiting ${milliseconds / 1000}s, since ${outage.message}`);
    await sleep(milliseconds, undefined, { signal }).catch(() => {});
    return !run.stopped && !signal.aborted;
  });
}

/** Lets no new work start, and returns the cause in words. */
export function pauseRun(run: Run, { message, fix }: ArmError): string {
  const cause = [message.replace(/\.$/, ''), fix.replace(/\.$/, '')].filter(Boolean).join('. ');
  run.stopped ??= cause;
  run.failed = true;
  return cause;
}

/** Stops the run, and notes what the job needs to go on. Call it before the claim is released. */
export function keepForResume(context: RunContext, job: Job, fault: SetupError): string {
  const cause = pauseRun(context.run, fault);
  const { step, failure } = job;
  const dirtyAtClaim = readDirtyAtClaim(context.ws.dirs, job.id);
  updateJob(context, job, { paused: { step, failure, dirtyAtClaim, idle: context.run.idle?.includes(job.id) } });
  return cause;
}

/** Takes up a paused job where it was, under its new claim. */
export function unpause(context: RunContext, job: Job): void {
  if (!job.paused) return;
  const { dirs } = context.ws;
  const { step, failure, dirtyAtClaim } = job.paused;
  withStoreLock(dirs, () => {
    const lease = findLease(dirs, job.id);
    if (lease && dirtyAtClaim) updateDetail(dirs, lease, { dirtyAtClaim, dirtyIn: job.dir });
  });
  updateJob(context, job, { step, failure, paused: undefined, cost: 0, tokens: 0 });
}

/** A lease that was rebuilt from its issue no longer knows its worktree, so the gate would judge the wrong files. */
export function requireRunFolder({ ws }: RunContext, job: Job): void {
  const lease = findLease(ws.dirs, job.id);
  if (lease?.worker !== job.worker || !job.dir || realPath(lease.worktree ?? ws.dirs.root) === realPath(job.dir))
    return;
  // The work may be finished, so a resumed run asks the gate before it starts an agent.
  job.step = 'merging';
  throw new SetupError(`${ws.dirs.run} was deleted during the run, as \`git clean -x\` does`, 'The work is kept.');
}

/** Counts the issues in a row that fail with no change. At the limit it reopens the earlier ones, and throws. */
export function countIdle(context: RunContext, job: Job, words: string): void {
  const { run } = context;
  run.idle = [...(run.idle ?? []), job.id];
  if (run.idle.length < IDLE_LIMIT) return;
  const outage = new OutageError(`${run.idle.length} issues in a row failed with no change. ${words}`);
  for (const earlier of run.jobs.filter(({ id, step }) => step === 'blocked' && run.idle?.includes(id))) {
    const ws = asWorker(context, earlier);
    inTransaction(ws, (tracker) => {
      if (findIssue(tracker.store, earlier.id)?.status === 'blocked')
        changeStatusLocked(ws, tracker, earlier.id, 'open', { reason: outage.message });
    });
    const paused = { step: 'working', idle: true } as const;
    updateJob(context, earlier, { step: 'left', attempts: 0, failure: outage.message, paused });
  }
  updateJob(context, job, { attempts: 0, failure: undefined });
  throw outage;
}
