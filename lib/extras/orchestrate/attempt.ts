// One run of an agent on an issue, and what came of it.
import { join } from 'node:path';
import { clip, oneLine } from '../../files/format.ts';
import { type RunResult, tail } from '../../files/run-command.ts';
import { DELETED } from '../../git/changes.ts';
import { restore } from '../../issues/actions/restore.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { disputeOf } from '../../issues/claims/lease.ts';
import { findLease } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { changeTime } from '../../issues/evidence/change-times.ts';
import { readWork, type Work } from '../../issues/evidence/read-work.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { type Assessment, assess } from './assess.ts';
import { findOutage, findQuestion, OutageError } from './failures.ts';
import { type Contracts, putContractsBack, readContracts } from './keep-contracts.ts';
import { requireUnmoved } from './moved-checkout.ts';
import { requireRunFolder } from './pause.ts';
import { runAgent } from './run-agent.ts';
import { asWorker, holds, type RunContext, updateJob } from './run-context.ts';
import type { Job } from './state.ts';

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
export type Attempt = Assessment & { question?: string; idle?: string };

export async function attempt(context: RunContext, job: Job, dir: string): Promise<Attempt | undefined> {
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
  const assessed = await assess(context, job);
  // Where no change is asked for, an agent that crashed or asked something leaves the same files as one that verified.
  const isShown = (work: Work): boolean => Object.keys(work.delivered).length > 0 || (run.ok && !findQuestion(ending));
  if ('commit' in assessed && isShown(assessed.work)) return assessed;
  const result = 'commit' in assessed ? { files: [], failure: 'The agent did not finish its check.' } : assessed;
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
