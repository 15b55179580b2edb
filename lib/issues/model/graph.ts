import { type Issue, idKey, isFinished } from './issue.ts';
import { findIssue, findOutline, isLeaf, pushTo, type Store } from './issue-index.ts';
import type { IssueOutline } from './outline.ts';

/**
 * What waits for what. Each issue is two steps, its start (`2i`) and its finish (`2i + 1`). A start waits
 * for the blockers' finish and the parent's start; a finish waits for the start and the children's finish.
 * So a child blocked by its own parent is a loop like any other.
 */
export interface Graph {
  issues: Issue[];
  index: Map<Issue, number>;
  waits: number[][];
}

export function buildGraph(store: Store, issues = store.issues): Graph {
  const index = new Map<Issue, number>();
  const waits: number[][] = [];
  issues.forEach((issue, at) => {
    index.set(issue, at);
    waits.push([], [2 * at]);
  });
  const positionOf = (id: string | undefined): number | undefined => {
    const issue = findIssue(store, id);
    return issue && index.get(issue);
  };
  issues.forEach((issue, at) => {
    for (const blocker of issue.blocked_by.map(positionOf))
      if (blocker !== undefined) waits[2 * at]?.push(2 * blocker + 1);
    const parent = positionOf(issue.parent);
    if (parent === undefined) return;
    waits[2 * at]?.push(2 * parent);
    waits[2 * parent + 1]?.push(2 * at + 1);
  });
  return { issues, index, waits };
}

/** The steps in an order that respects every wait. Steps in or behind a loop are left out. */
export function orderSteps({ waits }: Graph): number[] {
  const waiting = waits.map((steps) => steps.length);
  const followers: number[][] = waits.map(() => []);
  const order: number[] = [];
  waits.forEach((steps, step) => {
    if (!steps.length) order.push(step);
    for (const earlier of steps) followers[earlier]?.push(step);
  });
  for (const step of order) {
    for (const next of followers[step] ?? []) {
      waiting[next] = (waiting[next] ?? 0) - 1;
      if (!waiting[next]) order.push(next);
    }
  }
  return order;
}

function issuesOf(graph: Graph, steps: number[]): Issue[] {
  return [...new Set(steps.flatMap((step) => graph.issues[step >> 1] ?? []))];
}

/** At least one loop from every tangle, in linear time. Each lists its issues in the order they wait. */
export function findCycles(store: Store): Issue[][] {
  const graph = buildGraph(store);
  const order = orderSteps(graph);
  if (order.length === graph.waits.length) return [];
  const ordered = new Set(order);
  const walkOf = new Map<number, number>();
  const cycles = new Map<string, Issue[]>();
  for (const first of graph.waits.keys()) {
    const path: number[] = [];
    let step: number | undefined = ordered.has(first) ? undefined : first;
    while (step !== undefined && !walkOf.has(step)) {
      walkOf.set(step, first);
      path.push(step);
      step = graph.waits[step]?.find((next) => !ordered.has(next));
    }
    if (step === undefined || walkOf.get(step) !== first) continue;
    const cycle = issuesOf(graph, path.slice(path.indexOf(step)));
    cycles.set(String(cycle.map((issue) => issue.id).sort()), cycle);
  }
  return [...cycles.values()];
}

/** The shortest loop through one issue, if there is one. */
export function cycleThrough(store: Store, issue: Issue): Issue[] | undefined {
  const graph = buildGraph(store);
  const at = graph.index.get(issue) ?? -1;
  for (const origin of [2 * at, 2 * at + 1]) {
    const cameFrom = new Map<number, number>();
    const queue = [origin];
    for (const step of queue) {
      for (const next of graph.waits[step] ?? []) {
        if (next === origin) {
          const path = [step];
          for (let back = cameFrom.get(step); back !== undefined; back = cameFrom.get(back)) path.push(back);
          return issuesOf(graph, path.reverse());
        }
        if (cameFrom.has(next)) continue;
        cameFrom.set(next, step);
        queue.push(next);
      }
    }
  }
  return undefined;
}

/** Counting stops here, which keeps the queue linear on long chains. */
const MAX_UNBLOCKS = 200;

/** Counts the unfinished issues that wait for an issue, directly or through others. */
export function unblockCounter(store: Store): (issue: IssueOutline) => number {
  const waiting = new Map<string, IssueOutline[]>();
  for (const issue of store.outlines) {
    if (issue.blocked_by.length && !isFinished(issue))
      for (const id of issue.blocked_by) pushTo(waiting, idKey(id), issue);
  }
  return (issue) => {
    if (!waiting.has(idKey(issue.id))) return 0;
    const reached = new Set([findOutline(store, issue.id) ?? issue]);
    for (const next of reached) {
      const key = idKey(next.id);
      for (const later of waiting.get(key) ?? []) reached.add(later);
      for (const child of store.children.get(key) ?? []) if (!isFinished(child)) reached.add(child);
      if (reached.size > MAX_UNBLOCKS) return MAX_UNBLOCKS;
    }
    return reached.size - 1;
  };
}

/** The longest chain of unfinished leaves that must follow one another, first to last. */
export function criticalPath(store: Store): Issue[] {
  const graph = buildGraph(
    store,
    store.issues.filter((issue) => !isFinished(issue)),
  );
  const lengths = new Map<number | undefined, number>();
  const previous = new Map<number, number | undefined>();
  const longest = (steps: number[]): number | undefined =>
    steps.reduce<number | undefined>(
      (best, step) => (best === undefined || (lengths.get(step) ?? 0) > (lengths.get(best) ?? 0) ? step : best),
      undefined,
    );
  const isTask = (step: number): boolean => step % 2 === 1 && isLeaf(store, graph.issues[step >> 1] as Issue);
  const order = orderSteps(graph);
  for (const step of order) {
    previous.set(step, longest(graph.waits[step] ?? []));
    lengths.set(step, (lengths.get(previous.get(step)) ?? 0) + Number(isTask(step)));
  }
  const path: number[] = [];
  for (let step = longest(order); step !== undefined; step = previous.get(step)) if (isTask(step)) path.push(step);
  return path.length > 1 ? issuesOf(graph, path.reverse()) : [];
}
