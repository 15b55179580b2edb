import { join } from 'node:path';
import { type RunItems, readStatusPage } from '../../cli/status-page.ts';
import { pageText } from '../../cli/status-text.ts';
import { clip } from '../../files/format.ts';
import { listFolder, modifiedAt } from '../../files/paths.ts';
import { OUT_OF_SIGHT_FIX } from '../../files/processes.ts';
import { infoLine } from '../../git/info-files.ts';
import { readGoals } from '../../issues/actions/goals.ts';
import { readLog } from '../../issues/actions/read-log.ts';
import { progressOf } from '../../issues/actions/show.ts';
import { listWorkstreams, membership } from '../../issues/actions/workstreams.ts';
import { writeStoreFile } from '../../issues/actions/write-change.ts';
import { holderId } from '../../issues/claims/lease.ts';
import { remainingWork } from '../../issues/claims/ready-queue.ts';
import { readTracker, type Tracker } from '../../issues/claims/tracker.ts';
import { isFinished, PRIORITIES, STATUSES } from '../../issues/model/issue.ts';
import { isContainer, type Store } from '../../issues/model/issue-index.ts';
import { type Dirs, STATUS_PAGE, STORE } from '../../issues/store/dirs.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { isDual } from '../../issues/store/store-mode.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { attemptLogs } from './attempt-log.ts';
import { readGo } from './go/state.ts';
import { findOutOfSight } from './out-of-sight.ts';
import { isActive, isLive, type Run, readRuns } from './state.ts';

const RECENT = 8;
const MOST_ROWS = 30;

function stateOf(run: Run): string {
  if (isLive(run)) return 'running';
  if (!run.ended) return 'died';
  return run.stopped ? 'stopped' : 'ended';
}

function readRunStates(dirs: Dirs) {
  const go = readGo(dirs);
  return {
    go: go && {
      cycle: go.history.length,
      cycles: go.options.cycles,
      state: isLive(go) ? 'running' : (go.verdict ?? 'died'),
    },
    runs: readRuns(dirs).map((run) => ({
      id: run.id,
      target: run.target,
      state: stateOf(run),
      jobs: run.jobs
        .filter(isActive)
        .map(({ id, step, attempts }) => ({ id, step, attempts, log: attemptLogs(dirs, id, run.id).at(-1) })),
    })),
    out_of_sight: findOutOfSight(dirs).map(({ name, owner }) => ({ name, owner })),
  };
}

/** Logs and processes are one clone's, so `asFile` leaves them out: a store on its own branch shares the file. */
export function runItems(dirs: Dirs, asFile = false): RunItems {
  const { go, runs, out_of_sight } = readRunStates(dirs);
  const items: RunItems = {
    stuck: [],
    running: [],
    logOf: (id) => (asFile ? undefined : attemptLogs(dirs, id).at(-1)),
  };
  const add = (id: string, state: string, title: string, details: string[], resume: string): void => {
    if (state === 'running') items.running.push({ kind: 'run', id, title, details, command: 'arm stop' });
    else items.stuck.push({ kind: 'ended-run', id, title, details, command: resume });
  };
  for (const { name, owner } of asFile ? [] : out_of_sight) {
    const details = [`its owner is ${owner}`, OUT_OF_SIGHT_FIX];
    items.stuck.push({ kind: 'out-of-sight', id: name, title: '', details, command: 'arm stop --ended' });
  }
  if (go?.state === 'running' || go?.state === 'died')
    add('go', go.state, `${go.state}, after cycle ${go.cycle} of ${go.cycles}`, [], 'arm go');
  for (const { id, target, state, jobs } of runs.filter((run) => run.state !== 'ended')) {
    const doing = jobs.map((job) => `; ${job.id} ${job.step}, attempt ${job.attempts}`).join('');
    const logs = asFile ? [] : jobs.flatMap((job) => (job.log ? `${job.id} ${job.step}: ${job.log}` : []));
    add(id, state, `run into ${target}`, [state + doing, ...logs], 'arm resume');
  }
  return items;
}

