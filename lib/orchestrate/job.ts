import { join } from 'node:path';
import { explain } from '../files/errors.ts';
import { clip, oneLine, some } from '../files/format.ts';
import { type RunResult, tail } from '../files/run-command.ts';
import { DELETED } from '../git/changes.ts';
import { claim } from '../issues/actions/claim.ts';
import { restore } from '../issues/actions/restore.ts';
import { inTransaction } from '../issues/actions/transaction.ts';
import { changeStatusLocked } from '../issues/actions/transition.ts';
import { disputeOf, isDisputed } from '../issues/claims/lease.ts';
import { findLease } from '../issues/claims/lease-files.ts';
import { keepAlive } from '../issues/claims/renewal.ts';
import { readTracker } from '../issues/claims/tracker.ts';
import { changeTime } from '../issues/evidence/change-times.ts';
import { readWork } from '../issues/evidence/read-work.ts';
import { commandsOf, type Status } from '../issues/model/issue.ts';
import { findIssue, getIssue } from '../issues/model/issue-index.ts';
import { nothingToRun } from '../issues/rules/nothing-to-run.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import { RemoteError } from '../issues/team/remote.ts';
import { type Assessment, assess } from './assess.ts';
import { ASKS, noteLog, reasonForFile } from './blocked-reason.ts';
import { findOutage, findQuestion, findSetupFault, OutageError, type SetupError } from './failures.ts';
import { type Contracts, putContractsBack, readContracts } from './keep-contracts.ts';
import { closeIfMerged, mergeJob } from './merge.ts';
import { findMove, requireUnmoved } from './moved-checkout.ts';
import { countIdle, keepForResume, outlastingOutages, pauseRun, requireRunFolder } from './pause.ts';
import { prepareWorktree, tipOf } from './prepare-checkouts.ts';
import { objectionToMerge } from './review/approve-merge.ts';
import { runAgent } from './run-agent.ts';
import { asWorker, type RunContext, updateJob } from './run-context.ts';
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

export const holds = ({ ws }: RunContext, job: Job): boolean => findLease(ws.dirs, job.id)?.worker === job.worker;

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

/** Differs whenever a file of the work is written, even with the text that it had. */
function workStamp(context: RunContext, job: Job): string {
  const ws = asWorker(context, job);
  const tracker = readTracker(ws);
  const { dir, delivered } = readWork(ws, tracker, getIssue(tracker.store, job.id));
  return JSON.stringify(
    Object.keys(delivered).map((file) => [file, delivered[file] === DELETED || changeTime(join(dir, file))]),
  );
}

/** A failed attempt in which the worker asked something says so. `idle` is its ending, if no file is changed. */
type Attempt = Assessment & { question?: string; idle?: string };

async function attempt(context: RunContext, job: Job, dir: string): Promise<Attempt | undefined> {
  requireUnmoved(context);
  updateJob(context, job, { step: 'working', attempts: job.attempts + 1 });
  context.report(
    job.id,
    job.attempts > 1 ? `attempt ${job.attempts}, after: ${clip(oneLine(job.failure ?? 'a restart'), 200)}` : 'started',
  );
  const before = { contracts: readContracts(context.ws), stamp: workStamp(context, job) };
  const run = await runAgent(context, job, dir);
  try {
    return await judgeAttempt(context, job, run, before);
  } catch (error) {
    // The work may be finished, so a resumed run asks the gate before it starts an agent.
    if (!(error instanceof OutageError)) job.step = 'merging';
    throw error;
  }
}

/** An exit code of 0 proves nothing, and only a time limit or a failed gate counts against the work. */
async function judgeAttempt(
  context: RunContext,
  job: Job,
  run: RunResult,
  before: { contracts: Contracts; stamp: string },
): Promise<Attempt | undefined> {
  requireUnmoved(context);
  const ws = asWorker(context, job);
  const disputed = inTransaction(ws, () => disputeOf(findLease(ws.dirs, job.id)), [job.id]);
  if (disputed && holds(context, job)) restore(ws, job.id);
  const putBack = putContractsBack(ws, job, before.contracts);
  if (putBack.length) updateJob(context, job, { putBack: [...(job.putBack ?? []), ...putBack] });
  if (context.signal.aborted || !holds(context, job)) return undefined;
  requireRunFolder(context, job);
  if (disputed) {
    return {
      files: [],
      failure: `The issue's file was changed against the rules, and was put back: ${disputed[0]?.message}`,
    };
  }
  if (run.ending.startsWith('timed out')) return { files: [], failure: `The agent ${run.ending}.` };
  const ending = { result: run, said: job.said, changed: workStamp(context, job) !== before.stamp };
  context.report(job.id, 'checking');
  const result = await assess(context, job);
  if ('commit' in result) return result;
  requireUnmoved(context);

  const outage = findOutage(ending);
  if (outage) {
    updateJob(context, job, { attempts: job.attempts - 1 });
    throw outage;
  }
  const clientRan = run.ok && context.run.options.command === undefined;
  const words = `The agent ended with ${run.ending}:\n${job.said || tail(run.output, 10)}`;
  return {
    ...result,
    failure: run.ok
      ? result.failure
      : `${result.failure}\nThe agent ended with ${run.ending}:\n${tail(run.output, 10)}`,
    question: findQuestion(ending),
    idle: result.files.length || clientRan ? undefined : words,
  };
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
