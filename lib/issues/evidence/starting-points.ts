import { type Contents, changedPaths, hashFiles } from '../../git/changes.ts';
import { readRef } from '../../git/checkout.ts';
import { branchesNamed, isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import type { Claim } from '../claims/lease.ts';
import type { Issue } from '../model/issue.ts';
import { isBookkeeping } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

/** The commit and the uncommitted changes that a new claim starts from. */
export interface Baseline {
  base?: string;
  dirtyAtClaim: Contents;
}

export function baseline(ws: Workspace, dir: string): Baseline {
  if (!ws.dirs.checkout) return { dirtyAtClaim: {} };
  const repo = repoOf(ws, dir);
  const base = resolveCommit(repo, 'HEAD');
  return {
    base,
    dirtyAtClaim: hashFiles(
      repo,
      changedPaths(repo, base).filter((path) => !isBookkeeping(path)),
    ),
  };
}

/** In a worktree or on a branch, what was committed there before the claim is part of the delivery too. */
function forkPoint(ws: Workspace, repo: Repo, claimed: string | undefined): string | undefined {
  const inMain = repo.dir === ws.dirs.root;
  const trunk = inMain
    ? ws.config.protected_branches.map((name) => readRef(repo.dir, `refs/heads/${name}`)).find(Boolean)
    : undefined;
  const target = inMain
    ? (trunk ?? branchesNamed(repo, ws.config.protected_branches)[0])
    : resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const fork = target && target !== claimed ? mergeBase(repo, 'HEAD', target) : undefined;
  return fork && claimed && isAncestor(repo, fork, claimed) ? fork : claimed;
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
  const base = unborn ? undefined : ((issue.base && resolveCommit(repo, issue.base)) ?? resolveCommit(repo, 'HEAD'));
  return { base, fork: forkPoint(ws, repo, base) };
}
