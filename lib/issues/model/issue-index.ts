import { ArmError, type Finding } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { type Issue, type IssueType, idKey, isWorkType, type Priority, type Status } from './issue.ts';
import { type IssueOutline, wholeIssue } from './outline.ts';
import { isAssignedTo, isDeferred, isSameName } from './triage.ts';

/** A file that cannot be used. Its ID stays taken, and its parent stays a container. */
export interface Broken {
  id: string;
  parent?: string;
  finding: Finding;
}

/** Every issue, indexed. Maps are keyed by `idKey`. */
export interface Store {
  outlines: IssueOutline[];
  /** Reads every issue whole. Work on a few issues goes through `findIssue`, `issuesWhere` or `outlines`. */
  readonly issues: Issue[];
  broken: Broken[];
  byId: Map<string, IssueOutline>;
  brokenById: Map<string, Broken>;
  children: Map<string, IssueOutline[]>;
  brokenParents: Set<string>;
  /** Issue files in subfolders, which are not read. */
  misplaced: Finding[];
}

export function pushTo<Key, Item>(map: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!map.get(key)?.push(item)) map.set(key, [item]);
}

function duplicate(issue: IssueOutline, other: string): Broken {
  const message = `ID ${issue.id} is also used by ${other}`;
  const fix = 'Give one of the two files another `id` and file name, or delete it.';
  const finding: Finding = { severity: 'error', rule: 'duplicate-id', file: issue.file, line: 1, message, fix };
  return { id: issue.id, parent: issue.parent, finding };
}

/** Files that share an ID all count as broken: neither is guessed to be the real one. */
export function indexStore(read: IssueOutline[], unreadable: Broken[], misplaced: Finding[] = []): Store {
  const brokenById = new Map(unreadable.map((item) => [idKey(item.id), item]));
  const broken = [...unreadable];
  const byId = new Map<string, IssueOutline>();
  for (const issue of read) {
    const key = idKey(issue.id);
    const twin = byId.get(key);
    const other = twin?.file ?? brokenById.get(key)?.finding.file;
    if (other === undefined) {
      byId.set(key, issue);
      continue;
    }
    if (twin) broken.push(duplicate(twin, issue.file));
    const item = duplicate(issue, other);
    broken.push(item);
    byId.delete(key);
    if (twin) brokenById.set(key, item);
  }
  const outlines = byId.size === read.length ? read : [...byId.values()];
  const children = new Map<string, IssueOutline[]>();
  for (const issue of outlines) if (issue.parent) pushTo(children, idKey(issue.parent), issue);
  const brokenParents = new Set(broken.flatMap((item) => (item.parent ? idKey(item.parent) : [])));
  let issues: Issue[] | undefined;
  return {
    outlines,
    get issues() {
      issues ??= outlines.map(wholeIssue);
      return issues;
    },
    broken,
    byId,
    brokenById,
    children,
    brokenParents,
    misplaced,
  };
}

/** The store as it would be with these files written. */
export function withIssues(store: Store, changed: Issue[]): Store {
  const files = new Set(changed.map((issue) => issue.file));
  const kept = store.outlines.filter((issue) => !files.has(issue.file));
  return indexStore(
    [...kept, ...changed],
    store.broken.filter((item) => !files.has(item.finding.file)),
    store.misplaced,
  );
}

/** Every file that holds an issue which the store lacks. */
export function unreadFiles({ broken, misplaced }: Store): Finding[] {
  return [...broken.map(({ finding }) => finding), ...misplaced];
}

export function findOutline(store: Store, id: string | undefined): IssueOutline | undefined {
  return id === undefined ? undefined : store.byId.get(idKey(id));
}

export function findIssue(store: Store, id: string | undefined): Issue | undefined {
  const outline = findOutline(store, id);
  return outline && wholeIssue(outline);
}

