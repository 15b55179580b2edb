// Layouts in which git does not say where the live store is, or keeps it off the disk.
import { ArmError } from '../../files/errors.ts';
import { shellWord } from '../../files/format.ts';
import type { Env } from '../../files/run-command.ts';
import { HOME_SETTING, isBare, isMainUnrecorded } from '../../git/checkout.ts';
import { setSetting } from '../../git/refs.ts';
import { outsideCone } from '../../git/sparse.ts';
import { CONFIG, type Dirs, hasStore, STORE } from './dirs.ts';

/** The refusal for a store that is committed, and that a sparse checkout keeps off the disk. */
export function storeOutsideCone({ root }: Dirs, env: Env): ArmError | undefined {
  if (!outsideCone({ dir: root, env }, [CONFIG]).size) return undefined;
  return new ArmError(
    'not-found',
    `The store is outside the sparse checkout in ${root}`,
    `Run \`git -C ${shellWord(root)} sparse-checkout add ${STORE}\`.`,
  );
}

/** The refusal for a worktree that cannot find the main checkout, and so cannot tell its copy from the live store. */
export function unknownHome(dirs: Dirs): ArmError | undefined {
  const { checkout, worktree } = dirs;
  if (!checkout || checkout.main) return undefined;
  const chooseThis = `git config ${HOME_SETTING} ${shellWord(worktree)}`;
  return new ArmError(
    hasStore(dirs) ? 'refused' : 'not-found',
    "Git does not record which of this repository's worktrees holds the live store",
    isBare(checkout.commonDir)
      ? 'Run `arm init` in the worktree that should hold it.'
      : `Run \`arm init\` in the main checkout. If that is gone, run \`${chooseThis}\`.`,
  );
}

/** `arm init` chooses among a bare clone's worktrees. Anywhere else it would hide a store that may be in use. */
export function requireRoomForStore(dirs: Dirs): void {
  const mayChoose = dirs.checkout !== undefined && isBare(dirs.checkout.commonDir);
  const refusal = mayChoose ? undefined : unknownHome(dirs);
  if (refusal) throw refusal;
}

/** Lets the worktrees that are added later find this store. */
export function rememberHome({ checkout, root }: Dirs, env: Env): void {
  if (!checkout || !isMainUnrecorded(checkout)) return;
  try {
    setSetting({ dir: root, env }, HOME_SETTING, root);
  } catch {
    // A sandbox may keep git's settings read-only. The other worktrees then refuse, and say what to run.
  }
}
