import { buildGraph, orderSteps, unblockCounter } from '../model/graph.ts';
import { type Issue, idKey, isDelivered, isFinished, PRIORITIES } from '../model/issue.ts';
import {
  ancestorsOf,
  childrenOf,
  findIssue,
  findOutline,
  fitsFilter,
  getIssue,
  isContainer,
  isLeaf,
  isTaken,
  type QueueFilter,
  treeOf,
} from '../model/issue-index.ts';
import { type IssueOutline, wholeIssue } from '../model/outline.ts';
import { type ScopeIndex, scopeIndex } from '../model/scope-overlap.ts';
import { isDeferred } from '../model/triage.ts';
import type { Claim } from './lease.ts';
import { holderName } from './lease.ts';
import { orphanAdvice } from './take-over.ts';
import { claimOn, type Tracker } from './tracker.ts';

/** One thing that keeps an issue out of the ready queue. */
export interface Obstacle {
  kind: 'container' | 'status' | 'claimed' | 'ancestor' | 'blocker' | 'deferred' | 'overlap' | 'finished';
  message: string;
  fix: string;
}

function isMet(tracker: Tracker, id: string): boolean {
  const blocker = findOutline(tracker.store, id);
  if (!blocker) return false;
  if (blocker.status === 'merged' && !tracker.clone) return true;
  if (!isDelivered(blocker)) return false;
  const arrived = (issue: Issue): boolean => !isDelivered(issue) || tracker.isInMainCheckout(issue);
  return treeOf(tracker.store, wholeIssue(blocker)).every(arrived);
}

function blockerObstacle(tracker: Tracker, waiter: IssueOutline, id: string, subject: string): Obstacle {
  const { store } = tracker;
  const blocker = findOutline(store, id);
  const unlink = `arm unlink --source ${waiter.id} --dep ${id}`;
  const because = (state: string, fix: string): Obstacle => {
    return { kind: 'blocker', message: `${subject} for ${id}, which ${state}`, fix };
  };
  if (!blocker && isTaken(store, id)) return because('cannot be read', 'Repair its file: see `arm validate`.');
  if (!blocker) return because('does not exist', `Create it, or run \`${unlink}\`.`);
  if (blocker.status === 'cancelled') return because('is cancelled', `Run \`${unlink}\`.`);
  if (isFinished(blocker))
    return because(`is ${blocker.status} but not in the main checkout`, `Merge or pull the work of ${id} there.`);
  if (isContainer(store, blocker) && childrenOf(store, blocker).every(isFinished)) {
    return because('is finished but not closed', `Run \`arm done ${id}\`.`);
  }
  return because(`is ${blocker.status}`, `Finish ${id} first, or take other work from \`arm ready\`.`);
}

/** The obstacles that the issue's place in the graph puts up. */
function graphObstacles(tracker: Tracker, issue: IssueOutline): Obstacle[] {
  const { store } = tracker;
  const found: Obstacle[] = [];
  for (const at of [issue, ...ancestorsOf(store, issue)]) {
    if (at !== issue && ['draft', 'blocked', 'cancelled'].includes(at.status)) {
      const fix = `Run \`arm reopen ${at.id}\`.`;
      found.push({ kind: 'ancestor', message: `its ancestor ${at.id} is ${at.status}`, fix });
    }
    if (isDeferred(at, tracker.now)) {
      const message = `${at === issue ? 'it' : `its ancestor ${at.id}`} is deferred until ${at.defer}`;
      found.push({ kind: 'deferred', message, fix: `Wait until then, or run \`arm amend ${at.id} --defer ""\`.` });
    }
    if (at.parent && !findOutline(store, at.parent)) {
      const message = `its ancestor ${at.parent} is missing or cannot be read`;
      found.push({ kind: 'ancestor', message, fix: 'See `arm validate`.' });
    }
    for (const id of at.blocked_by) {
      if (isMet(tracker, id)) continue;
      found.push(blockerObstacle(tracker, at, id, at === issue ? 'it waits' : `its ancestor ${at.id} waits`));
    }
  }
  return found;
}

function claimedScopes(tracker: Tracker): ScopeIndex<Claim> {
  const index = scopeIndex<Claim>();
  for (const claim of tracker.claims.values()) if (claim.live) index.add(claim, claim.scope);
  return index;
}

