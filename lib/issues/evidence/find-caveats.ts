// Works out the caveats of an issue that is about to be done.

import { type Caveat, caveatIdentity, kindsOf } from '../../diff/caveat.ts';
import { surplus } from '../../diff/source.ts';
import { clip, oneLine, some } from '../../files/format.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { changedPaths } from '../../git/changes.ts';
import { changedByOtherAuthors } from '../../git/history.ts';
import { isAncestor, resolveCommit } from '../../git/refs.ts';
import { readDirtyIn } from '../claims/lease-files.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Body, readBody } from '../model/body.ts';
import { describeWeakening, type Weakening, weakenings } from '../model/contract.ts';
import { deliveryLine } from '../model/delivery.ts';
import type { Issue } from '../model/issue.ts';
import { parseIssue } from '../model/parse-issue.ts';
import { compileScope, covers, isBookkeeping } from '../model/scope.ts';
import { checksOf, loadConfig } from '../store/config.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { arrivals, originOf, withoutArrivals, withoutMergedIn } from './arrivals.ts';
import {
  amendmentCaveat,
  BEFORE_THE_CLAIM,
  changedCheck,
  NOT_REWORKED,
  NOTHING_CHANGED,
  uncheckedCaveats,
  untouchedScope,
  weakeningEntries,
} from './caveats.ts';
import { specCaveats } from './changed-specs.ts';
import { diffCaveats } from './diff-caveats.ts';
import { changedBeforeClaim } from './earlier-work.ts';
import { readFirstClaim } from './first-claim.ts';
import type { Work } from './read-work.ts';
import { excusedIn } from './receipts.ts';
import { changedSinceReopening } from './rework.ts';
import { startingPoints } from './starting-points.ts';

/** The caveats of each diff, by all that decides them, so work that changed since is read again. */
export type DiffsRead = Map<string, Caveat[]>;

export interface Finish {
  tracker: Tracker;
  issue: Issue;
  body: Body;
  /** Undefined for a container, which has no work of its own. */
  work?: Work;
  /** What the gate runs. */
  commands: string[];
  forced?: string;
  diffs?: DiffsRead;
}

/** These keep the stored list well inside the limit on frontmatter. */
const MAX_OF_A_KIND = 20;
const MAX_DETAIL = 600;

/** A logged amendment says who made it. A change that no command made shows only against the first claim's text. */
function contractCaveats(ws: Workspace, { tracker, issue, body, work }: Finish): Caveat[] {
  const entries = weakeningEntries(issue, body.log);
  const { text, checks } = readFirstClaim(ws.dirs, issue.id);
  const first = text && { issue: parseIssue(text, issue.file), body: () => readBody(parseDocument(text)) };
  const isLogged = (change: Weakening): boolean =>
    change.key !== 'checkbox' && entries.some((entry) => entry.text.includes(change.old ?? change.new ?? ''));
  const unlogged = first ? weakenings(first, { issue, body: () => body }).filter((each) => !isLogged(each)) : [];
  return [
    ...entries.map(amendmentCaveat),
    ...unlogged.map((each): Caveat => ({ kind: 'contract-weakened', detail: `an edit ${describeWeakening(each)}` })),
    ...(checks ? changedCheck(checks, checksOf(loadConfig(ws.dirs))) : []),
    ...specCaveats(ws, tracker.store, { issue, agreed: first ? first.issue : issue, log: body.log, work }),
  ];
}

/** Files, and the commit that they are compared with. */
interface ComparedFiles {
  from?: string;
  paths: string[];
}

