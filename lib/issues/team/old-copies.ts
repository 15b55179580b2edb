import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import { contentsAt, DELETED, hashFiles } from '../../git/changes.ts';
import { headStamp } from '../../git/head-stamp.ts';
import { restoreFiles, trackedFiles } from '../../git/index-file.ts';
import { getSetting } from '../../git/refs.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { runPath, STORE } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { storeRepo, trustFiles } from './store-branch.ts';

/** Set in git config when code commits hold a copy of the store. */
export const OLD_COPIES = 'armature.oldCopies';

const checkoutStamp = (ws: Workspace): string => headStamp(repoOf(ws, ws.dirs.root));

const stampFile = ({ dirs }: Workspace): string => join(dirs.run, 'checkout.json');

const hasSwitched = (ws: Workspace): boolean =>
  readState<{ stamp: string }>(stampFile(ws))?.stamp !== checkoutStamp(ws);

/**
 * Git overwrites ignored files without asking. So a checkout of a commit from before the store had its own
 * branch writes that commit's copy over it, and the way back deletes the files. This undoes both. It needs the lock.
 */
export function undoOldCopies(ws: Workspace): void {
  if (!hasSwitched(ws)) return;
  const code = repoOf(ws, ws.dirs.root);
  if (getSetting(code, OLD_COPIES)) {
    const repo = storeRepo(ws);
    const changed = uncommitted(repo);
    const copies = contentsAt(
      code,
      'HEAD',
      changed.map((name) => `${STORE}/${name}`),
    );
    const now = hashFiles(repo, changed);
    const tracked = new Set(trackedFiles(repo));
    const clobbered = changed.filter((name) => now[name] === DELETED || now[name] === copies[`${STORE}/${name}`]);
    trustFiles(ws, clobbered);
    restoreFiles(
      repo,
      clobbered.filter((name) => tracked.has(name)),
    );
    for (const name of clobbered)
      if (!tracked.has(name) && existsSync(join(ws.dirs.store, name))) remove(join(ws.dirs.store, name));
  }
  writeState(runPath(ws.dirs, 'checkout.json'), { stamp: checkoutStamp(ws) });
}
