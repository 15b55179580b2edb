import { ArmError, explain } from '../files/errors.ts';
import { clip, oneLine, some } from '../files/format.ts';
import { tail } from '../files/run-command.ts';
import { claim, restore } from '../issues/actions/claim.ts';
import { transact } from '../issues/actions/transaction.ts';
import { moveIn } from '../issues/actions/transition.ts';
import { findLease } from '../issues/claims/lease-files.ts';
import { keepAlive } from '../issues/claims/renewal.ts';
import { commandsOf, type Status } from '../issues/model/issue.ts';
import { findIssue } from '../issues/model/issue-index.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import { RemoteError } from '../issues/team/remote.ts';
import { runAgent } from './agent.ts';
import { type Assessment, assess } from './assess.ts';
import { closeIfMerged, merge } from './merge.ts';
import { prepareWorktree, tipOf } from './prepare-checkouts.ts';
import { asWorker, type Crew, note } from './run-context.ts';
import { afterFailure } from './scheduling.ts';
import type { Job } from './state.ts';

/** Throws if somebody else has the issue, or the rules refuse it. */
export function claimFor(crew: Crew, job: Job): void {
  const { issue } = claim(asWorker(crew, job), job.id, {}, { managed: true, base: tipOf(crew.ws, crew.run.target) });
  job.commands = commandsOf(issue);
}

const holds = ({ ws }: Crew, job: Job): boolean => findLease(ws.place, job.id)?.worker === job.worker;

function end(crew: Crew, job: Job, step: Job['step'], failure?: string): void {
  note(crew, job, { step, failure, process: undefined });
  const merged = `merged into ${crew.run.target} as ${job.commit?.slice(0, 7)}`;
  crew.report(job.id, step === 'merged' ? merged : `${step}: ${clip(oneLine(failure ?? ''), 300)}`, true);
}

function giveUp(crew: Crew, job: Job, to: Status, reason: string): void {
  const ws = asWorker(crew, job);
  if (findLease(ws.place, job.id)?.dispute) restore(ws, job.id);
  if (holds(crew, job))
    transact(ws, (tracker) => moveIn(ws, tracker, job.id, to, { reason: clip(oneLine(reason), 600) }));
  end(crew, job, to === 'blocked' ? 'blocked' : 'left', reason);
}

function pause(crew: Crew, job: Job, failure: string): void {
  crew.run.stopped = 'the remote was not reached';
  end(crew, job, job.step, failure);
}

/** The worker, or a person, has ended the claim. */
function concede(crew: Crew, job: Job): void {
  const issue = findIssue(loadStore(crew.ws.place), job.id);
  const reason =
    issue?.reason ?? (issue?.claimed_by ? `${issue.claimed_by} has it` : `it is ${issue?.status ?? 'unreadable'} now`);
  end(crew, job, issue?.status === 'blocked' ? 'blocked' : 'left', reason);
}

/** An exit code of 0 proves nothing, and only a time limit or a failed gate counts against the work. */
async function attempt(crew: Crew, job: Job, dir: string): Promise<Assessment | undefined> {
  const ws = asWorker(crew, job);
  note(crew, job, { step: 'working', attempts: job.attempts + 1 });
  crew.report(
    job.id,
    job.attempts > 1 ? `attempt ${job.attempts}, after: ${clip(oneLine(job.failure ?? 'a restart'), 200)}` : 'started',
  );
  const run = await runAgent(crew, job, dir);
  const disputed = transact(ws, () => findLease(ws.place, job.id)?.dispute, [job.id]);
  if (crew.signal.aborted || !holds(crew, job)) return undefined;
  if (disputed) {
    restore(ws, job.id);
    return {
      files: [],
      failure: `The issue's file was changed against the rules, and was put back: ${disputed[0]?.message}`,
    };
  }
  if (run.ending.startsWith('timed out')) return { files: [], failure: `The agent ${run.ending}.` };
  crew.report(job.id, 'checking');
  const result = await assess(crew, job);
  return 'failure' in result && !run.ok
    ? { ...result, failure: `${result.failure}\nThe agent ended with ${run.ending}:\n${tail(run.output, 10)}` }
    : result;
}

async function nextAfterFailure(
  crew: Crew,
  job: Job,
  failure: string,
  atMerge: boolean,
): Promise<'retry' | 'block' | 'release'> {
  const next = afterFailure(job, crew.run.options.retries, atMerge);
  const { action = 'continue' } = (await crew.supervise?.({ kind: 'failure', id: job.id, failure, next })) ?? {};
  if (action === 'stop') crew.run.stopped = 'the person stopped it';
  if (action === 'retry') return 'retry';
  if (action !== 'continue') return 'release';
  return next === 'retry' && crew.run.stopped ? 'release' : next;
}

async function work(crew: Crew, job: Job): Promise<void> {
  if (job.commit && (await closeIfMerged(crew, job))) return end(crew, job, 'merged');
  if (!holds(crew, job)) return concede(crew, job);
  const dir = await prepareWorktree(crew, job);
  let resumed = job.step === 'merging' ? await assess(crew, job) : undefined;
  for (;;) {
    let result = resumed ?? (await attempt(crew, job, dir));
    resumed = undefined;
    const atMerge = result !== undefined && 'commit' in result;
    if (result && 'commit' in result && !crew.signal.aborted) {
      note(crew, job, { step: 'merging' });
      crew.report(job.id, 'merging');
      result = await merge(crew, job, result);
      if ('commit' in result) return end(crew, job, 'merged');
    }
    if (crew.signal.aborted) return giveUp(crew, job, 'open', 'the run was interrupted');
    if (!result || 'commit' in result) return concede(crew, job);
    const next = await nextAfterFailure(crew, job, result.failure, atMerge);
    const reason = job.clash ? `It could not be merged (${some(job.clash, 20)}). ${result.failure}` : result.failure;
    if (next !== 'retry') return giveUp(crew, job, next === 'block' ? 'blocked' : 'open', reason);
    note(crew, job, { step: 'working', failure: result.failure, clash: atMerge ? result.files : job.clash });
  }
}

/** Takes a claimed issue to merged, blocked or released, renewing its lease meanwhile. It never throws. */
export async function runJob(crew: Crew, job: Job): Promise<void> {
  const { place, config } = crew.ws;
  const stayAlive = (): void => {
    const lease = findLease(place, job.id);
    if (lease?.worker === job.worker) keepAlive(crew.ws, lease);
  };
  const timer = setInterval(stayAlive, Math.min(60_000, config.claim_ttl / 3));
  try {
    stayAlive();
    await work(crew, job);
  } catch (error) {
    const { message, fix } = explain(error);
    try {
      // Verified work waits for the remote, with its claim, until the run is resumed.
      if (error instanceof RemoteError) pause(crew, job, message);
      else if (!holds(crew, job)) concede(crew, job);
      else
        giveUp(crew, job, error instanceof ArmError && !crew.signal.aborted ? 'blocked' : 'open', `${message} ${fix}`);
    } catch {
      Object.assign(job, { step: 'left', failure: message });
    }
  } finally {
    clearInterval(timer);
  }
}
