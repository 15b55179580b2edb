import { ArmError } from '../../files/errors.ts';
import { withStoreLock } from '../store/store-lock.ts';
import { isDual } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { undoOldCopies } from './old-copies.ts';
import { commitStore, recoverStore } from './store-branch.ts';

/**
 * Runs work under the store's lock. A store with a branch of its own is first put in order, and committed
 * afterwards. Hooks leave the commit to the next command or to Stop.
 */
export function withStore<T>(ws: Workspace, work: () => T): T {
  return withStoreLock(ws.dirs, () => {
    if (!isDual(ws.dirs)) return work();
    recoverStore(ws);
    undoOldCopies(ws);
    const result = work();
    try {
      if (!ws.inHook) commitStore(ws);
    } catch (error) {
      // The work is on disk and stands. Where git cannot write, as in a sandbox, a later command commits it.
      if (!(error instanceof ArmError)) throw error;
    }
    return result;
  });
}

/** Commits direct edits, if the store has a branch of its own. */
export function commitDirectEdits(ws: Workspace): void {
  if (isDual(ws.dirs)) withStore({ ...ws, inHook: true }, () => commitStore(ws));
}
