import { explain } from '../../files/errors.ts';
import { randomName } from '../../files/hash.ts';
import { killMarked, markProcess } from '../../files/processes.ts';
import { currentBranch } from '../../git/refs.ts';
import { sync } from '../../issues/actions/sync.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { planWaves, readyQueue } from '../../issues/claims/ready-queue.ts';
import { readTracker, type Tracker } from '../../issues/claims/tracker.ts';
import { type Issue, runsAlone } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { citationFix, lacksCitation } from '../../issues/rules/at-rest.ts';
import { requiredCommands } from '../../issues/rules/gate.ts';
import { nothingToRun } from '../../issues/rules/nothing-to-run.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import { isShared } from '../../issues/store/store-mode.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { checkCommits } from './check-commits.ts';
import { findSetupFault } from './failures.ts';
import { claimFor, runJob, suspend } from './job.ts';
import { inMergeQueue, recordProgress } from './merge.ts';
import { findMove, readCheckout, requireUnmoved } from './moved-checkout.ts';
import { pauseRun, unpause } from './pause.ts';
import { chooseTarget, enterTarget, preflight } from './prepare-checkouts.ts';
import { requireReviewer, reviewerCommand } from './review/run-reviewer.ts';
import { agentCommand, requireAgent, workerEnv } from './run-agent.ts';
import { holds, type RunContext, type RunHost } from './run-context.ts';
import { nextToStart, reasonToStop } from './scheduling.ts';
import { selectedIssues } from './selected-issues.ts';
import {
  forgetRun,
  isActive,
  isLive,
  type Job,
  type Run,
  type RunOptions,
  readRuns,
  saveRun,
  stopRequested,
} from './state.ts';
import { type RunSummary, summarise } from './summary.ts';

function storyOf(tracker: Tracker, work: Issue[], { parent }: RunOptions): string | undefined {
  const parents = new Set(work.map((issue) => issue.parent));
  return findIssue(tracker.store, parent ?? (parents.size === 1 ? [...parents][0] : undefined))?.id;
}

function withOverrides(ws: Workspace, { check = ws.config.check, setup = ws.config.setup }: RunOptions): Workspace {
  return { ...ws, config: { ...ws.config, check, setup } };
}

/** What a run would do. It changes nothing. */
export function previewRun(opened: Workspace, options: RunOptions, { harnesses }: Pick<RunHost, 'harnesses'>) {
  const ws = withOverrides(opened, options);
  const tracker = readTracker(ws);
  const work = selectedIssues(ws, tracker, options);
  const { waves, stuck } = planWaves(tracker, work);
  const previewJob = (issue: Issue) => {
    const checks = requiredCommands(tracker, issue);
    return {
      id: issue.id,
      title: issue.title,
      branch: taskBranch(issue.id),
      agent: agentCommand(ws, harnesses, options, checks),
      checks,
    };
  };
  const { target, from } = chooseTarget(ws, options, storyOf(tracker, work, options));
  return {
    target,
    from,
    workers: options.workers,
    reviewer: options.review && reviewerCommand(harnesses, options.review),
    setup: ws.config.setup,
    waves: waves.map((wave) => wave.map(previewJob)),
    stuck: stuck.map(({ id }) => id),
    warnings: waves.flat().flatMap((issue) => nothingToRun(issue, ws.config.check)),
    uncited: work.filter((issue) => lacksCitation(tracker, issue)).map(({ id }) => id),
  };
}

/** A new run takes over from the dead ones with its target, and would do again what a stash hides of theirs. */
function requireNothingHidden(ws: Workspace, { into }: RunOptions): void {
  const target = into ?? (ws.dirs.checkout && currentBranch(repoOf(ws)));
  for (const dead of readRuns(ws.dirs).filter((run) => run.target === target && !isLive(run)))
    requireUnmoved({ ws, run: { ...dead, checkout: undefined } });
}

