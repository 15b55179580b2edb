import { basename, join } from 'node:path';
import { breakAbandoned, isAbandoned } from '../files/lock.ts';
import { listFolder } from '../files/paths.ts';
import { killMarked } from '../files/processes.ts';
import { listWorktrees, removeWorktree } from '../git/worktrees.ts';
import { release } from '../issues/actions/release.ts';
import { reasonToKeep, removeTaskWorktree, taskWorktrees } from '../issues/actions/task-worktrees.ts';
import { findLease } from '../issues/claims/lease-files.ts';
import { readTracker } from '../issues/claims/tracker.ts';
import { actingAs, repoOf, type Workspace } from '../issues/store/workspace.ts';
import { forgetGo, readGo } from './go/state.ts';
import { forgetRun, isActive, isLive, readRuns } from './state.ts';

export interface CleanupReport {
  removed: string[];
  kept: { path: string; reason: string }[];
}

/** A dead run's agents are ended and its claims released. One that was cut off in a merge is left to `resume`. */
function forgetDeadRuns(ws: Workspace, { removed, kept }: CleanupReport): void {
  for (const run of readRuns(ws.dirs).filter((each) => !isLive(each))) {
    const jobs = run.jobs.filter(isActive);
    for (const job of jobs) if (job.process) killMarked(job.process);
    if (jobs.some(({ commit }) => commit)) {
      kept.push({ path: `run ${run.id}`, reason: 'it died in a merge, which `arm resume` finishes' });
      continue;
    }
    for (const { id, worker } of jobs.filter((job) => findLease(ws.dirs, job.id)?.worker === job.worker)) {
      release(actingAs(ws, { worker, named: true }), id, 'its orchestrator died');
      removed.push(`the claim on ${id}`);
    }
    forgetRun(ws.dirs, run);
    removed.push(`the state of run ${run.id}`);
  }
  const go = readGo(ws.dirs);
  if (!go || isLive(go)) return;
  forgetGo(ws.dirs);
  removed.push('the state of `arm go`');
}

export function cleanUp(ws: Workspace): CleanupReport {
  const { dirs } = ws;
  const tidied: CleanupReport = { removed: [], kept: [] };
  for (const name of listFolder(dirs.run).filter(
    (each) => /(^|\.)lock$/.test(each) && isAbandoned(join(dirs.run, each)),
  )) {
    breakAbandoned(join(dirs.run, name));
    tidied.removed.push(`the stale ${name}`);
  }
  forgetDeadRuns(ws, tidied);
  const live = readRuns(dirs).map(({ id }) => `.preflight-${id}`);
  for (const { dir } of dirs.checkout ? listWorktrees(repoOf(ws)) : []) {
    if (!basename(dir).startsWith('.preflight-') || live.includes(basename(dir))) continue;
    removeWorktree(repoOf(ws), dir, true);
    tidied.removed.push(dir);
  }
  const tracker = readTracker(ws);
  for (const worktree of taskWorktrees(ws, tracker)) {
    const reason = reasonToKeep(ws, tracker, worktree);
    if (reason) tidied.kept.push({ path: worktree.dir, reason });
    else {
      removeTaskWorktree(ws, worktree);
      tidied.removed.push(worktree.dir);
    }
  }
  return tidied;
}
