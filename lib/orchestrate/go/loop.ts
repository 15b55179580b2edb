import { ArmError } from '../../files/errors.ts';
import { clip, oneLine, timestamp } from '../../files/format.ts';
import { lockOwner, tryLock } from '../../files/lock.ts';
import { markProcess } from '../../files/processes.ts';
import { verbatim } from '../../files/verbatim.ts';
import { readGoals } from '../../issues/actions/goals.ts';
import { runChecks } from '../../issues/actions/verify.ts';
import { inWorkstream } from '../../issues/actions/workstreams.ts';
import { writeStoreFile } from '../../issues/actions/write-change.ts';
import { readyQueue, remainingWork } from '../../issues/claims/ready-queue.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { runPath, STORE } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { inMergeQueue, recordProgress } from '../merge.ts';
import { orchestrate, type RunSummary } from '../run.ts';
import { workerEnv } from '../run-agent.ts';
import type { RunHost } from '../run-context.ts';
import { forgetRun, stopRequested } from '../state.ts';
import { discover } from './discover.ts';
import { GO, type GoOptions, type GoState, saveGo } from './state.ts';
import { type Cause, fileCauses, idFor, openProblems, triage } from './triage.ts';
import { type CycleCounts, judgeCycles, type Verdict } from './verdict.ts';

export interface GoResult {
  verdict: Verdict;
  reason: string;
  cycles: CycleCounts[];
  cost: number;
  report: string;
}

export function countWorkLeft(
  ws: Workspace,
  causes: Cause[],
  workstream?: string,
): Pick<CycleCounts, 'problems' | 'remaining' | 'ready'> {
  const tracker = readTracker(ws);
  const work = inWorkstream(ws.dirs, workstream, remainingWork(tracker)).filter(({ status }) => status !== 'draft');
  return {
    problems: openProblems(tracker.store, causes),
    remaining: work.length,
    ready: readyQueue(tracker, work).length,
  };
}

function writeReport(ws: Workspace, { history, cost }: GoState, runs: RunSummary[]): string {
  const { verdict, reason } = judgeCycles(history);
  const list = (title: string, lines: string[]): string[] =>
    lines.length ? [`## ${title}`, verbatim(lines.map((line) => `- ${clip(oneLine(line), 500)}`)).join('\n')] : [];
  const rows = history.map(
    ({ before, problems, started, merged, remaining }, at) =>
      `| ${at + 1} | ${before} | ${started} | ${merged} | ${problems} | ${remaining} |`,
  );
  const text = [
    `# ${verdict} after cycle ${history.length}`,
    `${reason}.${cost ? ` Cost: $${cost.toFixed(2)}.` : ''}`,
    ...list('Goals', readGoals(ws.dirs)),
    verbatim([
      '| cycle | problems before | started | merged | problems after | tasks left |',
      '|---|---|---|---|---|---|',
      ...rows,
    ]).join('\n'),
    ...list(
      'Work',
      runs.flatMap(({ issues }) =>
        issues.map(({ id, status, reason: why }) => `${id}: ${status}${why ? `: ${why}` : ''}`),
      ),
    ),
    ...list(
      'Left',
      (runs.at(-1)?.left ?? []).slice(0, 50).map(({ id, reason: why }) => `${id}: ${why}`),
    ),
  ].join('\n\n');
  const file = `${STORE}/reports/${timestamp(ws.now()).replaceAll(':', '')}-cycle-${String(history.length).padStart(3, '0')}.md`;
  writeStoreFile(ws, file, storeTextIfReadable(ws.dirs, file), `${text}\n`);
  return file;
}