/** Takes over the unfinished jobs of runs that died, ending their agents first. */
function adoptDeadRuns({ ws, run }: RunContext, wanted: (id: string) => boolean): void {
  withStoreLock(ws.dirs, () => {
    for (const dead of readRuns(ws.dirs).filter((other) => !isLive(other))) {
      for (const job of dead.jobs.filter(isActive)) if (job.process) killMarked(job.process);
      const taken = dead.jobs.filter((job) => isActive(job) && dead.target === run.target && wanted(job.id));
      const paused = [...(dead.waiting ?? []), ...dead.jobs.filter((job) => job.paused && !isActive(job))];
      if (dead.target === run.target) run.waiting = [...(run.waiting ?? []), ...paused];
      const rest = dead.jobs.filter((job) => !taken.includes(job));
      run.jobs.push(...taken.filter((job) => !run.jobs.some(({ id }) => id === job.id)));
      if (taken.length || paused.length) saveRun(ws.dirs, run);
      if (rest.some(isActive))
        saveRun(ws.dirs, { ...dead, jobs: rest.filter((job) => !paused.includes(job)), waiting: [] });
      else forgetRun(ws.dirs, dead);
    }
  });
}

/** The job goes on record before the claim, so that no claim is ever without one. A lost claim is no failure. */
function tryClaim(context: RunContext, job: Job, passedOver: Map<string, string>): boolean {
  const { ws, run } = context;
  if (!run.jobs.includes(job)) run.jobs.push(job);
  saveRun(ws.dirs, run);
  try {
    requireUnmoved(context);
    claimFor(context, job);
    unpause(context, job);
    run.waiting = run.waiting?.filter(({ id }) => id !== job.id);
    return true;
  } catch (error) {
    const fault = findMove(ws, run) ?? findSetupFault(error);
    if (fault && holds(context, job)) {
      suspend(context, job, fault);
      return false;
    }
    run.jobs.splice(run.jobs.indexOf(job), 1);
    passedOver.set(job.id, fault ? pauseRun(run, fault) : explain(error).message);
    return false;
  }
}

/** From here on the checkout must stay where it is. Until now, only another run may have switched it. */
function settleOnTarget(context: RunContext, story: string | undefined): void {
  const { ws, run } = context;
  const now = readCheckout(ws);
  if (readRuns(ws.dirs).some((other) => isLive(other) && other.checkout?.branch === now.branch)) run.checkout = now;
  requireUnmoved(context);
  enterTarget(context, story);
  run.checkout = readCheckout(ws);
  saveRun(ws.dirs, run);
}

function jobFor(run: Run, id: string): Job {
  const paused = run.waiting?.findLast((job) => job.id === id);
  return { attempts: 0, cost: 0, tokens: 0, ...paused, id, worker: `run-${run.id}-${id}`, step: 'working' };
}

