// The Go Armature kept one log a worker, each line `[type, target, unix time, worker, payload]`.

import { join } from 'node:path';
import { explain } from '../../files/errors.ts';
import { slug, timestamp } from '../../files/format.ts';
import { splitList } from '../../files/frontmatter.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { isObject, type JsonObject, parseJson } from '../../files/json.ts';
import { textOf } from '../../files/text.ts';
import { type Criterion, isValidId } from '../../issues/model/issue.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { OPS_LOG_FORMAT, opsLogNames } from '../../setup/ops-logs.ts';
import { criterionFrom } from '../specs/read-decomposition.ts';
import {
  type ForeignIssue,
  fieldsOf,
  type Importer,
  mapChoices,
  readOrReport,
  trimmedText,
  type Unmapped,
} from './importer.ts';
import { readJsonLines } from './json-lines.ts';

interface Op {
  type: string;
  target: string;
  time: string;
  worker: string;
  payload: JsonObject;
  where: string;
}

interface Replay {
  issues: Map<string, ForeignIssue>;
  decisions: Op[];
  unmapped: Unmapped[];
}

const listOf = (value: unknown): unknown[] => [value ?? []].flat();
const scopeOf = (value: unknown): string[] => listOf(value).flatMap((entry) => splitList(trimmedText(entry)));
const criteriaOf = (value: unknown): Criterion[] =>
  listOf(value)
    .map((item) => (isObject(item) ? criterionFrom(item) : trimmedText(item)))
    .filter(Boolean);

/** What `create` and `amend` share. Empty values leave a field as it is. */
function setContract(issue: ForeignIssue, { payload, where }: Op, { unmapped }: Replay): void {
  const { take, text, rest } = fieldsOf(payload);
  const [type, priority, scope, acceptance] = [
    text('type'),
    text('priority'),
    scopeOf(take('scope')),
    criteriaOf(take('acceptance')),
  ];
  const kinds = mapChoices({ status: '', type, priority }, where, unmapped);
  issue.title = text('title') || issue.title;
  issue.parent = text('parent') || issue.parent;
  issue.dod = text('definition_of_done') || issue.dod;
  if (text('confidence') === 'draft') issue.status = 'draft';
  Object.assign(
    issue,
    type && { type: kinds.type },
    priority && { priority: kinds.priority },
    scope.length && { scope },
    acceptance.length && { acceptance },
  );
  Object.assign(issue.extra, rest(), kinds.extra);
}

function promote(issue: ForeignIssue, replay: Replay, seen = new Set<ForeignIssue>()): void {
  if (issue.status === 'draft') issue.status = 'open';
  seen.add(issue);
  for (const child of replay.issues.values())
    if (child.parent === issue.key && !seen.has(child)) promote(child, replay, seen);
}

/** Each changes an issue, and returns its log entry if it has one. */
const EFFECTS: Record<string, (issue: ForeignIssue, op: Op, replay: Replay) => string | undefined> = {
  amend(issue, op, replay) {
    setContract(issue, op, replay);
    return `amended ${Object.keys(op.payload).join(', ')}`;
  },
  claim(issue, { worker, time }) {
    issue.status = 'in-progress';
    issue.ours = { ...issue.ours, claimed_by: worker, claimed_at: time };
    return 'claimed';
  },
  transition(issue, { payload, where }, { unmapped }) {
    const { text, rest } = fieldsOf(payload);
    const outcome = text('outcome');
    issue.status = mapChoices({ status: text('to') }, where, unmapped).status;
    const key = issue.status === 'blocked' || issue.status === 'cancelled' ? 'reason' : 'outcome';
    issue.ours = {
      ...issue.ours,
      reason: undefined,
      ...(outcome && { [key]: outcome }),
      ...(issue.status === 'open' && { claimed_by: undefined, claimed_at: undefined, outcome: undefined }),
    };
    Object.assign(issue.extra, rest());
    return outcome ? `${issue.status}: ${outcome}` : issue.status;
  },
  note: (_, { payload }) => `note: ${trimmedText(payload.msg)}`,
  decision(_, op, { decisions }) {
    decisions.push(op);
    return `decided ${trimmedText(op.payload.topic)}: ${trimmedText(op.payload.choice)}`;
  },
  link(issue, { payload }) {
    const [rel, dep] = [trimmedText(payload.rel) || 'blocked_by', trimmedText(payload.dep)];
    if (rel !== 'blocked_by') return `linked: ${rel} ${dep}`;
    issue.blocked_by = [...(issue.blocked_by ?? []), dep];
    return undefined;
  },
  unlink(issue, { payload }) {
    issue.blocked_by = issue.blocked_by?.filter((dep) => dep !== payload.dep);
    return `no longer waits for ${trimmedText(payload.dep)}`;
  },
  'source-link'(issue, { payload: { source_id, ...detail } }) {
    issue.sources = [...new Set([...(issue.sources ?? []), trimmedText(source_id)])];
    return trimmedText(detail) ? `cites ${trimmedText(source_id)}: ${trimmedText(detail)}` : undefined;
  },
  'citation-accepted'(issue, { payload }) {
    issue.ours = { ...issue.ours, citation_accepted: trimmedText(payload.rationale) || 'Accepted' };
    return undefined;
  },
  'dag-transition'(issue, _, replay) {
    promote(issue, replay);
    return undefined;
  },
  assign(issue, { payload }) {
    issue.assignee = trimmedText(payload.assigned_to);
    return `assigned to ${issue.assignee || 'nobody'}`;
  },
  'scope-rename'(issue, { payload }) {
    issue.scope = issue.scope?.map((entry) =>
      entry.replaceAll(trimmedText(payload.old_path), () => trimmedText(payload.new_path)),
    );
    return undefined;
  },
  'scope-delete'(issue, { payload }) {
    issue.scope = issue.scope?.filter((entry) => entry !== trimmedText(payload.deleted_path ?? payload.path));
    return undefined;
  },
};

