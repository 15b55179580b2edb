import { basename, dirname, join } from 'node:path';
import { explain } from '../../files/errors.ts';
import { breakAbandoned, isAbandoned } from '../../files/lock.ts';
import { listFolder } from '../../files/paths.ts';
import { killMarked } from '../../files/processes.ts';
import { remove } from '../../files/write.ts';
import { discardWorktree, isInOurFolder, listWorktrees } from '../../git/worktrees.ts';
import { release } from '../../issues/actions/release.ts';
import { reasonToKeep, removeTaskWorktree, taskWorktrees } from '../../issues/actions/task-worktrees.ts';
import { findLease } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { actingAs, repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { removeUnusedFolder, worktreesFolder } from '../../issues/store/worktrees-folder.ts';
import { forgetGo, readGo } from './go/state.ts';
import { reviewFolder } from './review/run-reviewer.ts';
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
    for (const job of jobs) if (job.review) remove(reviewFolder({ ws }, job.id));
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

/** `remove` returns why it keeps the worktree, if it does. One that git fails on does not hold up the rest. */
function tidyWorktree({ removed, kept }: CleanupReport, path: string, remove: () => string | undefined): void {
  try {
    const reason = remove();
    if (reason) kept.push({ path, reason });
    else removed.push(path);
  } catch (error) {
    kept.push({ path, reason: explain(error).message });
  }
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
    const isOurs = isInOurFolder(dir) || dirname(dir) === worktreesFolder(ws);
    const isPreflight = isOurs && basename(dir).startsWith('.preflight-');
    if (!isPreflight || live.includes(basename(dir))) continue;
    tidyWorktree(tidied, dir, () => void discardWorktree(repoOf(ws), dir));
  }
  const tracker = readTracker(ws);
  for (const worktree of taskWorktrees(ws, tracker)) {
    tidyWorktree(tidied, worktree.dir, () => {
      const reason = reasonToKeep(ws, tracker, worktree);
      if (!reason) removeTaskWorktree(ws, worktree);
      return reason;
    });
  }
  if (!live.length) removeUnusedFolder(ws);
  return tidied;
}
