// What came in from another branch or issue. It is nobody's change, even when the holder ran the merge.
import { type Contents, contentsAt } from '../../git/changes.ts';
import { changedBetween, mergedInto } from '../../git/history.ts';
import { branchesNamed, currentBranch, isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import type { Tracker } from '../claims/tracker.ts';
import { deliveryLine, latestDeliveries } from '../model/delivery.ts';
import { covers, type Pattern } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export interface Origin {
  base?: string;
  /** The branch that the claim was made on. */
  branch?: string;
  patterns: Pattern[];
}

/** The commits of others that a merge, rebase or pull has brought in since the claim. */
export function arrivals(ws: Workspace, repo: Repo, { base, branch, patterns }: Origin): string[] {
  const current = currentBranch(repo);
  const trunks = branchesNamed(repo, ws.config.protected_branches).filter((ref) => ref !== `refs/heads/${current}`);
  const main = repo.dir === ws.dirs.root ? undefined : resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const trusted = [...(main ? [main] : []), ...trunks.filter((ref) => ref !== `refs/heads/${branch}`)];
  return [...new Set([...trusted, ...trunks, ...mergedInto(repo, base, current)])].flatMap((tip) => {
    const shared = mergeBase(repo, 'HEAD', tip);
    if (!shared || (base && isAncestor(repo, shared, base))) return [];
    // Any other branch may just hold the claim's own commits, which is so if it changes the scope.
    return trusted.includes(tip) || !changedBetween(repo, base, shared).some((path) => covers(patterns, path))
      ? shared
      : [];
  });
}

/** Leaves out the files that hold what came in from another branch. */
export function withoutMergedIn(ws: Workspace, repo: Repo, origin: Origin, changed: Contents): string[] {
  let own = Object.keys(changed);
  for (const commit of own.length ? arrivals(ws, repo, origin) : []) {
    const theirs = contentsAt(repo, commit, own);
    own = own.filter((path) => theirs[path] !== changed[path]);
  }
  return own;
}

/** Leaves out the files that hold what other issues last delivered, or what came in from another branch. */
export function withoutArrivals(
  ws: Workspace,
  tracker: Tracker,
  repo: Repo,
  origin: Origin,
  changed: Contents,
): string[] {
  if (!Object.keys(changed).length) return [];
  const delivered = latestDeliveries(tracker.store.issues);
  const rest = Object.entries(changed).filter(([path, content]) => !delivered.has(deliveryLine(path, content)));
  return withoutMergedIn(ws, repo, origin, Object.fromEntries(rest));
}
