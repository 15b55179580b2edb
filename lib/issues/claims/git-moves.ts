// Tells git's changes to a held issue's file from a hand's, by what the commits, the index and the stash contain.
// A change is git's if a commit has the new text, or the index or a stash has it as an earlier accepted text, unless
// the reflog shows an edit committed here since the claim.
import { shellWord } from '../../files/format.ts';
import { toLf } from '../../files/text.ts';
import { branchesNamed, currentBranch, isAncestor, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import {
  commitsMadeHere,
  lastCommitTouching,
  type Places,
  placesIn,
  unfinishedOperation,
  versionsOf,
  withParents,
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

export function issueIn(text: string | undefined, file: string): Issue | undefined {
  try {
    return text === undefined ? undefined : parseIssue(text, file);
  } catch {
    return undefined;
  }
}

/** Stages of the index. */
const STAGED = ':0';
const CONFLICT_SIDES = [':2', ':3'];

/** The versions that git has of a claim's file, and how each relates to the claim. */
interface ClaimHistory extends Places {
  repo: Repo;
  lease: Lease;
  /** The commit that the claim began from, and the branch that it was made on. */
  base?: string;
  home?: string;
  branch?: string;
  at(place: string): string | undefined;
  /** How late in the claim the rules accepted a text. -1 if they never did. */
  age(text: string | undefined): number;
  carriesClaim(text: string | undefined): boolean;
}

function readHistory(ws: Workspace, lease: Lease, detail: LeaseDetail): ClaimHistory {
  const repo = repoOf(ws, ws.dirs.root);
  const record = issueIn(detail.accepted, lease.file);
  const base = record?.base && resolveCommit(repo, record.base);
  const places = placesIn(repo);
  const commits = base ? [base, ...places.commits] : places.commits;
  const version = versionsOf(repo, [lease.file], [...commits, ...places.stashes, STAGED, ...CONFLICT_SIDES]);
  const marks = [...(detail.acceptedBefore ?? []), textMark(detail.accepted)];
  return {
    ...places,
    commits,
    repo,
    lease,
    base,
    home: detail.branch,
    branch: currentBranch(repo),
    at: (place) => version(place, lease.file),
    age: (text) => (text === undefined ? -1 : marks.lastIndexOf(textMark(text))),
    carriesClaim: (text) =>
      record?.claimed_at !== undefined && issueIn(text, lease.file)?.claimed_at === record.claimed_at,
  };
}

function isAfterClaim({ repo, base }: ClaimHistory, commit: string | undefined): boolean {
  return commit !== undefined && commit !== base && (!base || isAncestor(repo, base, commit));
}

/** A trunk on which the claim's own work is being done does not count. */
function trunksOf(ws: Workspace, { repo, branch, home }: ClaimHistory): string[] {
  const trunks = branchesNamed(repo, ['main', 'master', ...ws.config.protected_branches]);
  return trunks.filter((ref) => branch !== home || ref !== `refs/heads/${home}`);
}

/** The claim waits out a conflict. If one side is a trunk's later change, the record takes that in. */
function conflictMove(ws: Workspace, history: ClaimHistory, joinWith: (theirs: string) => string | undefined): GitMove {
  const { repo, at } = history;
  const { file } = history.lease;
  const trunks = trunksOf(ws, history).filter((trunk) => isAfterClaim(history, trunk));
  const version = versionsOf(repo, [file], trunks);
  const incoming = CONFLICT_SIDES.map(at).find((side) => trunks.some((trunk) => version(trunk, file) === side));
  const record = incoming === undefined ? undefined : joinWith(incoming);
  return { kind: 'away', wayBack: `resolve the conflict in ${file}`, conflicted: true, record };
}

/** The holder weakened `dod` with sed and committed it: that is a hand's change, until a trunk has the commit. */
function wasEditCommitted(ws: Workspace, history: ClaimHistory): boolean {
  const { repo, lease } = history;
  const commits = commitsMadeHere(repo, lease.since);
  const version = versionsOf(repo, [lease.file], withParents(commits));
  const edits = commits.filter((commit) => {
    const text = version(commit, lease.file);
    return text !== version(`${commit}^`, lease.file) && history.age(text) < 0 && isAfterClaim(history, commit);
  });
  if (!edits.length) return false;
  const trunks = trunksOf(ws, history);
  return edits.some((commit) => !trunks.some((trunk) => isAncestor(repo, commit, trunk)));
}

/** Whether a git command can have left this text, or have removed the file. */
function canComeFromGit({ at, age, commits, stashes }: ClaimHistory, text: string | undefined): boolean {
  const everywhere = [...commits, STAGED, ...stashes];
  if (text === undefined) {
    const isTracked = at('HEAD') !== undefined || at(STAGED) !== undefined;
    return !isTracked && everywhere.some((place) => at(place) !== undefined);
  }
  // `git add` puts a hand's edit in the index, so only a text that the rules accepted is looked for there.
  return (age(text) < 0 ? commits : everywhere).some((place) => at(place) === text);
}

const switchTo = (ref: string): string => `run \`git switch ${shellWord(ref.replace('refs/heads/', ''))}\``;

/** The step that brings back a later record of the claim than this text. */
function findWayBack(history: ClaimHistory, text: string | undefined): string | undefined {
  const { at, branch, home } = history;
  // An edit that was made just before the stash or the commit has not been seen, and is the latest of all.
  const age = (version: string | undefined): number =>
    history.age(version) < 0 && history.carriesClaim(version) ? Number.MAX_SAFE_INTEGER : history.age(version);
  const operation = unfinishedOperation(history.repo);
  if (operation) return `finish or abort the ${operation}`;

  const homeRef = `refs/heads/${home}`;
  const others = history.branches.filter((ref) => ref !== `refs/heads/${branch}`);
  const [latest] = others.filter((ref) => age(at(ref)) > age(text)).sort((a, b) => age(at(b)) - age(at(a)));
  if (latest) return switchTo(latest);

  // A record that is written here would stop git from switching to a branch whose file differs.
  const hasLeftHome = age(text) < 0 && others.includes(homeRef) && at(homeRef) !== at('HEAD');
  const stash = history.stashes.find((each) => age(at(each)) > age(text));
  const pop = stash === history.stashes[0] ? '`git stash pop`' : `\`git stash pop '${stash}'\``;
  if (stash) return hasLeftHome ? `${switchTo(homeRef)}, then ${pop}` : `run ${pop}`;
  return hasLeftHome ? switchTo(homeRef) : undefined;
}

/** What git has done to a claim's file, which now contains `onDisk`. Undefined if the change is not git's. */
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
  const history = readHistory(ws, lease, detail);
  const { at, repo } = history;
  const text = onDisk && toLf(onDisk);
  const accepted = toLf(detail.accepted);
  const base = (history.base && at(history.base)) ?? '';
  const isUnmerged = CONFLICT_SIDES.some((side) => at(side) !== undefined);
  if (isUnmerged && !issueIn(text, lease.file))
    return conflictMove(ws, history, (theirs) => merge.byField(base, accepted, theirs));

  // Popping a stash onto a later commit merges the two.
  const isPopped = (): boolean => text !== undefined && text === merge.byLine(base, accepted, at('HEAD') ?? '');
  if (!canComeFromGit(history, text) && !isPopped()) return undefined;

  const isLaterCommit =
    history.age(text) < 0 && text !== base && isAfterClaim(history, lastCommitTouching(repo, lease.file));
  if (isLaterCommit && wasEditCommitted(ws, history)) return undefined;

  const wayBack = findWayBack(history, text);
  if (wayBack) return { kind: 'away', wayBack };
  return isLaterCommit && text !== undefined ? { kind: 'arrived', base } : { kind: 'reset' };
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
