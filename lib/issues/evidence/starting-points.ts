import { contentsAt } from '../../git/changes.ts';
import { changedBetween } from '../../git/history.ts';
import { branchesNamed, currentBranch, isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import type { Claim } from '../claims/lease.ts';
import type { Issue } from '../model/issue.ts';
import { isBookkeeping } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

/** In a worktree or on a branch, what was committed there before the claim is part of the delivery too. */
export function forkPoint(ws: Workspace, repo: Repo, claimed: string | undefined): string | undefined {
  const inMain = repo.dir === ws.dirs.root;
  const trunk = inMain
    ? ws.config.protected_branches.map((name) => resolveCommit(repo, `refs/heads/${name}`)).find(Boolean)
    : undefined;
  const target = inMain
    ? (trunk ?? branchesNamed(repo, ws.config.protected_branches)[0])
    : resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const fork = target && target !== claimed ? mergeBase(repo, 'HEAD', target) : undefined;
  return fork && claimed && isAncestor(repo, fork, claimed) ? fork : claimed;
}

/**
 * A branch that was made from a trunk after the claim lacks the commits that the claim was made on, and is judged from
 * where it left the trunk. A rebase or an amended commit keeps their content, and so keeps the base.
 */
function baseOnThisBranch(ws: Workspace, repo: Repo, claimed: string): string {
  if (claimed === resolveCommit(repo, 'HEAD')) return claimed;
  const shared = mergeBase(repo, 'HEAD', claimed);
  if (!shared || shared === claimed) return claimed;

  const earlierWork = changedBetween(repo, shared, claimed).filter((path) => !isBookkeeping(path));
  const [then, now] = [contentsAt(repo, claimed, earlierWork), contentsAt(repo, 'HEAD', earlierWork)];
  if (earlierWork.some((path) => then[path] === now[path])) return claimed;

  const own = `refs/heads/${currentBranch(repo)}`;
  const trunks = branchesNamed(repo, ws.config.protected_branches).filter((ref) => ref !== own);
  const forks = trunks.flatMap((trunk) => mergeBase(repo, 'HEAD', trunk) ?? []);
  return forks.reduce((latest, fork) => (isAncestor(repo, latest, fork) ? fork : latest), shared);
}

/** `base` is where the claim began, and `fork` where the delivery does. Both are undefined before the first commit. */
export function startingPoints(
  ws: Workspace,
  repo: Repo,
  issue: Issue,
  claim: Claim | undefined,
  recorded: boolean,
): { base?: string; fork?: string } {
  if (claim?.base) return { base: claim.base, fork: claim.base };
  const unborn = claim && recorded && !issue.base;
  const claimed = issue.base && resolveCommit(repo, issue.base);
  const head = unborn ? undefined : resolveCommit(repo, 'HEAD');
  const base = claimed ? baseOnThisBranch(ws, repo, claimed) : head;
  return { base, fork: forkPoint(ws, repo, base) };
}
