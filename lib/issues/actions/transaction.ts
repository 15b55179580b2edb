import { ArmError } from '../../files/errors.ts';
import { readLeases } from '../claims/lease-files.ts';
import { readTracker, type Tracker } from '../claims/tracker.ts';
import { loadStore } from '../store/load-issues.ts';
import { isShared } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { withStore } from '../team/auto-commit.ts';
import { untilPushed } from '../team/remote.ts';
import { mergeIntoStore } from '../team/store-branch.ts';
import { adoptImplied, reconcileLease } from './reconcile-leases.ts';

/**
 * Runs work under the store's lock, on a tracker whose leases agree with the files. `suspects` names the
 * claims whose holder has just run a shell command.
 */
export function inTransaction<T>(ws: Workspace, work: (tracker: Tracker) => T, suspects: string[] = []): T {
  return withStore(ws, () => {
    let tracker = readTracker(ws);
    let changed = false;
    for (const lease of readLeases(ws.dirs) ?? []) {
      changed = reconcileLease(ws, tracker, lease, suspects.includes(lease.id)) || changed;
    }
    const store = changed ? loadStore(ws.dirs) : tracker.store;
    if (changed) tracker = readTracker(ws, store);
    adoptImplied(ws, tracker);
    return work(tracker);
  });
}

/** The same for a claim or a finish. With a shared store it works on the remote's latest, again if it loses a race. */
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