function overlapObstacles(issue: IssueOutline, claimed: ScopeIndex<Claim>): Obstacle[] {
  if (!claimed.overlaps(issue.scope)) return [];
  const found: Obstacle[] = [];
  const seen = new Set([idKey(issue.id)]);
  for (const [claim, path] of claimed.overlapping(issue.scope)) {
    if (seen.has(idKey(claim.id))) continue;
    seen.add(idKey(claim.id));
    const message = `its scope overlaps ${path} of ${claim.id}, which ${holderName(claim)} holds`;
    const fix = orphanAdvice(claim) ?? `Wait for ${claim.id}, or take other work from \`arm ready\`.`;
    found.push({ kind: 'overlap', message, fix });
  }
  return found;
}

/** The obstacles in the issue's own type, status and claim. */
function ownObstacles(tracker: Tracker, issue: IssueOutline): Obstacle[] {
  const found: Obstacle[] = [];
  const { id, status } = issue;
  if (!isLeaf(tracker.store, issue)) {
    const message = isContainer(tracker.store, issue) ? 'it has children' : `it is of type ${issue.type}`;
    found.push({ kind: 'container', message, fix: `Take a task from \`arm ready --parent ${id}\`.` });
  }
  if (status !== 'open' && status !== 'in-progress') {
    const { reason } = wholeIssue(issue);
    const message = `it is ${status === 'draft' ? 'a draft' : status}${reason ? ` (${reason})` : ''}`;
    found.push({ kind: 'status', message, fix: `Run \`arm reopen ${id}\`.` });
  }
  const claim = claimOn(tracker, issue);
  if (claim?.live) {
    const fix = orphanAdvice(claim) ?? 'Take other work from `arm ready`.';
    found.push({ kind: 'claimed', message: `${holderName(claim)} holds it`, fix });
  }
  const branch = claim?.live ? undefined : tracker.finishedOn(issue);
  if (branch) {
    const fix = `Merge ${branch}. To do the work again instead, delete that branch or run \`arm claim ${id}\`.`;
    found.push({ kind: 'finished', message: `it is already done on the branch ${branch}`, fix });
  }
  return found;
}

/** Nothing, for an issue that can be claimed now. */
export function obstacles(tracker: Tracker, issue: IssueOutline, claimed = claimedScopes(tracker)): Obstacle[] {
  return ownObstacles(tracker, issue).concat(graphObstacles(tracker, issue), overlapObstacles(issue, claimed));
}

export function claimOverlaps(tracker: Tracker, issue: IssueOutline): Obstacle[] {
  return overlapObstacles(issue, claimedScopes(tracker));
}

/** By priority, then by how much work each unblocks, then by ID. It gives the first `most`. */
export function inQueueOrder<T extends IssueOutline>(tracker: Tracker, issues: T[], most = issues.length): T[] {
  const unblocks = unblockCounter(tracker.store);
  let queue: T[] = [];
  for (const priority of PRIORITIES) {
    if (queue.length >= most) break;
    const sorted = issues
      .filter((issue) => issue.priority === priority)
      .map((issue) => ({ issue, id: issue.id, weight: unblocks(issue) }))
      .sort((a, b) => b.weight - a.weight || (a.id < b.id ? -1 : 1));
    queue = queue.concat(sorted.map(({ issue }) => issue));
  }
  return queue.slice(0, most);
}

/** The unfinished leaves that fit the filter. */
export function filteredWork(
  { store }: Tracker,
  { parent, labels, assignee, priority }: QueueFilter = {},
): IssueOutline[] {
  const issues = parent === undefined ? store.outlines : treeOf(store, getIssue(store, parent));
  const filter = { labels, assignee, priority };
  return issues.filter((issue) => !isFinished(issue) && isLeaf(store, issue) && fitsFilter(issue, filter));
}

/** The unfinished leaves, read whole, in the store or under one issue. */
export function remainingWork(tracker: Tracker, parent?: string): Issue[] {
  return filteredWork(tracker, { parent }).map(wholeIssue);
}

/** What can be claimed now, in no special order. */
export function readyAmong<T extends IssueOutline>(tracker: Tracker, work: T[]): T[] {
  const claimed = claimedScopes(tracker);
  const met = (id: string): boolean => isMet(tracker, id);
  // Most work that is not ready waits for a blocker, and wording that obstacle takes longer than finding it.
  return work.filter((issue) => issue.blocked_by.every(met) && !obstacles(tracker, issue, claimed).length);
}

export function readyQueue<T extends IssueOutline>(tracker: Tracker, work: T[]): T[] {
  return inQueueOrder(tracker, readyAmong(tracker, work));
}