/** What differs from the first claim and is this issue's: what earlier holders changed, and the rest of its scope. */
function sinceFirstClaim(ws: Workspace, { tracker, issue }: Finish, work: Work): ComparedFiles {
  const repo = repoOf(ws, work.dir);
  if (!issue.first_base || !resolveCommit(repo, issue.first_base)) return { paths: [] };
  const first = startingPoints(ws, repo, { ...issue, base: issue.first_base }, undefined, false).base;
  // This claim may have taken in work from before the first.
  const from = first && work.start && isAncestor(repo, work.start, first) ? work.start : first;
  // An orchestrator's base moves with its target, which has every other issue's work.
  const patterns = compileScope(claimOn(tracker, issue)?.base ? [] : issue.scope);
  const byOthers = new Set(from && work.start ? changedByOtherAuthors(repo, from, work.start) : []);
  const isOwn = (path: string): boolean =>
    issue.earlier_work?.includes(path) || (covers(patterns, path) && !isBookkeeping(path) && !byOthers.has(path));
  return { from, paths: changedPaths(repo, from).filter(isOwn) };
}

/** Each of `known` cancels one caveat, so a second skip like the first still counts. */
const without = (caveats: Caveat[], known: Caveat[]): Caveat[] => surplus(caveats, known, caveatIdentity);

/** The caveats of all the issue's files at once, so that a test which moved between them is seen to have moved. */
function caveatsInFiles(ws: Workspace, { issue, commands }: Finish, work: Work, earlier: ComparedFiles): Caveat[] {
  const repo = repoOf(ws, work.dir);
  const changed = [...Object.keys(work.delivered), ...work.outOfScope];
  const underThisClaim = changed.filter((path) => !earlier.paths.includes(path));
  const paths = [...earlier.paths, ...underThisClaim];
  const from = earlier.paths.length ? earlier.from : work.start;
  const found = diffCaveats(repo, { from, paths }, commands);
  if (!found.length) return [];

  const origin = originOf(ws, issue, from);
  // A branch that has all of the work is where the work landed, and not where it came from.
  const lacksTheWork = (commit: string): boolean => changedPaths(repo, commit).some((path) => paths.includes(path));
  const byMerges = [...new Set(arrivals(ws, repo, origin))].filter(lacksTheWork).map((to) => ({ from, to, paths }));
  const betweenClaims = from === work.start ? [] : [{ from, to: work.start, paths: underThisClaim }];
  return without(
    found,
    [...byMerges, ...betweenClaims].flatMap((range) => diffCaveats(repo, range, commands)),
  );
}

/** What the issues that were finished since this one's first claim already answer for. */
function chargedElsewhere({ tracker, issue, body }: Finish): Caveat[] {
  const began = body.log.find(({ note, text }) => !note && text.startsWith('claimed'))?.time ?? issue.claimed_at ?? '';
  const others = tracker.store.issues.filter((other) => other.id !== issue.id && (other.done_at ?? '') >= began);
  return others.flatMap((other) => other.caveats ?? []);
}

/** Whether a delivered file came to be as it is under this claim, and not by a merge or by another issue's finish. */
function changedUnderClaim(ws: Workspace, { issue }: Finish, work: Work): boolean {
  const atClaim = readDirtyIn(ws.dirs, issue.id, work.dir);
  if (!atClaim || !work.start) return false;
  const repo = repoOf(ws, work.dir);
  const sinceStart = new Set(changedPaths(repo, work.start));
  const changed = Object.entries(work.delivered).filter(([path, now]) => sinceStart.has(path) && atClaim[path] !== now);
  const origin = { ...originOf(ws, issue, work.start), patterns: [] };
  return withoutMergedIn(ws, repo, origin, Object.fromEntries(changed)).length > 0;
}

/**
 * On a shared branch the delivery also lists what earlier issues left in the scope. Putting a file back as one of them
 * had it is work all the same.
 */
function deliversAnything(ws: Workspace, finish: Finish, work: Work): boolean {
  const delivered = Object.entries(work.delivered);
  if (!delivered.length) return false;
  const others = finish.tracker.store.issues.filter((other) => other.id !== finish.issue.id);
  const theirs = new Set(others.flatMap((other) => other.delivered ?? []));
  const hasNewContent = delivered.some(([path, content]) => !theirs.has(deliveryLine(path, content)));
  return hasNewContent || changedUnderClaim(ws, finish, work);
}

