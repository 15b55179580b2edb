import { ArmError } from '../../files/errors.ts';
import { changedBetween } from '../../git/history.ts';
import { fetchContents } from '../../git/partial-clone.ts';
import { isCutShort, isShallow } from '../../git/range.ts';
import { mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { isBookkeeping } from '../../issues/model/scope.ts';

/** The commits under audit. */
export interface BranchRange {
  repo: Repo;
  /** The merge base of `head` and the reference that was given. */
  base: string;
  head: string;
  /** The files that differ between the two, without the store and plans. */
  changed: string[];
}

/** A shallow clone follows one branch, so deepening it alone would not bring the base or the store's branch. */
const ALL_BRANCHES = "origin '+refs/heads/*:refs/remotes/origin/*'";

export function notFetched(repo: Repo, what: string): ArmError {
  if (!isShallow(repo)) {
    return new ArmError(
      'not-found',
      `This clone lacks ${what}`,
      `Check the name, or run \`git fetch ${ALL_BRANCHES}\`.`,
    );
  }
  const fix = `Run \`git fetch --unshallow ${ALL_BRANCHES}\`, or give actions/checkout \`fetch-depth: 0\`.`;
  return new ArmError('refused', `This clone is shallow, and lacks ${what}`, fix);
}

export function branchRange(repo: Repo, since: string): BranchRange {
  const head = resolveCommit(repo, 'HEAD');
  if (!head)
    throw new ArmError('refused', 'There is no commit to audit', 'Run it in a git repository, after a commit.');
  // A fresh clone has the base branch only under the remote's name.
  const target = resolveCommit(repo, since) ?? resolveCommit(repo, `refs/remotes/origin/${since}`);
  if (!target) throw notFetched(repo, `a branch or commit called ${since}`);
  const base = mergeBase(repo, target, head);
  if (!base && !isShallow(repo)) {
    throw new ArmError('refused', `${since} and HEAD share no commit`, 'Name the branch that this one started from.');
  }
  if (!base || isCutShort(repo, `${base}..${head}`)) throw notFetched(repo, `the commits between ${since} and HEAD`);
  // This comes first, since it brings a treeless clone the two trees.
  const changed = changedBetween(repo, base, head).filter((path) => !isBookkeeping(path));
  // Both sides of what changed. If this fails, git asks again for each file that is read, and reports it then.
  fetchContents(repo, 'origin', `${base}..${head}`);
  fetchContents(repo, 'origin', `${base}^{tree}`, `^${head}^{tree}`);
  return { repo, base, head, changed };
}
