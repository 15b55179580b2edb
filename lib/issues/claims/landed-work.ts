import { escapeRegExp, some } from '../../files/format.ts';
import { changedPaths, DELETED, hashFiles } from '../../git/changes.ts';
import { commitsBetween, fileEdits } from '../../git/file-edits.ts';
import { branchesNamed, currentBranch, isAncestor, resolveCommit } from '../../git/refs.ts';
import { compareLanded, unlandedAfterReview } from '../../git/reviewed-landing.ts';
import type { Repo } from '../../git/run.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { readDelivery, shortfall } from './delivery-record.ts';

/** The value of `landed` after `arm merged --force`. */
export const FORCED_LANDING = 'forced';

/** Where the work was looked for, and what of it is not there. */
export interface Landing {
  commit?: string;
  missing: string[];
  /** The files that are there, but not as they were checked at `done`. */
  changed?: string[];
}

/** A reviewer's fix and a copy that lost its access check look alike, so the person is told of both. */
export function changesText({ changed }: Landing): string | undefined {
  return changed?.length ? `landed with changes: ${some(changed, 10)}` : undefined;
}

const changedOnTheWay = (repo: Repo, base: string | undefined, commit: string): string[] => [
  ...fileEdits(repo, commitsBetween(base, commit)).keys(),
];

function landingOn(repo: Repo, issue: Issue, target: string): Landing {
  const commit = resolveCommit(repo, target);
  const delivery = readDelivery(repo, issue);
  if (!commit) return { missing: Object.keys(delivery.contents) };
  const { missing, changed } = compareLanded(repo, delivery, commit);
  if (missing.length || !issue.delivered_groups) return { commit, missing, changed };
  const unlisted = shortfall(issue, changedOnTheWay(repo, delivery.base, commit));
  return { commit, changed, missing: unlisted ? [`at least ${unlisted} of its ${issue.delivered_total}`] : [] };
}

/** `feat/AUTH` or `story/auth`, and the `feat-AUTH` or `feat/AUTH-2` that an orchestrator makes if that is taken. */
export function isStoryBranch(ref: string, { id, parent }: Issue): boolean {
  const name = idKey(ref.slice(ref.lastIndexOf('/') + 1));
  // `task/auth-2` is the branch of a task, whose ID may look like its story's with a number.
  if (!parent || name === idKey(id) || ref.includes('/task/')) return false;
  return RegExp(`^(?:feat-)?${escapeRegExp(idKey(parent))}(?:-\\d+)?$`).test(name);
}

/** The branches, here or on a remote, of these issues' stories. */
export function storyBranches(repo: Repo, issues: Issue[]): string[] {
  const tasks = issues.filter(({ parent }) => parent);
  return tasks.length
    ? branchesNamed(repo, ['**']).filter((ref) => tasks.some((task) => isStoryBranch(ref, task)))
    : [];
}

/**
 * Looks on `into`, else on the main checkout's branch, the protected ones and its story's, and gives the nearest miss.
 * Work that is only committed on its own branch has not landed anywhere.
 */
export function findLanding(ws: Workspace, issue: Issue, into?: string): Landing {
  if (!ws.dirs.checkout || !issue.delivered?.length) return { missing: [] };
  const repo = repoOf(ws, ws.dirs.root);
  if (into) return landingOn(repo, issue, into);
  const trunks = branchesNamed(repo, ws.config.protected_branches);
  const ownBranch = trunks.length > 0 && issue.branch !== undefined && issue.branch === currentBranch(repo);
  const [first = 'HEAD', ...others] = ownBranch ? trunks : ['HEAD', ...trunks];
  let nearest = landingOn(repo, issue, first);
  for (const target of [...others, ...(nearest.missing.length ? storyBranches(repo, [issue]) : [])]) {
    if (!nearest.missing.length) break;
    const landing = landingOn(repo, issue, target);
    if (landing.missing.length < nearest.missing.length) nearest = landing;
  }
  return nearest;
}

/** The delivered files that have not landed. */
export function notLanded(ws: Workspace, issue: Issue, into?: string): string[] {
  return findLanding(ws, issue, into).missing;
}

/** What another clone calls merged may not have reached this one. */
export function isInMainCheckout(ws: Workspace, issue: Issue, clone: string | undefined): boolean {
  const own = clone === undefined || issue.claimed_in === undefined || issue.claimed_in === clone;
  if ((own && (issue.status === 'merged' || issue.done_in === 'main')) || !issue.delivered?.length || !ws.dirs.checkout)
    return true;
  const repo = repoOf(ws, ws.dirs.root);
  const landed = issue.status === 'merged' ? issue.landed : undefined;
  if (landed === FORCED_LANDING || (landed && isAncestor(repo, landed, 'HEAD'))) return true;

  const head = resolveCommit(repo, 'HEAD');
  const delivery = readDelivery(repo, issue);
  const missing = head ? unlandedAfterReview(repo, delivery, head) : Object.keys(delivery.contents);
  const onDisk = hashFiles(repo, missing);
  if (!missing.every((path) => onDisk[path]?.startsWith(delivery.contents[path] ?? DELETED))) return false;
  if (!issue.delivered_groups) return true;
  const committed = head ? changedOnTheWay(repo, delivery.base, head) : [];
  return shortfall(issue, [...committed, ...changedPaths(repo, head)]) === 0;
}
