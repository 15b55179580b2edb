import { asText, normalKey, splitList } from '../../files/frontmatter.ts';
import type { Changes } from '../../files/frontmatter-edit.ts';
import { isObject, type JsonObject, type JsonPath, toValue } from '../../files/json.ts';
import { toLf } from '../../files/text.ts';
import type { NewIssue } from '../../issues/actions/create.ts';
import {
  CLAIM_KEYS,
  type Criterion,
  DONE_KEYS,
  EARLIER_KEYS,
  ID_FIX,
  isValidId,
  PRIORITIES,
  TYPES,
} from '../../issues/model/issue.ts';
import { readChoice } from '../../issues/model/parse-issue.ts';

export interface PlannedIssue {
  path: JsonPath;
  issue: NewIssue & { id: string };
  /** `context_files`, and every field that Armature does not know. */
  extra: Changes;
}

export interface DecompositionProblem {
  path: JsonPath;
  rule: string;
  message: string;
  fix: string;
}

type Complain = (key: JsonPath, message: string, fix: string) => undefined;

const KNOWN_KEYS = [
  'id',
  'title',
  'type',
  'parent',
  'priority',
  'dod',
  'scope',
  'acceptance',
  'blocked_by',
  'notes',
  'context_files',
  'source',
  'sources',
  'description',
];
const RESERVED_KEYS: string[] = ['status', 'outcome', ...CLAIM_KEYS, ...EARLIER_KEYS, ...DONE_KEYS];

const isAbsent = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && !value.trim());

/** Whatever else an object says is kept in the criterion's text. */
export function criterionFrom(item: JsonObject): Criterion {
  const { run = item.cmd, cmd: _, description, text, type, ...rest } = item;
  const given = (values: unknown[]): string[] =>
    values.filter((value) => !isAbsent(value)).map((value) => asText(toValue(value)));
  const words = [...new Set(given([description, text]))].join('. ');
  const detail = given([
    type,
    ...Object.entries(rest).flatMap(([key, value]) => (isAbsent(value) ? [] : { [key]: value })),
  ]).join(', ');
  const said = words && detail ? `${words} (${detail})` : words || detail;
  const [command] = given([run]);
  return command ? { run: command.trim(), ...(said && { text: said }) } : said;
}

/** A note that is a list already gets no second bullet. */
function asListItems(note: string): string {
  const text = toLf(note);
  const isList = text.split('\n').every((line) => /^(?:(?:[-*+]|\d+[.)]) |\s|$)/.test(line));
  return isList ? text : `- ${text.replace(/\n(?=.)/g, '\n    ')}`;
}

function readEntry(entry: JsonObject, complain: Complain): Omit<PlannedIssue, 'path'> | undefined {
  const fields = new Map(
    Object.entries(entry).flatMap(([key, value]) => (isAbsent(value) ? [] : [[normalKey(key), value]])),
  );
  const scalar = (value: unknown, key: JsonPath): string | undefined => {
    if (isAbsent(value)) return undefined;
    if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
    return complain(key, `\`${key[0]}\` must be text`, 'Write it as a JSON string.');
  };
  const text = (key: string): string | undefined => scalar(fields.get(key), [key]);
  const items = (key: string): unknown[] => [fields.get(key) ?? []].flat();
  const texts = (key: string): string[] => items(key).flatMap((item, at) => scalar(item, [key, at]) ?? []);
  const list = (key: string): string[] => (Array.isArray(fields.get(key)) ? texts(key) : texts(key).flatMap(splitList));
  const choose = <T extends string>(key: string, allowed: readonly T[]): T | undefined => {
    const given = text(key);
    return given === undefined
      ? given
      : (readChoice(given, allowed) ??
          complain([key], `"${given}" is not a ${key}`, `Use one of: ${allowed.join(', ')}.`));
  };
  for (const key of ['id', 'title']) if (!fields.has(key)) complain([], `it has no \`${key}\``, `Add "${key}".`);
  for (const key of RESERVED_KEYS.filter((name) => fields.has(name) && fields.get(name) !== 'draft')) {
    complain([key], `a plan cannot set \`${key}\``, 'Leave it out: issues arrive as drafts.');
  }
  const id = text('id');
  const notes = texts('notes').map(asListItems);
  const issue = {
    title: text('title') ?? '',
    type: choose('type', TYPES),
    priority: choose('priority', PRIORITIES),
    parent: text('parent'),
    dod: text('dod'),
    scope: list('scope'),
    blocked_by: list('blocked_by'),
    sources: [...list('source'), ...list('sources')],
    acceptance: items('acceptance').flatMap(
      (item, at) => (isObject(item) ? criterionFrom(item) : scalar(item, ['acceptance', at])) || [],
    ),
    body: [text('description'), notes.length ? `## Notes\n${notes.join('\n')}` : ''].filter(Boolean).join('\n\n'),
  };
  const context = list('context_files');
  const unknown = [...fields].filter(([key]) => !KNOWN_KEYS.includes(key) && !RESERVED_KEYS.includes(key));
  const extra = Object.fromEntries([
    ['context_files', context.length ? context : undefined],
    ...unknown.map(([key, value]) => [key, toValue(value)]),
  ]);
  if (id !== undefined && !isValidId(id)) return complain(['id'], `\`${id}\` cannot be an ID`, ID_FIX);
  return id === undefined ? undefined : { issue: { ...issue, id }, extra };
}

/** Reads a decomposition, and goes on past each problem so that all are found in one pass. */
export function readDecomposition(json: unknown): { planned: PlannedIssue[]; problems: DecompositionProblem[] } {
  const problems: DecompositionProblem[] = [];
  const under =
    (path: JsonPath): Complain =>
    (key, message, fix) =>
      void problems.push({ path: [...path, ...key], rule: 'bad-value', message, fix });
  const example = 'See `arm decompose-apply --example`.';
  const entries = isObject(json) ? json.issues : json;
  if (isObject(json) && !isAbsent(json.version) && String(json.version) !== '1') {
    under([])(['version'], `version ${JSON.stringify(json.version)} is not known`, 'Write "version": 1.');
  }
  if (!Array.isArray(entries)) under([])([], 'the plan has no list of issues', example);
  const planned = (Array.isArray(entries) ? entries : []).flatMap((entry, index) => {
    const path = isObject(json) ? ['issues', index] : [index];
    const read = isObject(entry)
      ? readEntry(entry, under(path))
      : under(path)([], 'an issue must be an object', example);
    return read ? { path, ...read } : [];
  });
  return { planned, problems };
}
