// The remote decides: a claim or a finish is pushed first, and written here only once the push is accepted.

import { ArmError } from '../../files/errors.ts';
import { count, some } from '../../files/format.ts';
import { withLock } from '../../files/lock.ts';
import { encode, UTF8 } from '../../files/text.ts';
import { sleep } from '../../files/write.ts';
import { commitWith, writeBlob } from '../../git/objects.ts';
import { fetchContents } from '../../git/partial-clone.ts';
import { isShallow } from '../../git/range.ts';
import { isAncestor, mergeBase } from '../../git/refs.ts';
import { type Fetched, fetchBranch, hasRemote, pushCommit } from '../../git/remote.ts';
import type { Repo } from '../../git/run.ts';
import { storeMessage } from '../model/commit-message.ts';
import { runPath, STORE } from '../store/dirs.ts';
import { readStoreFile } from '../store/store-files.ts';
import { BRANCH } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { suspectDeletions } from './deletions.ts';
import { commitStore, moveStoreTo, storeHead, storeRepo } from './store-branch.ts';

const MAX_TRIES = 60;
const LONGEST_WAIT_MS = 10_000;

/** Somebody else pushed first. The work is tried again on what they pushed. */
class PushRaceLost extends Error {}

/** The remote was not reached, or did not take a push. */
export class RemoteError extends ArmError {
  constructor(message: string, fix: string) {
    super('refused', message, fix);
  }
}

const OFFLINE_FIX =
  'Reading and notes work offline. To claim or finish all the same, add --offline; the next `arm sync` settles it.';

/** A remote's relative path counts from the main checkout. */
const remoteRepo = (ws: Workspace): Repo => repoOf(ws, ws.dirs.root);

/** Fetches the store's branch with what a merge needs, and a shallow or partial clone may lack. */
function fetchForMerge(ws: Workspace): Fetched {
  const { remote } = ws.config;
  const repo = remoteRepo(ws);
  let fetched = fetchBranch(repo, remote, BRANCH);
  if (fetched.tip && isShallow(repo) && !mergeBase(repo, storeHead(ws), fetched.tip))
    fetched = fetchBranch(repo, remote, BRANCH, { wholeHistory: true });
  const { tip } = fetched;
  if (!tip || tip === storeHead(ws)) return fetched;
  return { tip, failure: fetchContents(repo, remote, tip) };
}

function fetchTip(ws: Workspace): string | undefined {
  const { remote } = ws.config;
  const repo = remoteRepo(ws);
  if (!hasRemote(repo, remote))
    throw new RemoteError(
      `This clone has no git remote called ${remote}`,
      `Add it with \`git remote add\`. ${OFFLINE_FIX}`,
    );
  const { tip, failure } = withLock(runPath(ws.dirs, 'fetch.lock'), () => fetchForMerge(ws));
  if (failure === undefined) return tip;
  throw new RemoteError(`The remote ${remote} cannot be reached: ${failure}`, OFFLINE_FIX);
}

function refuseAccidentalDeletions(ws: Workspace, commit: string): void {
  const names = suspectDeletions(ws, commit).map((file) => file.slice(STORE.length + 1));
  if (!names.length) return;
  throw new RemoteError(
    `Nothing was pushed, since it would delete ${count(names.length, 'file')} for everybody: ${some(names)}`,
    'Run `arm sync --restore` to get them back. If you deleted them on purpose, run `arm sync --allow-deletions`.',
  );
}

export function pushStore(ws: Workspace, commit: string): void {
  refuseAccidentalDeletions(ws, commit);
  const { remote } = ws.config;
  const { outcome, detail } = pushCommit(remoteRepo(ws), remote, commit, BRANCH);
  if (outcome === 'accepted') return;
  if (outcome === 'behind') throw new PushRaceLost(detail);
  if (outcome === 'declined')
    throw new RemoteError(
      `The remote ${remote} rejected the push: ${detail}`,
      `Get it to accept ${BRANCH}, then try again. Nothing here is lost.`,
    );
  const unknown = new RemoteError(
    `The push to ${remote} got no answer: ${detail}`,
    'Nothing here is lost. Run `arm sync` when the remote is back: it shows whether the push landed.',
  );
  let tip: string | undefined;
  try {
    tip = fetchTip(ws);
  } catch {
    throw unknown;
  }
  if (!tip || !isAncestor(storeRepo(ws), commit, tip)) throw unknown;
}

/** Pushes the store with one file changed, and only then changes it here. It needs the store's lock. */
export function publishFile(ws: Workspace, file: string, text: string, message: string): void {
  commitStore(ws);
  const repo = storeRepo(ws);
  const head = storeHead(ws);
  const blob = writeBlob(repo, encode(text, readStoreFile(ws.dirs, file)?.encoding ?? UTF8));
  const commit = commitWith(repo, [head], new Map([[file.slice(STORE.length + 1), blob]]), storeMessage(message));
  pushStore(ws, commit);
  moveStoreTo(ws, head, commit);
}

/**
 * Repeats an attempt for as long as it loses the race to push. The waits grow, and are counted in lengths of an
 * attempt, since two that overlap at all collide.
 */
export function untilPushed<T>(ws: Workspace, attempt: (tip: string | undefined) => T): T {
  for (let tries = 1; ; tries++) {
    const began = performance.now();
    try {
      return attempt(fetchTip(ws));
    } catch (error) {
      if (!(error instanceof PushRaceLost)) throw error;
      if (tries === MAX_TRIES)
        throw new RemoteError(
          `Others pushed first ${MAX_TRIES} times in a row: ${error.message}`,
          'Nothing here is lost. Try again.',
        );
      sleep(Math.random() * Math.min((performance.now() - began) * 2 ** tries, LONGEST_WAIT_MS));
    }
  }
}
