import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { reading } from '../../files/errors.ts';
import { isObject, type JsonObject } from '../../files/json.ts';
import { firstExisting } from '../../files/paths.ts';
import { readText } from '../../files/text.ts';
import { isFinished } from '../../issues/model/issue.ts';
import { pushTo } from '../../issues/model/issue-index.ts';
import {
  criteriaIn,
  type ForeignIssue,
  fieldsOf,
  type Importer,
  joinSections,
  MAX_IMPORT_BYTES,
  mapChoices,
  trimmedText,
  type Unmapped,
} from './importer.ts';
import { readJsonLines } from './json-lines.ts';

/** A bare value stands for the object's main field. */
const asObjects = (value: unknown, main: string): JsonObject[] =>
  [value ?? []].flat().map((item) => (isObject(item) ? item : { [main]: item }));

interface Edge {
  type: string;
  target: string;
}

function edgesOf(record: JsonObject): Edge[] {
  return asObjects(fieldsOf(record).take('dependencies'), 'depends_on_id').map((edge) => ({
    type: trimmedText(edge.type).toLowerCase().replaceAll('_', '-') || 'blocks',
    target: trimmedText(edge.depends_on_id),
  }));
}

const targetsOf = (edges: Edge[], ...types: string[]): string[] =>
  edges.filter(({ type }) => types.includes(type)).map(({ target }) => target);

/** Each issue's children, by its ID. */
type Children = Map<string, JsonObject[]>;

/** `waits-for` also waits for the children of its target, which may be closed before them. */
function blockersOf(edges: Edge[], children: Children): string[] {
  const awaited = targetsOf(edges, 'waits-for').flatMap((target) => {
    // A child that waits for its own parent's children means its siblings, and never itself.
    const working = (children.get(target) ?? []).filter(
      (child) => !targetsOf(edgesOf(child), 'waits-for').includes(target),
    );
    const isOwnParent = targetsOf(edges, 'parent-child').includes(target);
    return [...(isOwnParent ? [] : [target]), ...working.map(({ id }) => trimmedText(id))];
  });
  return [...targetsOf(edges, 'blocks', 'conditional-blocks'), ...awaited];
}

/** The types that `bd ready` leaves out. A gate waits for a person, a timer or CI. */
const NO_WORK_TYPES = ['gate', 'merge-request', 'molecule', 'message', 'agent', 'role', 'rig'];

/** Why beads never offers this issue as work, if it does not. */
function whyNoWork(record: JsonObject): string | undefined {
  const type = trimmedText(record.issue_type).toLowerCase();
  if (NO_WORK_TYPES.includes(type)) return `Its type in beads is ${type}, which is never offered as work`;
  if (trimmedText(record.is_template) === 'true') return 'It is a template in beads';
  return trimmedText(record.pinned) === 'true' || record.status === 'pinned' ? 'It is pinned in beads' : undefined;
}

function readIssue(record: JsonObject, where: string, children: Children, unmapped: Unmapped[]): ForeignIssue {
  const { take, text, rest } = fieldsOf(record);
  const id = text('id');
  const { extra, ...kinds } = mapChoices(
    { status: text('status'), type: text('issue_type'), priority: text('priority') },
    where,
    unmapped,
  );
  for (const key of ['_type', 'dependencies']) take(key);
  const edges = edgesOf(record);
  const [parent] = targetsOf(edges, 'parent-child');
  // An edge that `parent` and `blocked_by` do not fully express is kept as it is.
  const links = edges
    .filter(({ type, target }) => type !== 'blocks' && !(type === 'parent-child' && target === parent))
    .map(({ type, target }) => `${type} ${target}`);
  const isUnfinished = !isFinished(kinds);
  for (const other of isUnfinished ? targetsOf(edges, 'conditional-blocks') : [])
    unmapped.push({
      where,
      what: `${id} is wanted only if ${other} fails. It waits for ${other}; cancel it if that succeeds`,
    });
  // A container is never ready itself, and blocking it would hold back its children.
  const reason = isUnfinished && !children.has(id) ? whyNoWork(record) : undefined;
  return {
    ...kinds,
    status: reason ? 'blocked' : kinds.status,
    key: id,
    id,
    where,
    title: text('title'),
    parent,
    blocked_by: blockersOf(edges, children),
    acceptance: criteriaIn(text('acceptance_criteria')),
    body: joinSections({ '': text('description'), Design: text('design'), Notes: text('notes') }),
    ours: { reason, outcome: kinds.status === 'done' ? text('close_reason') || undefined : undefined },
    log: asObjects(take('comments'), 'text').map((comment) => ({
      time: trimmedText(comment.created_at),
      worker: trimmedText(comment.author),
      text: `note: ${trimmedText(comment.text)}`,
    })),
    extra: { ...rest(), ...extra, ...(links.length && { links }) },
  };
}

/** An export also holds memories, and may start with a header. */
const kindOf = (record: JsonObject): string => trimmedText(record._type) || ('_schema' in record ? 'header' : 'issue');

/** `{"_type":"memory","key":"d`, unless another record was appended to the torn line. */
const MEMORY = /^\s*\{\s*"_type":\s*"memory"[^{]*$/;

function isRecord(value: unknown): value is JsonObject {
  if (!isObject(value)) return false;
  const { text } = fieldsOf(value);
  return kindOf(value) !== 'issue' || Boolean(text('id') || text('title'));
}

/** beads keeps its issues in a database, and writes `issues.jsonl` only on request. */
export function exportAdvice(path: string): string | undefined {
  const folders = [join(path, '.beads'), path, dirname(path)];
  if (!folders.some((folder) => basename(folder) === '.beads' && existsSync(folder))) return undefined;
  return 'Only an export of beads can be read. Run `bd export -o .beads/issues.jsonl`, then import that file.';
}

export const beads: Importer = {
  name: 'beads',
  find: (path) => (/\.jsonl$/i.test(path) ? path : firstExisting(path, ['issues.jsonl', '.beads/issues.jsonl'])),
  read(path) {
    const unmapped: Unmapped[] = [];
    const text = reading(path, () => readText(path, MAX_IMPORT_BYTES)?.text ?? '');
    const lines = readJsonLines(text, basename(path), isRecord, MEMORY, unmapped);
    const records = lines.filter(({ value }) => kindOf(value) === 'issue');
    const read = records.length + unmapped.filter((each) => each.skipped).length;
    for (const { value, where } of lines.filter(({ value }) => kindOf(value) !== 'issue'))
      unmapped.push({ where, what: `this ${kindOf(value)} is no issue, and stays in the original` });
    const children: Children = new Map();
    for (const { value } of records)
      for (const parent of targetsOf(edgesOf(value), 'parent-child')) pushTo(children, parent, value);
    return { issues: records.map(({ value, where }) => readIssue(value, where, children, unmapped)), read, unmapped };
  },
};
