// Whether git, and not a hand, finished or removed an issue that nobody here holds.
import { readBlobs } from '../../git/objects.ts';
import { isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repo } from '../../git/run.ts';
import { commitsMadeHere, localBranches, stashes } from '../../git/versions.ts';
import { issueIn, textIn } from '../claims/git-moves.ts';
import type { Turn } from '../claims/tool-calls.ts';
import type { Issue } from '../model/issue.ts';
import { STORE } from '../store/dirs.ts';
import { BRANCH, isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export interface GitsPart {
  /** The issue as it was committed when the turn began. */
  earlier(file: string): Issue | undefined;
  broughtFinish(issue: Issue): boolean;
  removed(file: string): boolean;
}

type Reader = (place: string, file: string) => Issue | undefined;

const NO_GIT: GitsPart = { earlier: () => undefined, broughtFinish: () => false, removed: () => false };

/** Where a merge, pull or cherry-pick that has not been committed takes its files from. */
const INCOMING = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'FETCH_HEAD'];

function readVersions(repo: Repo, places: string[], files: string[], prefix = ''): Reader {
  const name = (place: string, file: string): string => `${place}:${file.slice(prefix.length)}`;
  const blob = readBlobs(
    repo,
    places.flatMap((place) => files.map((file) => name(place, file))),
  );
  return (place, file) => issueIn(textIn(blob(name(place, file))), file);
}

/** Armature commits every edit to a store that has its own branch, so only what the remote has is git's. */
function onStoreBranch(ws: Workspace, files: string[], start: string): GitsPart {
  const repo = repoOf(ws, ws.dirs.store);
  const remote = resolveCommit(repo, trackingRef(ws.config.remote, BRANCH));
  const sources = remote ? [start, remote] : [start];
  const at = readVersions(repo, sources, files, `${STORE}/`);
  const hasSynced = remote !== undefined && !isAncestor(repo, remote, start);
  return {
    earlier: (file) => at(start, file),
    broughtFinish: ({ file, status }) => sources.some((place) => at(place, file)?.status === status),
    removed: (file) => hasSynced && !at(remote, file),
  };
}

function inCheckout(ws: Workspace, files: string[], since: number, turn: Turn | undefined): GitsPart {
  const repo = repoOf(ws, ws.dirs.root);
  const start = turn?.storeHead;
  const own = commitsMadeHere(repo, since).filter((commit) => !start || !isAncestor(repo, commit, start));
  const branches = [...INCOMING, ...localBranches(repo)];
  const commits = [start ?? 'HEAD', 'HEAD', 'ORIG_HEAD', ...branches];
  const withUntracked = (stash: string): string[] => [stash, `${stash}^3`];
  const sources = [...commits, ...(turn?.stashes ?? []).flatMap(withUntracked)];
  const putAway = stashes(repo).flatMap(withUntracked);
  const at = readVersions(repo, [...sources, ...putAway, ...own, ...own.map((commit) => `${commit}^`)], files);
  // Committing an edit does not make it git's.
  const wasCommittedHere = (file: string, status: string | undefined): boolean =>
    own.some((commit) => at(commit, file)?.status === status && at(`${commit}^`, file)?.status !== status);
  const isInSource = (issue: Issue, place: string): boolean => {
    const version = at(place, issue.file);
    return version?.status === issue.status && version.outcome === issue.outcome && version.done_at === issue.done_at;
  };
  // A squash or a cherry-pick is committed here too, but another branch made its change.
  const isOthers = (branch: string): boolean => !own.some((commit) => isAncestor(repo, commit, branch));
  const wasRemovedOn = (branch: string, file: string): boolean => {
    const base = at(branch, file) ? undefined : mergeBase(repo, start ?? 'HEAD', branch);
    return base !== undefined && readVersions(repo, [base], [file])(base, file) !== undefined && isOthers(branch);
  };
  const wasCheckedOutOrStashed = (file: string): boolean =>
    !at('HEAD', file) &&
    !wasCommittedHere(file, undefined) &&
    [...commits, ...putAway].some((place) => at(place, file));
  return {
    earlier: (file) => at(start ?? 'HEAD', file),
    broughtFinish(issue) {
      if (!wasCommittedHere(issue.file, issue.status)) return sources.some((place) => isInSource(issue, place));
      return branches.some((branch) => isInSource(issue, branch) && isOthers(branch));
    },
    removed: (file) => wasCheckedOutOrStashed(file) || branches.some((branch) => wasRemovedOn(branch, file)),
  };
}

/** Reads what git holds of these files, for a turn whose first call began at `since`. */
export function readGitsPart(ws: Workspace, files: string[], since: number, turn: Turn | undefined): GitsPart {
  if (!ws.dirs.checkout) return NO_GIT;
  return isDual(ws.dirs) ? onStoreBranch(ws, files, turn?.storeHead ?? 'HEAD') : inCheckout(ws, files, since, turn);
}
