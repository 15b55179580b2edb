// What came in from another branch or issue. It is nobody's change, even when the holder ran the merge.
import { type Contents, changedPaths, contentsAt } from '../../git/changes.ts';
import { branchesMergedSince, changedBetween, mayHaveWritten, mergesSince } from '../../git/history.ts';
import { branchesNamed, currentBranch, isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { readDetail } from '../claims/lease-files.ts';
import type { Tracker } from '../claims/tracker.ts';
import { deliveryLine, latestDeliveries } from '../model/delivery.ts';
import type { Issue } from '../model/issue.ts';
import { compileScope, covers, isBookkeeping, type Pattern } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export interface Origin {
  base?: string;
  /** The branch that the claim was made on, and when. */
  branch?: string;
  since?: number;
  /** Where the work is. */
  patterns: Pattern[];
}

export function originOf(ws: Workspace, { id, scope, claimed_at }: Issue, base: string | undefined): Origin {
  const patterns = compileScope(scope.length ? scope : ['**']);
  return { base, branch: readDetail(ws.dirs, id).branch, since: Date.parse(claimed_at ?? ''), patterns };
}

/** The commits of others that a merge, rebase or pull has brought in since the claim. */
export function arrivals(ws: Workspace, repo: Repo, { base, branch, since = 0, patterns }: Origin): string[] {
  if (!resolveCommit(repo, 'HEAD')) return [];
  const current = currentBranch(repo);
  const trunks = branchesNamed(repo, ws.config.protected_branches).filter((ref) => ref !== `refs/heads/${current}`);
  const main = repo.dir === ws.dirs.root ? undefined : resolveCommit(repoOf(ws, ws.dirs.root), 'HEAD');
  const trusted = [...(main ? [main] : []), ...trunks.filter((ref) => ref !== `refs/heads/${branch}`)];
  const merges = mergesSince(repo, base);
  const hasWork = (paths: string[]): boolean => paths.some((path) => covers(patterns, path) && !isBookkeeping(path));
  const wroteSome = (range: string): boolean => mayHaveWritten(repo, range, base, since);

  // A branch that changes the scope may just have the claim's own commits, as origin/feat does after a push.
  const isOthers = (tip: string, commit: string): boolean => {
    if (trusted.includes(tip) || !hasWork(changedBetween(repo, base, commit))) return true;
    // In a merge with a conflict, the work is on our side.
    const ours = merges.find(({ theirs }) => theirs === tip)?.ours;
    if (ours && hasWork(changedBetween(repo, tip, ours)) && wroteSome(`${tip}..${ours}`)) return true;
    // After a rebase or a fast-forward, it is on top.
    return !wroteSome(`${base}..${commit}`) && hasWork(changedPaths(repo, commit));
  };
  const merged = [...merges.map(({ theirs }) => theirs), ...branchesMergedSince(repo, base, current)];
  return [...new Set([...trusted, ...trunks, ...merged])].flatMap((tip) => {
    const shared = tip === 'MERGE_HEAD' ? resolveCommit(repo, tip) : mergeBase(repo, 'HEAD', tip);
    return shared && !(base && isAncestor(repo, shared, base)) && isOthers(tip, shared) ? shared : [];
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
