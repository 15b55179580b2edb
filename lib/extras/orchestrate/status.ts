import { join } from 'node:path';
import { clip, oneLine } from '../../files/format.ts';
import { listFolder, modifiedAt } from '../../files/paths.ts';
import { OUT_OF_SIGHT_FIX } from '../../files/processes.ts';
import { verbatim } from '../../files/verbatim.ts';
import { infoLine } from '../../git/info-files.ts';
import { readGoals } from '../../issues/actions/goals.ts';
import { readLog } from '../../issues/actions/read-log.ts';
import { progressOf } from '../../issues/actions/show.ts';
import { listWorkstreams, membership } from '../../issues/actions/workstreams.ts';
import { writeStoreFile } from '../../issues/actions/write-change.ts';
import { holderId } from '../../issues/claims/lease.ts';
import { remainingWork } from '../../issues/claims/ready-queue.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { type Issue, isFinished, PRIORITIES, STATUSES } from '../../issues/model/issue.ts';
import { isContainer } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { STATUS_PAGE, STORE } from '../../issues/store/dirs.ts';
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

export function readStatus(ws: Workspace) {
  const { dirs } = ws;
  const tracker = readTracker(ws);
  const { store } = tracker;
  const work = remainingWork(tracker);
  const tally = <Name extends string>(names: readonly Name[], issues: Issue[], of: (issue: Issue) => string) =>
    Object.fromEntries(
      names
        .map((name) => [name, issues.filter((issue) => of(issue) === name).length] as const)
        .filter(([, number]) => number),
    );
  // Only the files that changed last can hold the latest log entries.
  const latest = store.issues
    .map((issue) => ({ issue, at: modifiedAt(dirs.root, issue.file) }))
    .sort((a, b) => b.at - a.at)
    .slice(0, RECENT);
  const go = readGo(dirs);
  const report = listFolder(join(dirs.store, 'reports')).at(-1);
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
    blocked: store.issues
      .filter(({ status }) => status === 'blocked')
      .map(({ id, reason }) => ({ id, reason, log: attemptLogs(dirs, id).at(-1) })),
    workers: [...tracker.claims.values()].map((claim) => ({
      worker: holderId(claim),
      issue: claim.id,
      expired: !claim.live,
    })),
    goals: readGoals(dirs),
    by_status: tally(STATUSES, store.issues, (issue) => issue.status),
    by_priority: tally(PRIORITIES, work, (issue) => issue.priority),
    by_workstream: Object.fromEntries(
      listWorkstreams(dirs).map((stream) => [stream.name, work.filter(membership(stream)).length]),
    ),
    epics: store.issues
      .filter((issue) => isContainer(store, issue) && (issue.type === 'epic' || !issue.parent) && !isFinished(issue))
      .map((issue) => ({ id: issue.id, title: issue.title, ...progressOf(store, issue) })),
    recent: readLog(ws, { ...store, issues: latest.map(({ issue }) => issue) }).slice(-RECENT),
    last_report: report && `${STORE}/reports/${report}`,
  };
}

/** `asFile` lays the lists out as a formatter would leave them. */
export function statusText(status: ReturnType<typeof readStatus>, asFile = false): string {
  const { go, runs, workers, goals, epics, recent, last_report } = status;
  const counts = (name: string, tally: Record<string, number>): string[] => {
    const parts = Object.entries(tally).map(([key, number]) => `${number} ${key}`);
    return parts.length ? [`${name}: ${parts.join(', ')}`] : [];
  };
  const runLines = runs
    .filter(({ state }) => state !== 'ended')
    .map(({ id, target, state, jobs }) => {
      const doing = jobs.map((job) => `; ${job.id} ${job.step}, attempt ${job.attempts}`).join('');
      return `${id} into ${target}: ${state}${state === 'running' ? '' : ' (`arm resume` goes on)'}${doing}`;
    });
  // These hold for one clone alone, and a store on its own branch shares the file.
  const unseen = asFile ? [] : status.out_of_sight;
  const logged = asFile ? [] : [...runs.flatMap(({ jobs }) => jobs), ...status.blocked].filter(({ log }) => log);
  const sections: Record<string, string[]> = {
    Run: [...(go ? [`go: ${go.state}, after cycle ${go.cycle} of ${go.cycles}`] : []), ...runLines],
    'Out of sight': unseen.map(({ name, owner }) => `The owner of ${name} is ${owner}. ${OUT_OF_SIGHT_FIX}`),
    Workers: workers.map(
      ({ worker, issue, expired }) => `${issue}: ${readableName(worker)}${expired ? ' (expired)' : ''}`,
    ),
    'Latest attempts': logged.map((each) => `${each.id} ${'step' in each ? each.step : 'blocked'}: ${each.log}`),
    Goals: goals,
    Issues: [
      ...counts('all', status.by_status),
      ...counts('left by priority', status.by_priority),
      ...counts('left by workstream', status.by_workstream),
    ],
    Progress: epics.map(({ id, title, finished, total }) => `${id} ${finished}/${total}: ${title}`),
    'Recent activity': recent.map(({ time, issue, worker, text }) =>
      readableName(`${time} ${issue} ${worker}: ${clip(text, 120)}`),
    ),
    'Last report': last_report ? [last_report] : [],
  };
  const blocks = Object.entries(sections).map(([title, lines]) => {
    const shown = [
      ...lines.slice(0, MOST_ROWS),
      ...(lines.length > MOST_ROWS ? [`and ${lines.length - MOST_ROWS} more`] : []),
    ];
    if (!lines.length && title !== 'Run') return '';
    const items = lines.length ? shown.map((line) => `- ${oneLine(line)}`) : ['None is going on.'];
    return [`## ${title}`, ...(asFile ? ['', ...verbatim(items)] : items)].join('\n');
  });
  return blocks.filter(Boolean).join('\n\n');
}

/** Every branch would write the page differently, so it stays out of the code's history. */
function hideStatusPage({ dirs }: Workspace): void {
  if (!dirs.checkout || isDual(dirs)) return;
  const exclusion = infoLine(dirs.checkout.commonDir, 'exclude', `/${STATUS_PAGE}`);
  if (!exclusion.isPresent()) exclusion.add();
}

export function writeStatusPage(ws: Workspace): void {
  const text = `# Status\n\nWritten by \`arm status --write\`; edits here are lost.\n\n${statusText(readStatus(ws), true)}\n`;
  hideStatusPage(ws);
  writeStoreFile(ws, STATUS_PAGE, storeTextIfReadable(ws.dirs, STATUS_PAGE), text);
}