/** What a merge or another issue brought since the reopening mends nothing. */
function lacksRework(ws: Workspace, finish: Finish, work: Work): boolean {
  const { tracker, issue } = finish;
  if (!issue.reopened_with) return false;
  const changed = changedSinceReopening(ws, issue, work);
  const repo = repoOf(ws, work.dir);
  const base = (issue.reopened_on && resolveCommit(repo, issue.reopened_on)) || work.start;
  const own = withoutArrivals(ws, tracker, repo, originOf(ws, issue, base), changed);
  return !own.length && !changedUnderClaim(ws, finish, { ...work, delivered: changed });
}

/** Names what lies ready from before the claim, so that nobody is told to do it again. */
function nothingChanged(ws: Workspace, { tracker, issue }: Finish, { dir, start: base }: Work): Caveat {
  if (claimOn(tracker, issue)?.base) return NOTHING_CHANGED;
  const start = { base, dirty: readDirtyIn(ws.dirs, issue.id, dir) };
  const { paths } = changedBeforeClaim({ ws, tracker, issue, repo: repoOf(ws, dir), start });
  return paths.length ? { ...NOTHING_CHANGED, detail: `${some(paths, 10)} ${BEFORE_THE_CLAIM}` } : NOTHING_CHANGED;
}

function workCaveats(ws: Workspace, finish: Finish, work: Work): Caveat[] {
  const earlier = sinceFirstClaim(ws, finish, work);
  const key = JSON.stringify([work.dir, work.digest, work.outOfScope, earlier, finish.issue.scope, finish.commands]);
  const found = finish.diffs?.get(key) ?? caveatsInFiles(ws, finish, work, earlier);
  finish.diffs?.set(key, found);
  const notItsOwn = [...(readFirstClaim(ws.dirs, finish.issue.id).already ?? []), ...chargedElsewhere(finish)];
  const keptEarlierWork = earlier.paths.some((path) => finish.issue.earlier_work?.includes(path));
  const isEmpty = !keptEarlierWork && !deliversAnything(ws, finish, work);
  const changed = [...Object.keys(work.delivered), ...earlier.paths];
  const inDiff = without(found, notItsOwn);
  if (lacksRework(ws, finish, work)) return [NOT_REWORKED, ...inDiff];
  return [...(isEmpty ? [nothingChanged(ws, finish, work)] : untouchedScope(finish.issue, changed)), ...inDiff];
}

function alreadyFailing(work: Work | undefined): Caveat[] {
  const tests = work?.receipt?.digest === work?.digest ? excusedIn(work?.receipt) : [];
  return tests.map((detail) => ({ kind: 'already-failing', detail }));
}

function bounded(caveats: Caveat[]): Caveat[] {
  return kindsOf(caveats).flatMap((kind) => {
    const details = caveats.filter((each) => each.kind === kind).map(({ detail }) => clip(oneLine(detail), MAX_DETAIL));
    const rest = details.length > MAX_OF_A_KIND ? [`and ${details.length - MAX_OF_A_KIND} more`] : [];
    return [...details.slice(0, MAX_OF_A_KIND), ...rest].map((detail) => ({ kind, detail }));
  });
}

export function findCaveats(ws: Workspace, finish: Finish): Caveat[] {
  const { work, commands, forced } = finish;
  return bounded([
    ...(forced === undefined ? [] : [{ kind: 'forced' as const, detail: forced }]),
    ...contractCaveats(ws, finish),
    // Without git nothing says what changed.
    ...(work && ws.dirs.checkout ? workCaveats(ws, finish, work) : []),
    ...alreadyFailing(work),
    ...(work && forced === undefined ? uncheckedCaveats(commands) : []),
  ]);
}