function tally<Name extends string, T>(names: readonly Name[], issues: T[], of: (issue: T) => Name) {
  const counts = new Map(names.map((name) => [name, 0]));
  for (const issue of issues) counts.set(of(issue), (counts.get(of(issue)) ?? 0) + 1);
  return Object.fromEntries([...counts].filter(([, number]) => number));
}

const byStatus = (store: Store) => tally(STATUSES, store.outlines, (issue) => issue.status);

function lastReport(dirs: Dirs): string | undefined {
  const report = listFolder(join(dirs.store, 'reports')).at(-1);
  return report && `${STORE}/reports/${report}`;
}

/** What `--json` has beside the page. It reads every issue whole. */
export function readStatus(ws: Workspace, tracker: Tracker) {
  const { dirs } = ws;
  const { store } = tracker;
  const work = remainingWork(tracker);
  // Only the files that changed last can hold the latest log entries.
  const latest = store.issues
    .map((issue) => ({ issue, at: modifiedAt(dirs.root, issue.file) }))
    .sort((a, b) => b.at - a.at)
    .slice(0, RECENT);
  return {
    ...readRunStates(dirs),
    blocked: store.issues
      .filter(({ status }) => status === 'blocked')
      .map(({ id, reason }) => ({ id, reason, log: attemptLogs(dirs, id).at(-1) })),
    workers: [...tracker.claims.values()].map((claim) => ({
      worker: holderId(claim),
      issue: claim.id,
      expired: !claim.live,
    })),
    goals: readGoals(dirs),
    by_status: byStatus(store),
    by_priority: tally(PRIORITIES, work, (issue) => issue.priority),
    by_workstream: Object.fromEntries(
      listWorkstreams(dirs).map((stream) => [stream.name, work.filter(membership(stream)).length]),
    ),
    epics: store.issues
      .filter((issue) => isContainer(store, issue) && (issue.type === 'epic' || !issue.parent) && !isFinished(issue))
      .map((issue) => ({ id: issue.id, title: issue.title, ...progressOf(store, issue) })),
    recent: readLog(ws, { ...store, issues: latest.map(({ issue }) => issue) }).slice(-RECENT),
    last_report: lastReport(dirs),
  };
}

/** The lines under the page's parts. */
export function statusFooter(dirs: Dirs, store: Store): string[] {
  const counts = Object.entries(byStatus(store)).map(([status, number]) => `${number} ${status}`);
  const go = readGo(dirs);
  const lines = {
    Issues: counts.join(', '),
    Goals: clip(readGoals(dirs).join('; '), 190),
    'Last report': [lastReport(dirs), go?.verdict && `(${go.verdict})`].filter(Boolean).join(' '),
  };
  return Object.entries(lines).flatMap(([name, text]) => (text ? `${name}: ${text}` : []));
}

/** Every branch would write the page differently, so it stays out of the code's history. */
function hideStatusPage({ dirs }: Workspace): void {
  if (!dirs.checkout || isDual(dirs)) return;
  const exclusion = infoLine(dirs.checkout.commonDir, 'exclude', `/${STATUS_PAGE}`);
  if (!exclusion.isPresent()) exclusion.add();
}

export function writeStatusPage(ws: Workspace): void {
  const tracker = readTracker(ws);
  const { page } = readStatusPage(ws, tracker, runItems(ws.dirs, true), MOST_ROWS);
  // In a fence, no formatter rewrites it.
  const fenced = ['```text', pageText(page, statusFooter(ws.dirs, tracker.store)), '```'].join('\n');
  const text = `# Status\n\nWritten by \`arm status --write\`; edits here are lost.\n\n${fenced}\n`;
  hideStatusPage(ws);
  writeStoreFile(ws, STATUS_PAGE, storeTextIfReadable(ws.dirs, STATUS_PAGE), text);
}