async function runReadyJobs(context: RunContext, passedOver: Map<string, string>): Promise<void> {
  const { ws, run } = context;
  const running = new Set<Promise<unknown>>();
  const start = (job: Job): void => {
    const done: Promise<unknown> = runJob(context, job).then(() => running.delete(done));
    running.add(done);
  };
  for (const job of [...run.jobs]) if (job.dir || job.commit || tryClaim(context, job, passedOver)) start(job);
  const watch = (): void => {
    run.stopped ??= reasonToStop(run, {
      interrupted: context.signal.aborted,
      stop: stopRequested(ws.dirs, run.id) || context.stopWanted?.() === true,
    });
  };
  const timer = setInterval(watch, 200);
  let preferred: string[] = [];
  try {
    for (;;) {
      watch();
      const move = findMove(ws, run);
      if (move) return void pauseRun(run, move);
      const tracker = readTracker(ws);
      const ready = readyQueue(tracker, selectedIssues(ws, tracker, run.options));
      // The gate would refuse these whatever an agent did.
      for (const { id } of ready.filter((issue) => lacksCitation(tracker, issue)))
        passedOver.set(id, `it cites no source. ${citationFix(tracker, [id])}`);
      const queue = ready.map(({ id }) => id);
      const isAlone = (each: string): boolean => runsAlone(findIssue(tracker.store, each) ?? { scope: [] });
      const id = nextToStart(run, queue, new Set(passedOver.keys()), preferred, isAlone);
      if (id === undefined && !running.size) return;
      if (id === undefined) {
        await Promise.race(running);
        continue;
      }
      const hasMerged = run.jobs.some(({ step }) => step === 'merged');
      if (hasMerged && ((await context.closeIfNeedless?.(id)) || context.signal.aborted)) continue;
      const choice = (await context.supervise?.({
        kind: 'start',
        id,
        queue: queue.filter((each) => !passedOver.has(each)),
      })) ?? { action: 'continue' };
      const spelled = 'ids' in choice ? choice.ids.map((each) => findIssue(tracker.store, each)?.id ?? each) : [id];
      const job = jobFor(run, id);
      if (choice.action === 'stop') run.stopped = 'the person stopped it';
      else if (choice.action === 'reorder') preferred = spelled;
      else if (choice.action === 'skip' || choice.action === 'exclude')
        for (const each of spelled) passedOver.set(each, 'the person left it out');
      else if (tryClaim(context, job, passedOver)) start(job);
    }
  } finally {
    await Promise.all(running);
    clearInterval(timer);
  }
}

/** Takes ready issues to merged work until none is left. `resuming` also takes every job of a dead run. */
export async function orchestrate(
  opened: Workspace,
  options: RunOptions,
  host: RunHost,
  resuming = false,
): Promise<RunSummary> {
  const ws = { ...withOverrides(opened, options), env: workerEnv(opened) };
  requireNothingHidden(ws, options);
  if (isShared(ws)) sync(ws);
  const tracker = readTracker(ws);
  const work = selectedIssues(ws, tracker, options);
  const { target, from } = chooseTarget(ws, options);
  const run: Run = {
    id: randomName(5),
    owner: markProcess(process.pid),
    started: ws.now(),
    options,
    target: from ?? target,
    checkout: readCheckout(ws),
    jobs: [],
  };
  const context: RunContext = { ...host, ws, run };
  const passedOver = new Map<string, string>();
  try {
    saveRun(ws.dirs, run);
    const takesEveryJob = resuming || !(options.ids.length || options.parent || options.workstream);
    adoptDeadRuns(context, (id) => takesEveryJob || work.some((issue) => issue.id === id));
    if (run.jobs.length || readyQueue(tracker, work).length) {
      requireAgent(ws, host.harnesses, options);
      requireReviewer(context);
      checkCommits(context);
      if (!run.jobs.length) await preflight(context);
      await inMergeQueue(ws, () => settleOnTarget(context, storyOf(tracker, work, options)));
      await runReadyJobs(context, passedOver);
    }
  } finally {
    run.ended = true;
    saveRun(ws.dirs, run);
  }
  const ids = run.jobs.map(({ id }) => id);
  const move = run.jobs.length || run.stopped ? findMove(ws, run) : undefined;
  if (move) pauseRun(run, move);
  else if (ids.length || resuming) await inMergeQueue(ws, () => recordProgress(context, ids, 'end a run'));
  if (!run.stopped) forgetRun(ws.dirs, run);
  return summarise(context, passedOver, move !== undefined);
}

/** The latest run that died, failed or was stopped. One that ended by itself leaves no state. */
export function resumableRun(ws: Workspace): Run | undefined {
  return readRuns(ws.dirs).findLast((run) => !isLive(run));
}

/** Throws while the checkout is not where that run needs it. */
export function requireResumable(ws: Workspace): void {
  const run = resumableRun(ws);
  if (run) requireUnmoved({ ws, run });
}
