import { ArmError, explain } from '../files/errors.ts';
import { clip, oneLine, some } from '../files/format.ts';
import { tail } from '../files/run-command.ts';
import { claim } from '../issues/actions/claim.ts';
import { restore } from '../issues/actions/restore.ts';
import { inTransaction } from '../issues/actions/transaction.ts';
import { changeStatusLocked } from '../issues/actions/transition.ts';
import { disputeOf, isDisputed } from '../issues/claims/lease.ts';
import { findLease } from '../issues/claims/lease-files.ts';
import { keepAlive } from '../issues/claims/renewal.ts';
import { commandsOf, type Status } from '../issues/model/issue.ts';
import { findIssue } from '../issues/model/issue-index.ts';
import { nothingToRun } from '../issues/rules/nothing-to-run.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import { RemoteError } from '../issues/team/remote.ts';
import { type Assessment, assess } from './assess.ts';
import { putContractsBack, readContracts } from './keep-contracts.ts';
import { closeIfMerged, mergeJob } from './merge.ts';
import { prepareWorktree, tipOf } from './prepare-checkouts.ts';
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
  job.commands = commandsOf(issue);
  for (const warning of nothingToRun(issue, context.ws.config.check)) context.report(undefined, `Warning: ${warning}`);
}

const holds = ({ ws }: RunContext, job: Job): boolean => findLease(ws.dirs, job.id)?.worker === job.worker;

function end(context: RunContext, job: Job, step: Job['step'], failure?: string): void {
  updateJob(context, job, { step, failure, process: undefined });
  const merged = `merged into ${context.run.target} as ${job.commit?.slice(0, 7)}`;
  context.report(job.id, step === 'merged' ? merged : `${step}: ${clip(oneLine(failure ?? ''), 300)}`, true);
}

function giveUp(context: RunContext, job: Job, to: Status, reason: string): void {
  const ws = asWorker(context, job);
  if (isDisputed(findLease(ws.dirs, job.id))) restore(ws, job.id);
  if (holds(context, job))
    inTransaction(ws, (tracker) => changeStatusLocked(ws, tracker, job.id, to, { reason: clip(oneLine(reason), 600) }));
  end(context, job, to === 'blocked' ? 'blocked' : 'left', reason);
}

function pause(context: RunContext, job: Job, failure: string): void {
  context.run.stopped = 'the remote was not reached';
  end(context, job, job.step, failure);
}

/** The worker, or a person, has ended the claim. */
function concede(context: RunContext, job: Job): void {
  const issue = findIssue(loadStore(context.ws.dirs), job.id);
  const reason =
    issue?.reason ?? (issue?.claimed_by ? `${issue.claimed_by} has it` : `it is ${issue?.status ?? 'unreadable'} now`);
  end(context, job, issue?.status === 'blocked' ? 'blocked' : 'left', reason);
}

/** An exit code of 0 proves nothing, and only a time limit or a failed gate counts against the work. */
async function attempt(context: RunContext, job: Job, dir: string): Promise<Assessment | undefined> {
  const ws = asWorker(context, job);
  updateJob(context, job, { step: 'working', attempts: job.attempts + 1 });
  context.report(
    job.id,
    job.attempts > 1 ? `attempt ${job.attempts}, after: ${clip(oneLine(job.failure ?? 'a restart'), 200)}` : 'started',
  );
  const contracts = readContracts(ws);
  const run = await runAgent(context, job, dir);
  const disputed = inTransaction(ws, () => disputeOf(findLease(ws.dirs, job.id)), [job.id]);
  if (disputed && holds(context, job)) restore(ws, job.id);
  const putBack = putContractsBack(ws, job, contracts);
  if (putBack.length) updateJob(context, job, { putBack: [...(job.putBack ?? []), ...putBack] });
  if (context.signal.aborted || !holds(context, job)) return undefined;
  if (disputed) {
    return {
      files: [],
      failure: `The issue's file was changed against the rules, and was put back: ${disputed[0]?.message}`,
    };
  }
  if (run.ending.startsWith('timed out')) return { files: [], failure: `The agent ${run.ending}.` };
  context.report(job.id, 'checking');
  const result = await assess(context, job);
  return 'failure' in result && !run.ok
    ? { ...result, failure: `${result.failure}\nThe agent ended with ${run.ending}:\n${tail(run.output, 10)}` }
    : result;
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
  const dir = await prepareWorktree(context, job);
  let resumed = job.step === 'merging' ? await assess(context, job) : undefined;
  for (;;) {
    let result = resumed ?? (await attempt(context, job, dir));
    resumed = undefined;
    const atMerge = result !== undefined && 'commit' in result;
    if (result && 'commit' in result && !context.signal.aborted) {
      updateJob(context, job, { step: 'merging' });
      context.report(job.id, 'merging');
      result = await mergeJob(context, job, result);
      if ('commit' in result) return end(context, job, 'merged');
    }
    if (context.signal.aborted) return giveUp(context, job, 'open', 'the run was interrupted');
    if (!result || 'commit' in result) return concede(context, job);
    const next = await nextAfterFailure(context, job, result.failure, atMerge);
    const reason = job.clash ? `It could not be merged (${some(job.clash, 20)}). ${result.failure}` : result.failure;
    if (next !== 'retry') return giveUp(context, job, next === 'block' ? 'blocked' : 'open', reason);
    updateJob(context, job, { step: 'working', failure: result.failure, clash: atMerge ? result.files : job.clash });
  }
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
    const { message, fix } = explain(error);
    try {
      // Verified work waits for the remote, with its claim, until the run is resumed.
      if (error instanceof RemoteError) pause(context, job, message);
      else if (!holds(context, job)) concede(context, job);
      else
        giveUp(
          context,
          job,
          error instanceof ArmError && !context.signal.aborted ? 'blocked' : 'open',
          `${message} ${fix}`,
        );
    } catch {
      Object.assign(job, { step: 'left', failure: message });
    }
  } finally {
    clearInterval(timer);
  }
}
