// Whether git, and not a hand, finished or removed an issue that nobody here holds.
import { isAncestor, mergeBase, resolveCommit } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repo } from '../../git/run.ts';
import { commitsMadeHere, placesIn, untrackedIn, versionsOf, withParents } from '../../git/versions.ts';
import { issueIn } from '../claims/git-moves.ts';
import type { Turn } from '../claims/tool-calls.ts';
import type { Issue } from '../model/issue.ts';
import { STORE } from '../store/dirs.ts';
import { BRANCH, isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

export interface ChangesByGit {
  /** The issue as it was committed when the turn began. */
  earlier(file: string): Issue | undefined;
  broughtFinish(issue: Issue): boolean;
  removed(file: string): boolean;
}

type Reader = (place: string, file: string) => Issue | undefined;

const NO_GIT: ChangesByGit = { earlier: () => undefined, broughtFinish: () => false, removed: () => false };

/** Where a merge, pull or cherry-pick that has not been committed takes its files from. */
const INCOMING = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'FETCH_HEAD'];

function readIssues(repo: Repo, places: string[], files: string[], prefix = ''): Reader {
  const inRepo = (file: string): string => file.slice(prefix.length);
  const version = versionsOf(repo, files.map(inRepo), places);
  return (place, file) => issueIn(version(place, inRepo(file)), file);
}

/** Armature commits every edit to a store that has its own branch, so only what the remote has is git's. */
function onStoreBranch(ws: Workspace, files: string[], start: string): ChangesByGit {
  const repo = repoOf(ws, ws.dirs.store);
  const remote = resolveCommit(repo, trackingRef(ws.config.remote, BRANCH));
  const sources = remote ? [start, remote] : [start];
  const at = readIssues(repo, sources, files, `${STORE}/`);
  const hasSynced = remote !== undefined && !isAncestor(repo, remote, start);
  return {
    earlier: (file) => at(start, file),
    broughtFinish: ({ file, status }) => sources.some((place) => at(place, file)?.status === status),
    removed: (file) => hasSynced && !at(remote, file),
  };
}

function inCheckout(ws: Workspace, files: string[], since: number, turn: Turn | undefined): ChangesByGit {
  const repo = repoOf(ws, ws.dirs.root);
  const start = turn?.storeHead;
  const own = commitsMadeHere(repo, since).filter((commit) => !start || !isAncestor(repo, commit, start));
  const places = placesIn(repo);
  const branches = [...INCOMING, ...places.branches];
  const commits = [start ?? 'HEAD', ...INCOMING, ...places.commits];
  const sources = [...commits, ...(turn?.stashes ?? []).flatMap((stash) => [stash, untrackedIn(stash)])];
  const at = readIssues(repo, [...sources, ...places.stashes, ...withParents(own)], files);
  // The agent set `status: done` with sed and committed it: a commit has that version, but git did not bring it.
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
    return base !== undefined && readIssues(repo, [base], [file])(base, file) !== undefined && isOthers(branch);
  };
  const wasCheckedOutOrStashed = (file: string): boolean =>
    !at('HEAD', file) &&
    !wasCommittedHere(file, undefined) &&
    [...commits, ...places.stashes].some((place) => at(place, file));
  return {
    earlier: (file) => at(start ?? 'HEAD', file),
    broughtFinish(issue) {
      if (!wasCommittedHere(issue.file, issue.status)) return sources.some((place) => isInSource(issue, place));
      return branches.some((branch) => isInSource(issue, branch) && isOthers(branch));
    },
    removed: (file) => wasCheckedOutOrStashed(file) || branches.some((branch) => wasRemovedOn(branch, file)),
  };
}

/** Reads git's versions of these files, for a turn whose first call began at `since`. */
export function readChangesByGit(ws: Workspace, files: string[], since: number, turn: Turn | undefined): ChangesByGit {
  if (!ws.dirs.checkout) return NO_GIT;
  return isDual(ws.dirs) ? onStoreBranch(ws, files, turn?.storeHead ?? 'HEAD') : inCheckout(ws, files, since, turn);
}
