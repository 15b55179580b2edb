import { ArmError } from '../../../files/errors.ts';
import { lockOwner, tryLock } from '../../../files/lock.ts';
import {
  describeOutOfSight,
  isOutOfSight,
  markProcess,
  OUT_OF_SIGHT_FIX,
  type ProcessMark,
} from '../../../files/processes.ts';
import { runChecks } from '../../../issues/actions/verify.ts';
import { inWorkstream } from '../../../issues/actions/workstreams.ts';
import { readyQueue, remainingWork } from '../../../issues/claims/ready-queue.ts';
import { readTracker, type Tracker } from '../../../issues/claims/tracker.ts';
import { caveatsOf } from '../../../issues/evidence/caveats.ts';
import type { Issue } from '../../../issues/model/issue.ts';
import { findIssue } from '../../../issues/model/issue-index.ts';
import { checksOf } from '../../../issues/store/config.ts';
import { runPath } from '../../../issues/store/dirs.ts';
import { excuseKnown } from '../../../issues/store/known-failures-file.ts';
import { loadStore } from '../../../issues/store/load-issues.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';
import { inMergeQueue, recordProgress } from '../merge.ts';
import { orchestrate, requireResumable } from '../run.ts';
import { workerEnv } from '../run-agent.ts';
import type { RunHost } from '../run-context.ts';
import { forgetRun, stopRequested } from '../state.ts';
import type { RunSummary } from '../summary.ts';
import { type Discovery, discover } from './discover.ts';
import { closeIfMended, isDiscovered, wasMended } from './mended.ts';
import { writeReport } from './report.ts';
import { beginUndertaking, findShortcuts, type Undertaking, widenUndertaking } from './shortcuts.ts';
import { GO, type GoOptions, type GoState, saveGo } from './state.ts';
import { type Cause, fileCauses, fileGoal, idFor, openProblems, triage } from './triage.ts';
import { type CycleCounts, judgeCycles, type Verdict } from './verdict.ts';

export interface GoResult {
  verdict: Verdict;
  reason: string;
  cycles: CycleCounts[];
  cost: number;
  report: string;
}

function tasksLeft(ws: Workspace, tracker: Tracker, workstream: string | undefined): Issue[] {
  return inWorkstream(ws.dirs, workstream, remainingWork(tracker)).filter(({ status }) => status !== 'draft');
}

export function countProbes({ probes, unmeasured }: Discovery): Pick<CycleCounts, 'measured' | 'unmeasured'> {
  return { measured: probes.length - unmeasured, unmeasured };
}

export function countWorkLeft(
  ws: Workspace,
  causes: Cause[],
  workstream?: string,
): Pick<CycleCounts, 'problems' | 'remaining' | 'ready'> {
  const tracker = readTracker(ws);
  const work = tasksLeft(ws, tracker, workstream);
  return {
    problems: openProblems(tracker.store, causes),
    remaining: work.length,
    ready: readyQueue(tracker, work).length,
  };
}

/** While several causes keep the check red, no single fix could pass it. Only those fixes run then, each against its own criterion. */
async function fixesForFailingCheck(
  ws: Workspace,
  checks: string[],
  causes: Cause[],
  host: RunHost,
): Promise<string[]> {
  const store = loadStore(ws.dirs);
  const ids = causes
    .filter(({ fallback }) => fallback)
    .flatMap((cause) => findIssue(store, idFor(store, cause))?.id ?? []);
  const results = await runChecks(ws, ws.dirs.worktree, ids.length > 1 ? checks : [], { signal: host.signal });
  if (excuseKnown(ws, results).every(({ passed }) => passed)) return [];
  host.report(undefined, 'The check fails already, so this cycle runs only its fixes, each against its own criterion.');
  return ids;
}

/** One `arm go`, as its steps share it. */
interface Loop {
  ws: Workspace;
  state: GoState;
  host: RunHost;
}

/** What discovery found, and the same grouped by cause. */
interface Survey {
  found: Discovery;
  causes: Cause[];
}

/** In the merge queue, so that no merge changes the checkout under the issue's commands. */
async function closeIfNeedless({ ws, host }: Loop, id: string): Promise<boolean> {
  const isClosed = await inMergeQueue(ws, () => closeIfMended(ws, id, host.signal));
  if (isClosed) host.report(id, 'closed, since its failure has gone', true);
  return isClosed;
}

async function discoverAndFile(loop: Loop): Promise<Survey> {
  const { ws, state, host } = loop;
  const { workstream } = state.options.run;
  const found = await discover(ws, { signal: host.signal });
  for (const line of found.skipped) host.report(undefined, `Not looked at: ${line}`);
  const causes = triage(ws, found, workstream);
  if (host.signal.aborted) return { found, causes };
  const tracker = readTracker(ws);
  const current = new Set(causes.map((cause) => idFor(tracker.store, cause)));
  for (const issue of tasksLeft(ws, tracker, workstream).filter(isDiscovered))
    if (!current.has(issue.id)) await closeIfNeedless(loop, issue.id);
  const created = await fileCauses(ws, causes, host.signal);
  if (created.length) host.report(undefined, `Filed ${created.join(', ')}.`);
  if (state.options.goal && !state.goalIssue) {
    state.goalIssue = fileGoal(ws, state.options.goal, causes);
    host.report(undefined, `The goal is the issue ${state.goalIssue}.`);
  }
  return { found, causes };
}

