import { ArmError } from '../../files/errors.ts';
import type { Lease } from '../claims/lease.ts';
import { findLease, readDetail, readLeases } from '../claims/lease-files.ts';
import { readTracker, type Tracker, trackerOfOne } from '../claims/tracker.ts';
import type { Issue } from '../model/issue.ts';
import { ISSUES } from '../store/dirs.ts';
import { loadNamedIssue } from '../store/load-issues.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { isShared } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { withStore } from '../team/auto-commit.ts';
import { untilPushed } from '../team/remote.ts';
import { mergeIntoStore } from '../team/store-branch.ts';
import { adoptImplied, reconcileLease } from './reconcile-leases.ts';

function reconciledTracker(ws: Workspace, suspects: string[] = []): Tracker {
  let tracker = readTracker(ws);
  let changed = false;
  for (const lease of readLeases(ws.dirs) ?? []) {
    changed = reconcileLease(ws, tracker, lease, suspects.includes(lease.id)) || changed;
  }
  if (changed) tracker = readTracker(ws);
  adoptImplied(ws, tracker);
  return tracker;
}

export function isInStep({ dirs }: Workspace, { id, file, phase }: Lease): boolean {
  const { accepted } = readDetail(dirs, id);
  return phase.kind === 'working' && accepted !== undefined && accepted === storeTextIfReadable(dirs, file);
}

/**
 * Runs work under the store's lock, on a tracker whose leases agree with the files. `suspects` names the
 * claims whose holder has just run a shell command.
 */
export function inTransaction<T>(ws: Workspace, work: (tracker: Tracker) => T, suspects: string[] = []): T {
  return withStore(ws, () => work(reconciledTracker(ws, suspects)));
}

/**
 * The same for work on the issue `id`, which reads only the file of that name where that is enough. `changed` gives
 * the issue as the work will leave it, for work that may change its frontmatter.
 */
export function inIssueTransaction<T>(
  ws: Workspace,
  id: string,
  work: (tracker: Tracker) => T,
  changed = (issue: Issue): Issue | undefined => issue,
): T {
  return withStore(ws, () => {
    const issue = loadNamedIssue(ws.dirs, `${ISSUES}/${id}.md`);
    const lease = findLease(ws.dirs, id);
    const isSettled = lease ? isInStep(ws, lease) : issue?.status !== 'in-progress';
    const tracker = issue && isSettled ? trackerOfOne(ws, issue, changed(issue)) : undefined;
    return work(tracker ?? reconciledTracker(ws));
  });
}

/** `inTransaction` for a claim or a finish. With a shared store it works on the remote's latest, again if it loses a race. */
export function inSharedTransaction<T>(ws: Workspace, work: (tracker: Tracker) => T): T {
  if (ws.config.remote && !isShared(ws) && !ws.offline) {
    throw new ArmError(
      'refused',
      `This store is shared through ${ws.config.remote}, but is not on its branch here`,
      'Run `arm init --dual-branch`.',
    );
  }
  if (!isShared(ws) || ws.offline) return inTransaction(ws, work);
  return untilPushed(ws, (tip) =>
    withStore(ws, () => {
      inTransaction(ws, () => {});
      if (tip) mergeIntoStore(ws, tip);
      return inTransaction(ws, work);
    }),
  );
}
