import { explain } from '../../files/errors.ts';
import { clip, oneLine, some } from '../../files/format.ts';
import { INCLUDE_LIST, includedFiles } from '../../git/included-files.ts';
import { claim } from '../../issues/actions/claim.ts';
import { restore } from '../../issues/actions/restore.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { changeStatusLocked } from '../../issues/actions/transition.ts';
import { isDisputed } from '../../issues/claims/lease.ts';
import { findLease } from '../../issues/claims/lease-files.ts';
import { keepAlive } from '../../issues/claims/renewal.ts';
import { commandsOf, type Status } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { nothingToRun } from '../../issues/rules/nothing-to-run.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { repoOf } from '../../issues/store/workspace.ts';
import { RemoteError } from '../../issues/team/remote.ts';
import { assess } from './assess.ts';
import { type Attempt, attempt } from './attempt.ts';
import { ASKS, noteLog, reasonForFile } from './blocked-reason.ts';
import { findSetupFault, type SetupError } from './failures.ts';
import { closeIfMerged, mergeJob } from './merge.ts';
import { findMove, requireUnmoved } from './moved-checkout.ts';
import { countIdle, keepForResume, outlastingOutages, pauseRun, requireRunFolder } from './pause.ts';
import { prepareWorktree, tipOf } from './prepare-checkouts.ts';
import { objectionToMerge } from './review/approve-merge.ts';
import { asWorker, holds, type RunContext, updateJob } from './run-context.ts';
import { afterFailure } from './scheduling.ts';
import type { Job } from './state.ts';

/** Throws if somebody else has the issue, or the rules refuse it. */
export function claimFor(context: RunContext, job: Job): void {
  const { issue } = claim(
    asWorker(context, job),
    job.id,
    {},
    { holder: { kind: 'orchestrated' }, base: tipOf(context.ws, context.run.target) },
  );
  job.file = issue.file;
  job.commands = commandsOf(issue);
  for (const warning of nothingToRun(issue, context.ws.config.check)) context.report(undefined, `Warning: ${warning}`);
}

function end(context: RunContext, job: Job, step: Job['step'], failure?: string): void {
  updateJob(context, job, { step, failure, process: undefined });
  const merged = `merged into ${context.run.target} as ${job.commit?.slice(0, 7)}`;
  context.report(job.id, step === 'merged' ? merged : `${step}: ${clip(oneLine(failure ?? ''), 300)}`, true);
}

function giveUp(context: RunContext, job: Job, to: Status, reason: string): void {
  requireUnmoved(context);
  const ws = asWorker(context, job);
  if (isDisputed(findLease(ws.dirs, job.id))) restore(ws, job.id);
  if (holds(context, job))
    inTransaction(ws, (tracker) =>
      changeStatusLocked(ws, tracker, job.id, to, { reason: reasonForFile(context, job, reason) }),
    );
  end(context, job, to === 'blocked' ? 'blocked' : 'left', reason);
}

function awaitRemote(context: RunContext, job: Job, failure: string): void {
  context.run.stopped = 'the remote was not reached';
  end(context, job, job.step, failure);
}

/** The job stays as it is, with its claim, until `resume` takes it over. It writes nothing to the store. */
export function suspend(context: RunContext, job: Job, fault: SetupError): void {
  end(context, job, job.step, pauseRun(context.run, fault));
}

/** The worker, or a person, has ended the claim. */
function concede(context: RunContext, job: Job): void {
  requireUnmoved(context);
  const issue = findIssue(loadStore(context.ws.dirs), job.id);
  const reason =
    issue?.reason ?? (issue?.claimed_by ? `${issue.claimed_by} has it` : `it is ${issue?.status ?? 'unreadable'} now`);
  if (issue?.status === 'blocked') noteLog(context, job);
  end(context, job, issue?.status === 'blocked' ? 'blocked' : 'left', reason);
}

async function nextAfterFailure(
  context: RunContext,
  job: Job,
  failure: string,
  atMerge: boolean,
): Promise<'retry' | 'block' | 'release'> {
  const next = afterFailure(job, context.run.options.retries, atMerge);
  const { action = 'continue' } = (await context.supervise?.({ kind: 'failure', id: job.id, failure, next })) ?? {};
  if (action === 'stop') context.run.stopped = 'the person stopped it';
  if (action === 'retry') return 'retry';
  if (action !== 'continue') return 'release';
  return next === 'retry' && context.run.stopped ? 'release' : next;
}