/** `["note","A",17`, unless a `create` was appended to the torn line. */
const OTHER_OP = /^(?!.*"create")\s*\[\s*"[\w-]+"/;

function readOps(folder: string, unmapped: Unmapped[]): Op[] {
  const isOp = (value: unknown): value is unknown[] =>
    Array.isArray(value) && typeof value[2] === 'number' && Math.abs(value[2]) < 1e11;
  const lines = opsLogNames(folder).flatMap((name) =>
    readJsonLines(readOrReport(join(folder, 'ops', name), name, unmapped) ?? '', name, isOp, OTHER_OP, unmapped),
  );
  return lines
    .sort((a, b) => Number(a.value[2]) - Number(b.value[2]))
    .map(({ value: [type, target, time, worker, payload], where }) => {
      return {
        type: trimmedText(type),
        target: trimmedText(target),
        time: timestamp(Number(time) * 1000),
        worker: trimmedText(worker),
        payload: isObject(payload) ? payload : {},
        where,
      };
    });
}

function replayOps(ops: Op[], unmapped: Unmapped[]): Replay {
  const replay: Replay = { issues: new Map(), decisions: [], unmapped };
  const ignoredCounts = new Map<string, number>();
  // Workers' clocks differ, so an issue exists before anything happens to it.
  for (const op of ops.toSorted((a, b) => Number(b.type === 'create') - Number(a.type === 'create'))) {
    const { type, target, time, worker, where } = op;
    const issue = replay.issues.get(target);
    const effect = Object.hasOwn(EFFECTS, type) ? EFFECTS[type] : undefined;
    if (type === 'create' && !issue) {
      const created: ForeignIssue = {
        key: target,
        id: target,
        where,
        title: '',
        status: 'open',
        extra: {},
        log: [{ time, worker, text: 'created' }],
      };
      setContract(created, op, replay);
      replay.issues.set(target, created);
    } else if (type === 'heartbeat' || type === 'source-fingerprint') {
      ignoredCounts.set(type, (ignoredCounts.get(type) ?? 0) + 1);
    } else if (issue) {
      const text = effect ? effect(issue, op, replay) : `${type}: ${JSON.stringify(op.payload)}`;
      if (text) issue.log.push({ time, worker, text });
      if (!effect)
        unmapped.push({
          where,
          what: `${type === 'create' ? 'a second create' : `the unknown op ${type}`} of ${target} is kept only in its log`,
        });
    } else {
      unmapped.push({ where, what: `not imported: ${type} of ${target}, which was never created` });
    }
  }
  for (const [type, number] of ignoredCounts)
    unmapped.push({ where: 'ops', what: `${number} ${type} ops hold nothing that lasts` });
  return replay;
}

function sourceFiles(folder: string, unmapped: Unmapped[]): [string, string][] {
  let manifest: unknown;
  try {
    manifest = parseJson(textOf(folder, 'sources/manifest.json') || '{}');
  } catch (error) {
    unmapped.push({ where: 'sources/manifest.json', what: `not imported: ${explain(error).message}` });
  }
  const entries = isObject(manifest) && isObject(manifest.entries) ? Object.entries(manifest.entries) : [];
  return entries.flatMap(([id, entry]): [string, string][] => {
    const { text } = fieldsOf(isObject(entry) ? entry : {});
    const [url, print] = [text('url'), text('fingerprint')];
    const fields = {
      id,
      url,
      title: text('title') || undefined,
      type: /^https?:/.test(url) ? 'url' : 'filesystem',
      fingerprint: print ? `sha256:${print}` : undefined,
    };
    if (url && isValidId(id)) return [[`${STORE}/sources/${id}.md`, renderDocument(fields, '')]];
    unmapped.push({
      where: 'sources/manifest.json',
      what: `not imported: the source ${id} has no usable ID or address`,
    });
    return [];
  });
}

function decisionFiles(decisions: Op[], idOf: (key: string) => string): [string, string][] {
  const latest = new Map<string, string>();
  return decisions.map(({ target, time, worker, payload }, at) => {
    const [topic, choice, rationale] = [payload.topic, payload.choice, payload.rationale].map(trimmedText);
    const id = `${slug(`${idOf(target)} ${topic}`)}-${at + 1}`;
    const fields = {
      id,
      issue: idOf(target),
      topic: topic || 'decision',
      choice: choice || 'unknown',
      rationale,
      supersedes: latest.get(`${target} ${topic}`),
      by: worker,
      at: time,
    };
    latest.set(`${target} ${topic}`, id);
    return [`${STORE}/decisions/${id}.md`, renderDocument(fields, '')];
  });
}

export const armatureOps: Importer = {
  name: OPS_LOG_FORMAT,
  find: (path) =>
    ['.', STORE, '..']
      .map((name) => join(path, name))
      .find((folder, at) => opsLogNames(folder).length && (at < 2 || path.endsWith('ops'))),
  read(folder) {
    const unmapped: Unmapped[] = [];
    const { issues, decisions } = replayOps(readOps(folder, unmapped), unmapped);
    const sources = sourceFiles(folder, unmapped);
    return {
      issues: [...issues.values()],
      read: issues.size,
      unmapped,
      files: (idOf) => [...sources, ...decisionFiles(decisions, idOf)],
    };
  },
};