/** Reads whole only the issues that pass. */
export function issuesWhere(store: Store, passes: (outline: IssueOutline) => boolean): Issue[] {
  return store.outlines.filter(passes).map(wholeIssue);
}

export function isTaken(store: Store, id: string): boolean {
  return store.byId.has(idKey(id)) || store.brokenById.has(idKey(id));
}

function howToFind(store: Store, start: string): string {
  const ids = store.outlines.map(({ id }) => id).filter((id) => start && idKey(id).startsWith(idKey(start)));
  return ids.length ? `Give the whole ID: ${some(ids, 20)}.` : 'See `arm list` or `arm search TEXT`.';
}

export function getIssue(store: Store, id: string): Issue {
  const issue = findIssue(store, id);
  if (issue) return issue;
  const finding = store.brokenById.get(idKey(id))?.finding;
  if (!finding) throw new ArmError('not-found', `There is no issue ${id}`, howToFind(store, id));
  throw new ArmError('refused', `${finding.file}:${finding.line}: ${finding.message}`, finding.fix, [finding]);
}

export function childrenOf(store: Store, issue: IssueOutline): Issue[] {
  return store.children.get(idKey(issue.id))?.map(wholeIssue) ?? [];
}

export function isContainer(store: Store, issue: IssueOutline): boolean {
  const key = idKey(issue.id);
  return store.children.has(key) || store.brokenParents.has(key);
}

/** Work that one worker claims and finishes. */
export function isLeaf(store: Store, issue: IssueOutline): boolean {
  return isWorkType(issue) && !isContainer(store, issue);
}

/** Nearest first. A loop of parents ends where it meets itself. */
export function ancestorsOf(store: Store, issue: IssueOutline): Issue[] {
  if (!issue.parent) return [];
  const chain = new Set<Issue>();
  for (
    let at = findIssue(store, issue.parent);
    at && at.id !== issue.id && !chain.has(at);
    at = findIssue(store, at.parent)
  ) {
    chain.add(at);
  }
  return [...chain];
}

/** The issue and everything under it, parents first. */
export function treeOf(store: Store, root: Issue): Issue[] {
  const tree = new Set([root]);
  for (const issue of tree) for (const child of childrenOf(store, issue)) tree.add(child);
  return [...tree];
}

/** What narrows the ready queue. */
export interface QueueFilter {
  /** Everything under this issue, at any depth. */
  parent?: string;
  /** Only issues that have all of these. */
  labels?: string[];
  /** The empty string asks for issues that have none. */
  assignee?: string;
  /** Only issues that have one of these. */
  priority?: Priority[];
}

export interface Filter extends QueueFilter {
  status?: Status[];
  type?: IssueType[];
  /** Only issues whose own `defer` date, or an ancestor's, is still to come. */
  deferred?: boolean;
}

const isAnyOf = <T>(wanted: T[] | undefined, value: T): boolean => !wanted?.length || wanted.includes(value);

/** Whether the issue's own fields fit. Its place in the tree is not looked at. */
export function fitsFilter(issue: IssueOutline, { labels, assignee, priority, status, type }: Filter): boolean {
  return (
    isAnyOf(status, issue.status) &&
    isAnyOf(type, issue.type) &&
    isAnyOf(priority, issue.priority) &&
    (assignee === undefined || isAssignedTo(issue, assignee)) &&
    (!labels || labels.every((wanted) => issue.labels?.some((label) => isSameName(label, wanted))))
  );
}

export function listIssues(store: Store, filter: Filter = {}, now = Date.now()): Issue[] {
  const { parent, deferred } = filter;
  const issues = parent === undefined ? store.outlines : treeOf(store, getIssue(store, parent)).slice(1);
  const waits = (issue: IssueOutline): boolean =>
    [issue, ...ancestorsOf(store, issue)].some((at) => isDeferred(at, now));
  return issues.filter((issue) => fitsFilter(issue, filter) && (!deferred || waits(issue))).map(wholeIssue);
}
