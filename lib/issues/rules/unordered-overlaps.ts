import { buildGraph, orderSteps } from '../model/graph.ts';
import { type Issue, isFinished } from '../model/issue.ts';
import { isLeaf, type Store } from '../model/issue-index.ts';
import { scopePath } from '../model/scope.ts';
import { scopeIndex } from '../model/scope-overlap.ts';

export interface Overlap {
  earlier: Issue;
  later: Issue;
  path: string;
}

const MAX_PER_ISSUE = 5;

/**
 * The pairs of unfinished leaves whose scopes overlap with no chain of dependencies between them. Leaves are taken in
 * dependency order, and each is compared with only the latest user of a path: once those pairs are linked,
 * all its users are in a chain.
 */
export function unorderedOverlaps(store: Store, issues: Issue[]): Overlap[] {
  const wanted = new Set(issues.filter((issue) => isLeaf(store, issue)));
  const graph = buildGraph(
    store,
    store.issues.filter((issue) => !isFinished(issue)),
  );
  const order = orderSteps(graph);
  const position: number[] = new Array(graph.waits.length).fill(-1);
  order.forEach((step, at) => {
    position[step] = at;
  });

  const waitsFor = (start: number, finish: number): boolean => {
    const reached = new Set([start]);
    for (const step of reached) {
      for (const next of graph.waits[step] ?? []) {
        if (next === finish) return true;
        if ((position[next] ?? -1) > (position[finish] ?? -1)) reached.add(next);
      }
    }
    return false;
  };

  const paths = scopeIndex<string>();
  const latest = new Map<string, number>();
  const overlaps: Overlap[] = [];
  for (const step of order) {
    const later = graph.issues[step >> 1];
    if (step % 2 === 0 || !later || !wanted.has(later)) continue;
    const compared = new Set<number>();
    const limit = overlaps.length + MAX_PER_ISSUE;
    for (const [path] of paths.overlapping(later.scope)) {
      const finish = latest.get(path) ?? -1;
      const earlier = graph.issues[finish >> 1];
      if (earlier && !compared.has(finish) && !waitsFor(step - 1, finish)) overlaps.push({ earlier, later, path });
      compared.add(finish);
      if (overlaps.length === limit) break;
    }
    for (const path of later.scope.map(scopePath)) {
      if (!latest.has(path)) paths.add(path, [path]);
      latest.set(path, step);
    }
  }
  return overlaps;
}
