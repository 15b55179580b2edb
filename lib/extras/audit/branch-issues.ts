// Which issues a branch ended, and what they and the settings said before its work.
import type { Finding } from '../../files/errors.ts';
import { fetchContents } from '../../git/partial-clone.ts';
import { branchNames, commitsIn, forkTime, isCutShort } from '../../git/range.ts';
import { branchesNamed, isAncestor, resolveCommit } from '../../git/refs.ts';
import { unlandedAfterReview } from '../../git/reviewed-landing.ts';
import { readDelivery } from '../../issues/claims/delivery-record.ts';
import { type Issue, idKey, isDelivered, isFinished } from '../../issues/model/issue.ts';
import { compileScope, covers } from '../../issues/model/scope.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { BRANCH } from '../../issues/store/store-mode.ts';
import { type BranchRange, notFetched } from './branch-range.ts';
import {
  type CommittedVersion,
  containsStore,
  issueHistory,
  issuesAt,
  type Settings,
  type Snapshot,
  settingsAt,
  type Version,
} from './store-history.ts';

export interface EndedIssue {
  /** As it stood before the work, if it existed. Only this version is trusted. */
  agreed?: Version;
  /** The versions committed since, oldest first. */
  later: CommittedVersion[];
  /** Its last version. */
  now: Version;
  deleted: boolean;
}

export interface BranchIssues {
  ended: EndedIssue[];
  /** Claimed at some time and not ended. A later branch would take their contracts as agreed. */
  underWay: EndedIssue[];
  /** Every issue at the tip. */
  all: Issue[];
  settings: { before: Settings; after: Settings };
  unreadable: Finding[];
}

/** The index of the first version that shows a claim or an end. One released in between shows it in its log. */
export function firstClaim(versions: Version[]): number {
  return versions.findIndex(
    ({ issue, body }) =>
      issue.status === 'in-progress' ||
      isDelivered(issue) ||
      body().log.some(({ note, text }) => !note && text.startsWith('claimed')),
  );
}

const issuesOf = ({ issues }: Snapshot): Issue[] => [...issues.values()].map(({ issue }) => issue);

function endedSinceBase({ agreed, later, now, deleted }: EndedIssue): boolean {
  if (deleted) return true;
  if (now.issue.status === 'cancelled') return agreed?.issue.status !== 'cancelled';
  if (!isDelivered(now.issue)) return false;
  if (!agreed || !isDelivered(agreed.issue)) return true;
  return agreed.issue.done_at !== now.issue.done_at || later.some(({ issue }) => !isDelivered(issue));
}

function committedWithCode({ repo, base, head }: BranchRange): BranchIssues {
  const source = { repo, ownBranch: false };
  if (containsStore(repo, base)) fetchContents(repo, 'origin', `${base}:${STORE}`);
  const before = issuesAt(source, base);
  const after = issuesAt(source, head);
  const { versions } = issueHistory(source, `${base}..${head}`);
  const broken = new Set(after.unreadable.map(({ file }) => file));
  const keys = new Set([...before.issues.keys(), ...versions.keys(), ...after.issues.keys()]);
  const issues = [...keys].flatMap((key) => {
    const agreed = before.issues.get(key);
    const later = versions.get(key) ?? [];
    const now = after.issues.get(key) ?? later.at(-1) ?? agreed;
    const deleted = !after.issues.has(key);
    return now && !(deleted && broken.has(now.issue.file)) ? { agreed, later, now, deleted } : [];
  });
  const brokenBefore = new Set(before.unreadable.map(({ file }) => file));
  return {
    ended: issues.filter(endedSinceBase),
    underWay: issues.filter(({ now, deleted }) => !deleted && !isFinished(now.issue) && firstClaim([now]) === 0),
    all: issuesOf(after),
    settings: { before: settingsAt(source, base), after: settingsAt(source, head) },
    unreadable: after.unreadable.filter(({ file }) => !brokenBefore.has(file)),
  };
}

