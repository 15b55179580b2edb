import { basename } from 'node:path';
import { reading } from '../files/errors.ts';
import { isObject, type JsonObject } from '../files/json.ts';
import { firstExisting } from '../files/paths.ts';
import { readText } from '../files/text.ts';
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

function readIssue(record: JsonObject, where: string, unmapped: Unmapped[]): ForeignIssue {
  const { take, text, rest } = fieldsOf(record);
  const id = text('id');
  const { extra, ...kinds } = mapChoices(
    { status: text('status'), type: text('issue_type'), priority: text('priority') },
    where,
    unmapped,
  );
  const edges = asObjects(take('dependencies'), 'depends_on_id');
  const targets = (type: string): string[] =>
    edges
      .filter((edge) => (trimmedText(edge.type) || 'blocks') === type)
      .map((edge) => trimmedText(edge.depends_on_id));
  const [parent, ...otherParents] = targets('parent-child');
  // Only `blocks` and `parent-child` order work. The other edges are kept as they are.
  const links = edges
    .filter(({ type }) => type && type !== 'blocks' && type !== 'parent-child')
    .map((edge) => `${trimmedText(edge.type)} ${trimmedText(edge.depends_on_id)}`);
  links.push(...otherParents.map((other) => `parent-child ${other}`));
  return {
    ...kinds,
    key: id,
    id,
    where,
    title: text('title'),
    parent,
    blocked_by: targets('blocks'),
    acceptance: criteriaIn(text('acceptance_criteria')),
    body: joinSections({ '': text('description'), Design: text('design'), Notes: text('notes') }),
    ours: { outcome: kinds.status === 'done' ? text('close_reason') || undefined : undefined },
    log: asObjects(take('comments'), 'text').map((comment) => ({
      time: trimmedText(comment.created_at),
      worker: trimmedText(comment.author),
      text: `note: ${trimmedText(comment.text)}`,
    })),
    extra: { ...rest(), ...extra, ...(links.length && { links }) },
  };
}

export const beads: Importer = {
  name: 'beads',
  find: (path) => (/\.jsonl$/i.test(path) ? path : firstExisting(path, ['issues.jsonl', '.beads/issues.jsonl'])),
  read(path) {
    const unmapped: Unmapped[] = [];
    const text = reading(path, () => readText(path, MAX_IMPORT_BYTES)?.text ?? '');
    const records = readJsonLines(text, basename(path), isObject, unmapped);
    const read = records.length + unmapped.length;
    return { issues: records.map(({ value, where }) => readIssue(value, where, unmapped)), read, unmapped };
  },
};