export function unready<T extends IssueOutline>(tracker: Tracker, work: T[]): { issue: T; obstacles: Obstacle[] }[] {
  const claimed = claimedScopes(tracker);
  return work
    .map((issue) => ({ issue, obstacles: obstacles(tracker, issue, claimed) }))
    .filter((entry) => entry.obstacles.length > 0);
}

const CAUSES: Record<Obstacle['kind'], string> = {
  container: 'not claimable',
  status: 'draft or blocked',
  claimed: 'claimed',
  ancestor: 'held back by an ancestor',
  blocker: 'waiting for a blocker',
  deferred: 'deferred',
  overlap: 'overlapping a claim',
  finished: 'done on another branch',
};

export function whyEmpty(tracker: Tracker, work: IssueOutline[], filter: QueueFilter = {}): string {
  const { outlines, broken } = tracker.store;
  if (!outlines.length && !broken.length) return 'There are no issues yet. Add one with `arm create --title TEXT`.';
  const isNarrowed = filter.labels?.length || filter.priority?.length || filter.assignee !== undefined;
  if (!work.length && isNarrowed) return 'No unfinished task matches the filters.';
  if (!work.length) return `No unfinished task is left${broken.length ? ' in the files that can be read' : ''}.`;
  const counts = new Map<string, number>();
  const stuck = unready(tracker, work);
  for (const [first] of stuck.map((entry) => entry.obstacles)) {
    if (first) counts.set(CAUSES[first.kind], (counts.get(CAUSES[first.kind]) ?? 0) + 1);
  }
  const examples = stuck.slice(0, 3).map((entry) => `\n  ${entry.issue.id}: ${entry.obstacles[0]?.message}`);
  const summary = [...counts].map(([cause, number]) => `${number} ${cause}`).join(', ');
  return `Nothing is ready: ${summary}. \`arm ready --explain\` has every reason.${examples.join('')}`;
}

/**
 * Groups work into rounds. An issue comes after all that it waits for, and no two of a round overlap.
 * `stuck` is the work that no amount of finishing the rest would make ready.
 */
export function planWaves(tracker: Tracker, work: Issue[]): { waves: Issue[][]; stuck: Issue[] } {
  const { store } = tracker;
  const held = (issue: Issue): number => (claimOn(tracker, issue)?.live ? 0 : 1);
  const queued = inQueueOrder(tracker, work).sort((a, b) => held(a) - held(b));
  const wanted = new Set(work);
  const graph = buildGraph(store, [...queued, ...store.issues.filter((i) => !wanted.has(i) && !isFinished(i))]);
  const dangles = (id: string): boolean => (findIssue(store, id)?.status ?? 'cancelled') === 'cancelled';
  const halted = (issue: Issue): boolean =>
    ['draft', 'blocked'].includes(issue.status) ||
    (isDeferred(issue, tracker.now) && !claimOn(tracker, issue)?.live) ||
    (!claimOn(tracker, issue)?.live && tracker.finishedOn(issue) !== undefined) ||
    [...issue.blocked_by, ...(issue.parent ? [issue.parent] : [])].some(dangles) ||
    (isLeaf(store, issue) && !wanted.has(issue));
  const taken: ScopeIndex<Issue>[] = [];
  const waves: Issue[][] = [];
  const round: number[] = [];
  const lastWith = new Map<string, number>();
  for (const step of orderSteps(graph)) {
    const issue = graph.issues[step >> 1];
    if (!issue) continue;
    let at = (graph.waits[step] ?? []).reduce((latest, earlier) => Math.max(latest, round[earlier] ?? 0), 0);
    if (step % 2 === 0 && halted(issue)) at = Number.POSITIVE_INFINITY;
    if (step % 2 === 1 && wanted.has(issue) && Number.isFinite(at)) {
      // Many issues with one scope would otherwise each probe every round.
      const shortcut = `${at} ${issue.scope}`;
      at = lastWith.get(shortcut) ?? at;
      while (taken[at]?.overlaps(issue.scope)) at++;
      lastWith.set(shortcut, at);
      taken[at] ??= scopeIndex();
      taken[at]?.add(issue, issue.scope);
      waves[at] ??= [];
      waves[at++]?.push(issue);
    }
    round[step] = at;
  }
  const placed = new Set(waves.flat());
  return { waves, stuck: queued.filter((issue) => !placed.has(issue)) };
}