/** Tells this branch's issues from those of the other branches that share the store. `endedAt` is in seconds. */
function belongingTo(range: BranchRange, fork: number): (ended: EndedIssue, endedAt: number) => boolean {
  const { repo, base, head, changed } = range;
  const commits = commitsIn(repo, `${base}..${head}`);
  const ownNames = new Set([
    repo.env.GITHUB_HEAD_REF,
    ...branchNames(repo, [`--points-at=${head}`]),
    ...branchNames(repo, [`--merged=${head}`, `--no-merged=${base}`]),
  ]);
  const knownNames = new Set(branchNames(repo, []));
  return ({ now: { issue }, deleted }, endedAt) => {
    const isRecent = endedAt >= fork;
    // Nothing records on which branch an issue was cancelled or deleted.
    if (deleted || !isDelivered(issue)) return isRecent;
    const isNamed = issue.branch !== undefined && ownNames.has(issue.branch);
    const touched = changed.filter((path) => issue.delivered?.some((line) => line.endsWith(` ${path}`)));
    if (touched.length) {
      const delivery = readDelivery(repo, issue);
      const newHere = unlandedAfterReview(repo, delivery, base).filter((path) => touched.includes(path));
      if (!newHere.length) return false;
      const missing = unlandedAfterReview(repo, delivery, head);
      if (newHere.some((path) => !missing.includes(path))) return true;
    }
    if (!isRecent) return false;
    if (isNamed)
      return !issue.delivered?.length || unlandedAfterReview(repo, readDelivery(repo, issue), base).length > 0;
    if (issue.branch && (knownNames.has(issue.branch) || issue.delivered?.length)) return false;
    const scope = compileScope(issue.scope);
    const startedHere = commits.some((commit) => issue.base && commit.startsWith(issue.base));
    return startedHere || changed.some((path) => covers(scope, path));
  };
}

/** The store's branch has no merge base with the code, so "before the work" is before an issue's first claim. */
function onOwnBranch(range: BranchRange, tip: string): BranchIssues {
  const { repo, base, head } = range;
  if (isCutShort(repo, tip)) throw notFetched(repo, `the history of ${BRANCH}`);
  fetchContents(repo, 'origin', '--do-walk', tip);
  const source = { repo, ownBranch: true };
  const after = issuesAt(source, tip);
  const { versions, deletedAt } = issueHistory(source, tip);
  const fork = forkTime(repo, base, head);
  const belongs = belongingTo(range, fork);
  const broken = new Set(after.unreadable.map(({ file }) => file));
  const ended: EndedIssue[] = [];
  const unreadable: Finding[] = [];
  for (const [key, all] of versions) {
    const last = all.at(-1);
    if (!last) continue;
    const now = after.issues.get(key) ?? last;
    const deleted = !after.issues.has(key);
    if (deleted && broken.has(now.issue.file)) {
      unreadable.push(...after.unreadable.filter(({ file }) => file === now.issue.file));
      continue;
    }
    const hasEnded = ({ issue }: Version): boolean =>
      isDelivered(now.issue) ? isDelivered(issue) : issue.status === 'cancelled';
    if (!deleted && !hasEnded(now)) continue;
    const ending = all[all.findLastIndex((version) => !hasEnded(version)) + 1] ?? last;
    const endedAt = deleted ? (deletedAt.get(now.issue.file) ?? last.time) : ending.time;
    if (!belongs({ later: [], now, deleted }, endedAt)) continue;
    const claim = Math.max(firstClaim(all), 0);
    ended.push({ agreed: all[claim - 1], later: all.slice(claim), now, deleted });
  }

  const starts = new Set(ended.filter(({ now }) => isDelivered(now.issue)).map(({ later }) => later[0]?.commit));
  const firstStart = commitsIn(repo, tip).findLast((commit) => starts.has(commit));
  // The claim's commit may hold an edit to the settings too, so its parent is read.
  const beforeWork = firstStart ? (resolveCommit(repo, `${firstStart}^`) ?? firstStart) : tip;
  return {
    ended: ended.sort((a, b) => idKey(a.now.issue.id).localeCompare(idKey(b.now.issue.id))),
    underWay: [],
    all: issuesOf(after),
    settings: { before: settingsAt(source, beforeWork), after: settingsAt(source, tip) },
    unreadable,
  };
}

/** The remote's store, unless this clone's own holds all of it. */
function storeTip({ repo }: BranchRange): string | undefined {
  const refs = branchesNamed(repo, [BRANCH]);
  const local = refs.find((ref) => ref.startsWith('refs/heads/'));
  const remote = refs.find((ref) => ref === `refs/remotes/origin/${BRANCH}`) ?? refs.find((ref) => ref !== local);
  const ref = local && (!remote || isAncestor(repo, remote, local)) ? local : remote;
  return ref && resolveCommit(repo, ref);
}

export function branchIssues(range: BranchRange): BranchIssues {
  const { repo, base, head } = range;
  const tip = storeTip(range);
  // A store that the branch adds beside a shared one must not take its place.
  if (tip && !(containsStore(repo, base) && containsStore(repo, head))) return onOwnBranch(range, tip);
  if (containsStore(repo, base) || containsStore(repo, head)) return committedWithCode(range);
  throw notFetched(repo, `a store: HEAD has no committed .armature/, and there is no branch ${BRANCH}`);
}