/** `git add -f`, or a change to .gitignore, would take a copied `.env` into the merge. */
function refuseCopiedFiles({ ws }: RunContext, result: Attempt | undefined): Attempt | undefined {
  if (!result || !('commit' in result)) return result;
  const files = includedFiles(repoOf(ws, ws.dirs.root)).filter((path) => path in result.work.delivered);
  const failure = `${INCLUDE_LIST} lists ${some(files)}, which git must ignore. Undo that with \`git rm --cached\` and .gitignore.`;
  return files.length ? { failure, files } : result;
}

async function work(context: RunContext, job: Job): Promise<void> {
  if (job.commit && (await closeIfMerged(context, job))) return end(context, job, 'merged');
  if (!holds(context, job)) return concede(context, job);
  job.review = context.run.options.review ?? job.review;
  const dir = await prepareWorktree(context, job);
  let resumed = job.step === 'merging' ? await assess(context, job) : undefined;
  for (;;) {
    let result: Attempt | undefined =
      resumed ?? (await outlastingOutages(context, job, () => attempt(context, job, dir)));
    if (!result?.idle) context.run.idle = undefined;
    resumed = undefined;
    result = refuseCopiedFiles(context, result);
    if (result && 'commit' in result && !context.signal.aborted) {
      updateJob(context, job, { step: 'merging' });
      const objection = await objectionToMerge(context, job, result);
      if (!holds(context, job)) return concede(context, job);
      if (objection?.kind === 'declined') return giveUp(context, job, 'blocked', objection.reason);
      if (objection) result = { failure: objection.reason, files: [] };
    }
    const atMerge = result !== undefined && 'commit' in result;
    if (result && 'commit' in result && !context.signal.aborted) {
      context.report(job.id, 'merging');
      result = await mergeJob(context, job, result);
      if ('commit' in result) return end(context, job, 'merged');
    }
    if (context.signal.aborted) return giveUp(context, job, 'open', 'the run was interrupted');
    if (!result || 'commit' in result) return concede(context, job);
    requireUnmoved(context);
    requireRunFolder(context, job);
    if (result.question) return giveUp(context, job, 'blocked', ASKS + result.question);
    const next = await nextAfterFailure(context, job, result.failure, atMerge);
    if (next === 'block' && result.idle) countIdle(context, job, result.idle);
    const reason = job.clash ? `It could not be merged (${some(job.clash, 20)}). ${result.failure}` : result.failure;
    if (next !== 'retry') return giveUp(context, job, next === 'block' ? 'blocked' : 'open', reason);
    updateJob(context, job, { step: 'working', failure: result.failure, clash: atMerge ? result.files : job.clash });
  }
}

function endAfterError(context: RunContext, job: Job, error: unknown): void {
  const { message, fix } = explain(error);
  // Whatever went wrong in a checkout that has moved may have come of that.
  const move = findMove(context.ws, context.run);
  const fault = findSetupFault(error);
  if (move) suspend(context, job, move);
  // Verified work waits for the remote, with its claim, until the run is resumed.
  else if (error instanceof RemoteError) awaitRemote(context, job, message);
  // The target may have moved already, and an issue that is opened again would be merged twice.
  else if (fault && job.commit) suspend(context, job, fault);
  else if (!holds(context, job)) concede(context, job);
  else if (context.signal.aborted) giveUp(context, job, 'open', `${message} ${fix}`);
  else if (fault) giveUp(context, job, 'open', keepForResume(context, job, fault));
  else giveUp(context, job, 'blocked', `${message} ${fix}`);
}

/** Takes a claimed issue to merged, blocked or released, renewing its lease meanwhile. It never throws. */
export async function runJob(context: RunContext, job: Job): Promise<void> {
  const { dirs, config } = context.ws;
  const stayAlive = (): void => {
    const lease = findLease(dirs, job.id);
    if (lease?.worker === job.worker) keepAlive(context.ws, lease);
  };
  const timer = setInterval(stayAlive, Math.min(60_000, config.claim_ttl / 3));
  try {
    stayAlive();
    await work(context, job);
  } catch (error) {
    try {
      endAfterError(context, job, error);
    } catch (second) {
      // The claim could not be given back. A job that stays active is taken over with it by `resume`.
      const fault = findSetupFault(second);
      if (fault) pauseRun(context.run, fault);
      Object.assign(job, { step: fault ? job.step : 'left', failure: explain(error).message, paused: undefined });
    }
  } finally {
    clearInterval(timer);
  }
}
