// Tells git's changes to a held issue's file from a hand's, by what the commits, the index and the stash hold.
import { shellWord } from '../../files/format.ts';
import { decode, toLf } from '../../files/text.ts';
import { branchesNamed, currentBranch, isAncestor, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import {
  commitsMadeHere,
  lastCommitTouching,
  localBranches,
  stashes,
  unfinishedOperation,
  versionsOf,
} from '../../git/versions.ts';
import type { Issue } from '../model/issue.ts';
import { parseIssue } from '../model/parse-issue.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { isReserved, type Lease, otherClone } from './lease.ts';
import { readDetail } from './lease-files.ts';
import { type LeaseDetail, textMark } from './lease-format.ts';

export type GitMove =
  /** The claim's record is somewhere that git can bring it back from. After a conflict, `record` has both sides. */
  | { kind: 'away'; wayBack: string; conflicted?: boolean; record?: string }
  /** An older version has replaced it, and git has no better one. */
  | { kind: 'reset' }
  /** Somebody else's later change has come in. `base` is the version that both sides began from. */
  | { kind: 'arrived'; base: string };

/** Three-way merge of a file's texts. Undefined if the sides clash. */
export type Merge = (base: string, ours: string, theirs: string) => string | undefined;

export function textIn(bytes: Uint8Array | undefined): string | undefined {
  try {
    return bytes && toLf(decode(bytes).text);
  } catch {
    return undefined;
  }
}

export function issueIn(text: string | undefined, file: string): Issue | undefined {
  try {
    return text === undefined ? undefined : parseIssue(text, file);
  } catch {
    return undefined;
  }
}

/** What git holds of a claim's file. Texts have LF line endings, since git may convert them. */
interface Holdings {
  repo: Repo;
  lease: Lease;
  /** The commit that the claim began from, and the branch that it was made on. */
  base?: string;
  home?: string;
  branch?: string;
  branches: string[];
  stashed: string[];
  at(place: string): string | undefined;
  /** How late in the claim the rules accepted a text. -1 if they never did. */
  age(text: string | undefined): number;
  carriesClaim(text: string | undefined): boolean;
}

/** `git stash -u` keeps untracked files in a third parent. */
export const untrackedIn = (stash: string): string => `${stash}^3`;

function readHoldings(ws: Workspace, lease: Lease, detail: LeaseDetail): Holdings {
  const repo = repoOf(ws, ws.dirs.root);
  const record = issueIn(detail.accepted, lease.file);
  const base = record?.base && resolveCommit(repo, record.base);
  const branches = localBranches(repo);
  const stashed = stashes(repo);
  const places = ['HEAD', 'ORIG_HEAD', ':0', ':2', ':3', ...branches, ...stashed, ...stashed.map(untrackedIn)];
  const version = versionsOf(repo, lease.file, base ? [base, ...places] : places);
  const marks = [...(detail.acceptedBefore ?? []), textMark(detail.accepted)];
  return {
    repo,
    lease,
    base,
    home: detail.branch,
    branch: currentBranch(repo),
    branches,
    stashed,
    at: (place) => textIn(version(place)),
    age: (text) => (text === undefined ? -1 : marks.lastIndexOf(textMark(text))),
    carriesClaim: (text) =>
      record?.claimed_at !== undefined && issueIn(text, lease.file)?.claimed_at === record.claimed_at,
  };
}

function isAfterClaim({ repo, base }: Holdings, commit: string | undefined): boolean {
  return commit !== undefined && commit !== base && (!base || isAncestor(repo, base, commit));
}

/** A trunk on which the claim's own work is being done does not count. */
function trunksOf(ws: Workspace, { repo, branch, home }: Holdings): string[] {
  const trunks = branchesNamed(repo, ['main', 'master', ...ws.config.protected_branches]);
  return trunks.filter((ref) => branch !== home || ref !== `refs/heads/${home}`);
}

/** The side of a conflict that a trunk has brought since the claim. */
function trunkSideOfConflict(ws: Workspace, held: Holdings): string | undefined {
  const trunks = trunksOf(ws, held).filter((trunk) => isAfterClaim(held, trunk));
  const version = versionsOf(held.repo, held.lease.file, trunks);
  return [held.at(':2'), held.at(':3')].find((side) => trunks.some((trunk) => textIn(version(trunk)) === side));
}

/** Committing an edit does not make it git's. What has reached a trunk is the project's own change to the issue. */
function wasEditCommitted(ws: Workspace, held: Holdings): boolean {
  const { repo, lease } = held;
  const commits = commitsMadeHere(repo, lease.since);
  const version = versionsOf(repo, lease.file, [...commits, ...commits.map((commit) => `${commit}^`)]);
  const edits = commits.filter((commit) => {
    const text = textIn(version(commit));
    return text !== textIn(version(`${commit}^`)) && held.age(text) < 0 && isAfterClaim(held, commit);
  });
  if (!edits.length) return false;
  const trunks = trunksOf(ws, held);
  return edits.some((commit) => !trunks.some((trunk) => isAncestor(repo, commit, trunk)));
}

/** Whether a text is one that git has to give, or the absence of one. */
function isHeld(held: Holdings, text: string | undefined): boolean {
  const { at, base, branches, stashed } = held;
  const commits = ['HEAD', 'ORIG_HEAD', ...branches, ...(base ? [base] : [])];
  const uncommitted = [':0', ...stashed, ...stashed.map(untrackedIn)];
  if (text === undefined) {
    const isTracked = at('HEAD') !== undefined || at(':0') !== undefined;
    return !isTracked && [...commits, ...uncommitted].some((place) => at(place) !== undefined);
  }
  const places = held.age(text) < 0 ? commits : [...commits, ...uncommitted];
  return places.some((place) => at(place) === text);
}

const switchTo = (ref: string): string => `run \`git switch ${shellWord(ref.replace('refs/heads/', ''))}\``;

/** The step that brings back a later record of the claim than this text. */
function findWayBack(held: Holdings, text: string | undefined): string | undefined {
  const { at, branch, home } = held;
  // An edit that was made just before the stash or the commit has not been seen, and is the latest of all.
  const age = (version: string | undefined): number =>
    held.age(version) < 0 && held.carriesClaim(version) ? Number.MAX_SAFE_INTEGER : held.age(version);
  const operation = unfinishedOperation(held.repo);
  if (operation) return `finish or abort the ${operation}`;

  const homeRef = `refs/heads/${home}`;
  const others = held.branches.filter((ref) => ref !== `refs/heads/${branch}`);
  const [latest] = others.filter((ref) => age(at(ref)) > age(text)).sort((a, b) => age(at(b)) - age(at(a)));
  if (latest) return switchTo(latest);

  // A record that is written here would stop git from switching to a branch whose file differs.
  const hasLeftHome = age(text) < 0 && others.includes(homeRef) && at(homeRef) !== at('HEAD');
  const stash = held.stashed.find((each) => age(at(each) ?? at(untrackedIn(each))) > age(text));
  const pop = stash === held.stashed[0] ? '`git stash pop`' : `\`git stash pop '${stash}'\``;
  if (stash) return hasLeftHome ? `${switchTo(homeRef)}, then ${pop}` : `run ${pop}`;
  return hasLeftHome ? switchTo(homeRef) : undefined;
}

/** What git has done to a claim's file, which now holds `onDisk`. Undefined if the change is not git's. */
export function readGitMove(
  ws: Workspace,
  lease: Lease,
  detail: LeaseDetail,
  onDisk: string | undefined,
  merge: { byLine: Merge; byField: Merge },
): GitMove | undefined {
  // A store on a branch of its own does not move with the checkout.
  const canMove = ws.dirs.checkout && !isDual(ws.dirs) && !otherClone(lease) && !isReserved(lease);
  if (!canMove || detail.accepted === undefined) return undefined;
  const held = readHoldings(ws, lease, detail);
  const { at, repo } = held;
  const text = onDisk && toLf(onDisk);
  const accepted = toLf(detail.accepted);
  const base = (held.base && at(held.base)) ?? '';
  const isUnmerged = at(':2') !== undefined || at(':3') !== undefined;
  if (isUnmerged && !issueIn(text, lease.file)) {
    const incoming = trunkSideOfConflict(ws, held);
    const record = incoming === undefined ? undefined : merge.byField(base, accepted, incoming);
    return { kind: 'away', wayBack: `resolve the conflict in ${lease.file}`, conflicted: true, record };
  }

  // Popping a stash onto a later commit merges the two.
  const isPopped = (): boolean => text !== undefined && text === merge.byLine(base, accepted, at('HEAD') ?? '');
  if (!isHeld(held, text) && !isPopped()) return undefined;

  const isNew = held.age(text) < 0 && text !== base && isAfterClaim(held, lastCommitTouching(repo, lease.file));
  if (isNew && wasEditCommitted(ws, held)) return undefined;

  const wayBack = findWayBack(held, text);
  if (wayBack) return { kind: 'away', wayBack };
  return isNew && text !== undefined ? { kind: 'arrived', base } : { kind: 'reset' };
}

/** For a reader that comes before any hook or write has noticed: whether git has only hidden a claim made here. */
export function isHiddenByGit(ws: Workspace, lease: Lease): boolean {
  const detail = readDetail(ws.dirs, lease.id);
  if (detail.root === undefined) return false;
  const noMerge = (): undefined => undefined;
  const text = storeTextIfReadable(ws.dirs, lease.file);
  const move = readGitMove(ws, lease, detail, text, { byLine: noMerge, byField: noMerge });
  return move !== undefined && move.kind !== 'arrived';
}