/** While several causes keep the check red, no single fix could pass it. Only those fixes run then, each against its own criterion. */
async function fixesForFailingCheck(ws: Workspace, check: string, causes: Cause[], host: RunHost): Promise<string[]> {
  const store = loadStore(ws.dirs);
  const ids = causes
    .filter(({ fallback }) => fallback)
    .flatMap((cause) => findIssue(store, idFor(store, cause))?.id ?? []);
  const [result] = await runChecks(ws, ws.dirs.worktree, check && ids.length > 1 ? [check] : [], {
    signal: host.signal,
  });
  if (!result || result.passed) return [];
  host.report(undefined, 'The check fails already, so this cycle runs only its fixes, each against its own criterion.');
  return ids;
}

async function runCycles(ws: Workspace, state: GoState, host: RunHost): Promise<GoResult> {
  const { dirs } = ws;
  const { options, history } = state;
  const { workstream, maxCost, check = ws.config.check } = options.run;
  const stopWanted = (): boolean => stopRequested(dirs, GO);
  let unmeasured = 0;
  const discoverAndFile = async (): Promise<Cause[]> => {
    const found = await discover(ws, { signal: host.signal });
    for (const line of found.skipped) host.report(undefined, `Not looked at: ${line}`);
    unmeasured = found.unmeasured;
    const causes = triage(ws, found, workstream);
    const created = host.signal.aborted ? [] : await fileCauses(ws, causes, host.signal);
    if (created.length) host.report(undefined, `Filed ${created.join(', ')}.`);
    return causes;
  };
  const runs: RunSummary[] = [];
  let causes = await discoverAndFile();
  for (;;) {
    const before = countWorkLeft(ws, causes, workstream).problems;
    const checkFixes = await fixesForFailingCheck(ws, check, causes, host);
    const run = {
      ...options.run,
      maxCost: maxCost && maxCost - state.cost,
      ids: checkFixes,
      check: checkFixes.length ? '' : check,
    };
    const summary = await orchestrate(ws, run, { ...host, stopWanted });
    const merged = summary.issues.filter(({ status }) => status === 'merged').length;
    if (merged && !host.signal.aborted) causes = await discoverAndFile();
    const askedToStop = (): string | undefined => (stopWanted() ? 'it was asked to stop' : undefined);
    const stopped = host.signal.aborted ? 'it was interrupted' : (summary.stopped ?? askedToStop());
    runs.push(summary);
    history.push({
      before,
      started: summary.issues.length,
      merged,
      stopped,
      unmeasured,
      ...countWorkLeft(ws, causes, workstream),
    });
    const { verdict, reason } = judgeCycles(history);
    const ended = verdict !== 'CONTINUE' || history.length >= options.cycles;
    saveGo(dirs, Object.assign(state, { cost: state.cost + summary.cost, verdict, ended }));
    host.report(undefined, `Cycle ${history.length}: ${verdict} (${reason})`);
    const report = ended || history.length % options.reportEvery === 0 ? writeReport(ws, state, runs) : '';
    if (report && runs.some(({ issues }) => issues.length))
      await inMergeQueue(ws, () => recordProgress({ ws, report: host.report, run: summary }, 'report'));
    if (ended) return { verdict, reason, cycles: history, cost: state.cost, report };
  }
}

/** Cycles of discover, triage, orchestrate and judge. `earlier` is the state of a run to go on with. */
export async function go(opened: Workspace, options: GoOptions, host: RunHost, earlier?: GoState): Promise<GoResult> {
  const ws = { ...opened, env: workerEnv(opened) };
  const lock = runPath(ws.dirs, 'go.lock');
  const release = tryLock(lock);
  if (!release)
    throw new ArmError(
      'held',
      `\`arm go\` is running here already, as process ${lockOwner(lock)?.pid}`,
      'See `arm status`, or end it with `arm stop`.',
    );
  try {
    forgetRun(ws.dirs, { id: GO });
    const state: GoState = {
      owner: markProcess(process.pid),
      options,
      history: earlier?.history ?? [],
      cost: earlier?.cost ?? 0,
    };
    saveGo(ws.dirs, state);
    return await runCycles(ws, state, host);
  } finally {
    release();
  }
}