/** Saved before any agent starts, so that a task cannot leave the run unnoticed. */
function noteUndertaking({ ws, state }: Loop, { found }: Survey): Undertaking {
  const tasks = tasksLeft(ws, readTracker(ws), state.options.run.workstream);
  state.undertaking = widenUndertaking(state.undertaking ?? beginUndertaking(ws), found, tasks);
  saveGo(ws.dirs, state);
  return state.undertaking;
}

async function runAgents(loop: Loop, { causes }: Survey): Promise<RunSummary> {
  const { ws, state, host } = loop;
  const { maxCost, check = ws.config.check } = state.options.run;
  const checkFixes = await fixesForFailingCheck(ws, checksOf({ ...ws.config, check }), causes, host);
  const options = {
    ...state.options.run,
    maxCost: maxCost && maxCost - state.cost,
    ids: checkFixes,
    check: checkFixes.length ? '' : check,
  };
  return orchestrate(ws, options, {
    ...host,
    stopWanted: () => stopRequested(ws.dirs, GO),
    closeIfNeedless: (id) => closeIfNeedless(loop, id),
  });
}

function readGoal({ ws, state: { goalIssue: id } }: Loop): CycleCounts['goal'] {
  if (!id) return undefined;
  const issue = findIssue(loadStore(ws.dirs), id);
  const changedNothing = issue !== undefined && caveatsOf(issue).some(({ kind }) => kind === 'nothing-changed');
  return { id, status: issue?.status ?? 'gone', changedNothing };
}

function whyStopped({ ws, host }: Loop, summary: RunSummary): string | undefined {
  if (host.signal.aborted) return 'it was interrupted';
  return summary.stopped ?? (stopRequested(ws.dirs, GO) ? 'it was asked to stop' : undefined);
}

/** Works on what a survey found, measures again, and adds the cycle to the state. */
async function runCycle(loop: Loop, earlier: Survey): Promise<{ summary: RunSummary; survey: Survey }> {
  const { ws, state, host } = loop;
  const { workstream } = state.options.run;
  const undertaking = noteUndertaking(loop, earlier);
  const before = countWorkLeft(ws, earlier.causes, workstream).problems;
  const summary = await runAgents(loop, earlier);
  state.cost += summary.cost;
  saveGo(ws.dirs, state);
  // Nothing is measured, filed or reported in a checkout that has moved.
  if (summary.stopped) requireResumable(ws);
  const merged = summary.issues.filter(({ status }) => status === 'merged').length;
  const survey = merged && !host.signal.aborted ? await discoverAndFile(loop) : earlier;
  state.history.push({
    before,
    started: summary.issues.length,
    merged,
    stopped: whyStopped(loop, summary),
    ...countProbes(survey.found),
    ...countWorkLeft(ws, survey.causes, workstream),
    shortcuts: findShortcuts(ws, undertaking, survey.found),
    goal: readGoal(loop),
  });
  return { summary, survey };
}

async function publishReport({ ws, state, host }: Loop, runs: RunSummary[], run: RunSummary): Promise<string> {
  const report = writeReport(ws, state, runs);
  const discovered = loadStore(ws.dirs).issues.filter((issue) => issue.fingerprints?.length || wasMended(issue));
  const ids = [...discovered, ...runs.flatMap(({ issues }) => issues)].map(({ id }) => id);
  if (runs.some(({ issues }) => issues.length))
    await inMergeQueue(ws, () => recordProgress({ ws, report: host.report, run }, ids, 'report'));
  return report;
}

async function runCycles(loop: Loop): Promise<GoResult> {
  const { ws, state, host } = loop;
  const { options, history } = state;
  const runs: RunSummary[] = [];
  let latest = await discoverAndFile(loop);
  for (;;) {
    const { summary, survey } = await runCycle(loop, latest);
    latest = survey;
    runs.push(summary);

    const { verdict, reason } = judgeCycles(history);
    state.verdict = verdict;
    state.ended = verdict !== 'CONTINUE' || history.length >= options.cycles;
    saveGo(ws.dirs, state);
    host.report(undefined, `Cycle ${history.length}: ${verdict} (${reason})`);

    const isReportDue = state.ended || history.length % options.reportEvery === 0;
    const report = isReportDue ? await publishReport(loop, runs, summary) : '';
    if (state.ended) return { verdict, reason, cycles: history, cost: state.cost, report };
  }
}

function alreadyRunning(owner: Partial<ProcessMark> | undefined): ArmError {
  if (owner && isOutOfSight(owner))
    return new ArmError(
      'held',
      `\`arm go\` is running here already, as ${describeOutOfSight(owner)}`,
      OUT_OF_SIGHT_FIX,
    );
  return new ArmError(
    'held',
    `\`arm go\` is running here already, as process ${owner?.pid}`,
    'See `arm status`, or end it with `arm stop`.',
  );
}

/** Cycles of discover, triage, orchestrate and judge. `earlier` is the state of a run to go on with. */
export async function go(opened: Workspace, options: GoOptions, host: RunHost, earlier?: GoState): Promise<GoResult> {
  const ws = { ...opened, env: workerEnv(opened) };
  const lock = runPath(ws.dirs, 'go.lock');
  const release = tryLock(lock);
  if (!release) throw alreadyRunning(lockOwner(lock));
  try {
    forgetRun(ws.dirs, { id: GO });
    const state: GoState = {
      owner: markProcess(process.pid),
      options,
      history: earlier?.history ?? [],
      cost: earlier?.cost ?? 0,
      goalIssue: earlier?.goalIssue,
      undertaking: earlier?.undertaking,
    };
    saveGo(ws.dirs, state);
    return await runCycles({ ws, state, host });
  } finally {
    release();
  }
}
