// The person may use the checkout during a run. While git shows another store there, the run must not read or write it.
import { shellWord } from '../../files/format.ts';
import { currentBranch } from '../../git/refs.ts';
import { stashes, uncommittedOperation, unfinishedOperation, versionsOf } from '../../git/versions.ts';
import { gitMoveOf } from '../../issues/actions/follow-git.ts';
import { issueIn } from '../../issues/claims/git-moves.ts';
import { findLease, readDetail } from '../../issues/claims/lease-files.ts';
import { isDelivered } from '../../issues/model/issue.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { isDual } from '../../issues/store/store-mode.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { MovedError } from './failures.ts';
import type { Job, Run } from './state.ts';

type Whereabouts = Pick<Run, 'target' | 'jobs' | 'checkout'>;

/** What the checkout that holds the store is on now. */
export function readCheckout(ws: Workspace): NonNullable<Run['checkout']> {
  return { branch: currentBranch(repoOf(ws, ws.dirs.root)) };
}

function operationUnderWay(ws: Workspace): MovedError | undefined {
  const repo = repoOf(ws, ws.dirs.root);
  const operation = unfinishedOperation(repo) ?? uncommittedOperation(repo);
  return operation ? new MovedError(`a ${operation} is under way in the checkout`, 'finish or abort it') : undefined;
}

function leftBranch(ws: Workspace, { checkout }: Whereabouts): MovedError | undefined {
  const { branch } = readCheckout(ws);
  if (!checkout || checkout.branch === branch) return undefined;
  const [from, to] = [checkout.branch, branch].map((name) => name ?? 'a detached HEAD');
  const wayBack = checkout.branch ? `run \`git switch ${shellWord(checkout.branch)}\`` : 'check out that commit again';
  return new MovedError(`the checkout has moved from ${from} to ${to}`, wayBack);
}

function hiddenClaim(ws: Workspace, job: Job): MovedError | undefined {
  const lease = findLease(ws.dirs, job.id);
  if (lease?.worker !== job.worker) return undefined;
  const text = storeTextIfReadable(ws.dirs, lease.file);
  const move = text === readDetail(ws.dirs, job.id).accepted ? undefined : gitMoveOf(ws, lease, text);
  return move?.kind === 'away' ? new MovedError(`git has taken away the claim on ${job.id}`, move.wayBack) : undefined;
}

/** With `--into`, nothing commits the record of a merge. Stashing it would have the issue done again. */
function hiddenMerge(ws: Workspace, { id, step, file, worker }: Job): MovedError | undefined {
  if (step !== 'merged' || !file) return undefined;
  const onDisk = issueIn(storeTextIfReadable(ws.dirs, file), file);
  if (onDisk && isDelivered(onDisk)) return undefined;
  const repo = repoOf(ws, ws.dirs.root);
  const stashed = stashes(repo);
  const version = versionsOf(repo, [file], stashed);
  const stash = stashed.find((each) => {
    const issue = issueIn(version(each, file), file);
    return issue?.status === 'merged' && issue.claimed_by === worker;
  });
  if (!stash) return undefined;
  return new MovedError(`the record that ${id} is merged is in a stash`, `run \`git stash pop '${stash}'\``);
}

/** How the checkout keeps this run from going on, if it does. It writes nothing. */
export function findMove(ws: Workspace, run: Whereabouts): MovedError | undefined {
  if (!ws.dirs.checkout) return undefined;
  // A store on a branch of its own stays where it is, so only the merge into the checkout can be in the way.
  if (isDual(ws.dirs)) return readCheckout(ws).branch === run.target ? operationUnderWay(ws) : undefined;
  let move = operationUnderWay(ws) ?? leftBranch(ws, run);
  for (const job of run.jobs) move ??= hiddenClaim(ws, job) ?? hiddenMerge(ws, job);
  return move;
}

export function requireUnmoved({ ws, run }: { ws: Workspace; run: Whereabouts }): void {
  const move = findMove(ws, run);
  if (move) throw move;
}
