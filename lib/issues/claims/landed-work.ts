import { type Contents, DELETED, hashFiles } from '../../git/changes.ts';
import { unlanded } from '../../git/landing.ts';
import { branchesNamed, currentBranch, resolveCommit } from '../../git/refs.ts';
import type { Issue } from '../model/issue.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

function deliveredContents(issue: Issue): Contents {
  const pairs = (issue.delivered ?? []).map((line) => /^(\w+) (.+)$/s.exec(line));
  return Object.fromEntries(pairs.flatMap((match) => (match ? [[match[2], match[1]]] : [])));
}

/** The delivered files that a branch or commit lacks. */
function missingFrom(ws: Workspace, issue: Issue, target: string): string[] {
  const repo = repoOf(ws, ws.dirs.root);
  const commit = resolveCommit(repo, target);
  const delivered = deliveredContents(issue);
  return commit ? unlanded(repo, delivered, issue.base, commit) : Object.keys(delivered);
}

/**
 * The delivered files that have not landed: on `into`, else on the main checkout's branch or a protected
 * one. Work that is only committed on its own branch has not landed anywhere.
 */
export function notLanded(ws: Workspace, issue: Issue, into?: string): string[] {
  if (!ws.dirs.checkout || !issue.delivered?.length) return [];
  if (into) return missingFrom(ws, issue, into);
  const repo = repoOf(ws, ws.dirs.root);
  const trunks = branchesNamed(repo, ws.config.protected_branches);
  const ownBranch = trunks.length > 0 && issue.branch !== undefined && issue.branch === currentBranch(repo);
  let fewest = Object.keys(deliveredContents(issue));
  for (const target of ownBranch ? trunks : ['HEAD', ...trunks]) {
    const missing = missingFrom(ws, issue, target);
    if (missing.length < fewest.length) fewest = missing;
    if (!fewest.length) break;
  }
  return fewest;
}

/** What another clone calls merged may not have reached this one. */
export function isInMainCheckout(ws: Workspace, issue: Issue, clone: string | undefined): boolean {
  const own = clone === undefined || issue.claimed_in === undefined || issue.claimed_in === clone;
  if ((own && (issue.status === 'merged' || issue.done_in === 'main')) || !issue.delivered?.length || !ws.dirs.checkout)
    return true;
  const missing = missingFrom(ws, issue, 'HEAD');
  const delivered = deliveredContents(issue);
  const onDisk = hashFiles(repoOf(ws, ws.dirs.root), missing);
  return missing.every((path) => onDisk[path]?.startsWith(delivered[path] ?? DELETED));
}
