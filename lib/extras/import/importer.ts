import { explain } from '../../files/errors.ts';
import { asText, normalKey } from '../../files/frontmatter.ts';
import { type JsonObject, toValue } from '../../files/json.ts';
import { readText } from '../../files/text.ts';
import type { Value } from '../../files/yaml.ts';
import type { NewIssue } from '../../issues/actions/create.ts';
import { type IssueType, PRIORITIES, type Priority, STATUSES, type Status, TYPES } from '../../issues/model/issue.ts';
import { readChoice } from '../../issues/model/parse-issue.ts';
import { readTriage, TRIAGE_KEYS, TRIAGE_SHAPES, type TriageKey } from '../../issues/model/triage.ts';

export const MAX_IMPORT_BYTES = 200 * 1024 * 1024;

/** One issue of another tracker. `parent` and `blocked_by` hold keys. */
export interface ForeignIssue extends NewIssue {
  /** Names it within its source. The first issue with a key is the one that references mean. */
  key: string;
  /** The ID to keep, and the one to take if that is in use. */
  id: string;
  otherId?: string;
  where: string;
  status: Status;
  /** Keys of our own format, such as `outcome`. */
  ours?: Record<string, string | undefined>;
  /** The source's other fields, which are kept. */
  extra: Record<string, Value>;
  log: { time?: string; worker?: string; text: string }[];
}

export interface Unmapped {
  where: string;
  what: string;
  /** A line or file that did not come in, and may be an issue. Only this makes the exit code 1. */
  skipped?: true;
}

export function skipped(where: string, cause: string): Unmapped {
  return { where, what: `not imported: ${cause}`, skipped: true };
}

export interface ForeignTracker {
  issues: ForeignIssue[];
  /** The issues that were met, also those that could not be read. */
  read: number;
  unmapped: Unmapped[];
  /** Other store files, such as sources and decisions. They get the final IDs through `idOf`. */
  files?(idOf: (key: string) => string): [file: string, text: string][];
}

export interface Importer {
  name: string;
  /** The file or folder to read, if the path is or holds one of this format. */
  find(path: string): string | undefined;
  read(path: string): ForeignTracker;
}

export const trimmedText = (value: unknown): string => asText(toValue(value)).trim();

/** An unreadable file is counted, and the rest go on. */
export function readOrReport(path: string, where: string, unmapped: Unmapped[]): string | undefined {
  try {
    return readText(path, MAX_IMPORT_BYTES)?.text;
  } catch (error) {
    const { message, fix } = explain(error);
    unmapped.push(skipped(where, `${message}. ${fix}`));
    return undefined;
  }
}

/** The fields that are not empty, under normalised names, with a way to take each one that has a place of its own. */
export function fieldsOf(source: JsonObject) {
  const filled = Object.entries(source).filter(
    ([, value]) => value !== null && value !== '' && !(Array.isArray(value) && !value.length),
  );
  const left = new Map<string, unknown>();
  for (const [key, value] of filled) {
    let name = normalKey(key);
    while (left.has(name)) name += '_';
    left.set(name, value);
  }
  const take = (key: string): unknown => {
    const value = left.get(key);
    left.delete(key);
    return value;
  };
  return {
    take,
    text: (key: string): string => trimmedText(take(key)),
    rest: (): Record<string, Value> => Object.fromEntries([...left].map(([key, value]) => [key, toValue(value)])),
  };
}

const STATUS_WORDS: Record<Status, RegExp> = {
  open: /^(|to.?do|pending|ready|backlog|new|not.started)$/,
  done: /^(closed|completed?|resolved|finished)$/,
  'in-progress': /^(doing|started|active|wip|hooked|(in.)?review|testing)$/,
  blocked: /^(deferred|pinned|on.hold|paused|waiting)$/,
  cancelled: /^(tombstone|won.?t.?(do|fix)|rejected|archived|duplicate)$/,
  draft: /^idea$/,
  merged: /^shipped$/,
};

/** Maps a status, type and priority. A word that is not ours is kept beside the value that it became. */
export function mapChoices(
  given: { status: string; type?: string; priority?: string },
  where: string,
  unmapped: Unmapped[],
) {
  const extra: Record<string, Value> = {};
  const keep = <T extends string>(key: keyof typeof given, value: T | undefined, otherwise: T): T => {
    const word = given[key];
    if (word && word.toLowerCase().replace(/[\s_]/g, '-') !== (value ?? otherwise)) extra[`source_${key}`] = word;
    if (word && !value)
      unmapped.push({
        where,
        what: `the ${key} "${word}" has no equal, so it is ${otherwise}; it is kept as source_${key}`,
      });
    return value ?? otherwise;
  };
  // `🚧 In progress (2/5 complete)`
  const word = given.status
    .toLowerCase()
    .replace(/\(.*\)|^[^a-z(]+/g, '')
    .replace(/[^a-z]+$/, '');
  const status = keep<Status>(
    'status',
    readChoice(word, STATUSES) ?? STATUSES.find((each) => STATUS_WORDS[each].test(word) && (word || !given.status)),
    'open',
  );
  const level = /^p?(\d)$/i.exec(given.priority ?? '')?.[1];
  const priority = keep<Priority>(
    'priority',
    level ? PRIORITIES[Math.min(Number(level), 3)] : readChoice(given.priority ?? '', PRIORITIES),
    'medium',
  );
  const type = keep<IssueType>('type', given.type === 'chore' ? 'task' : readChoice(given.type ?? '', TYPES), 'task');
  return { status, priority, type, extra };
}

/** What other trackers call these fields. */
const TRIAGE_NAMES: Record<TriageKey, string[]> = {
  labels: ['labels', 'tags'],
  assignee: ['assignee', 'assignees', 'assigned_to'],
  defer: ['defer', 'defer_until'],
};

/** Fills `labels`, `assignee` and `defer` from the source's other fields. */
export function withTriage(issue: ForeignIssue, unmapped: Unmapped[]): ForeignIssue {
  const filled = { ...issue, extra: { ...issue.extra } };
  for (const key of TRIAGE_KEYS) {
    const name = TRIAGE_NAMES[key].find((each) => each in issue.extra);
    if (!name) continue;
    const { ignored, ...read } = readTriage({ [key]: issue.extra[name] });
    Object.assign(filled, read);
    delete filled.extra[name];
    if (!ignored) continue;
    filled.extra[`source_${name}`] = issue.extra[name] ?? null;
    const what = `\`${name}\` is not ${TRIAGE_SHAPES[key]}; it is kept as source_${name}`;
    unmapped.push({ where: issue.where, what });
  }
  return filled;
}

/** `It works` in `- [x] #1 It works` */
const LIST_ITEM_TEXT = /^\s*(?:[-*+]|\d+[.)])\s+(?:\[.?\]\s*)?(?:#\d+\s+)?(.+)$/gm;

/** `- It works`, `<!-- AC:BEGIN -->` */
const LIST_ITEM_OR_COMMENT = /^\s*(?:[-*+]|\d+[.)])\s.*$|<!--.*?-->/gm;

/** Criteria from some text: its list items, or else all of it as one. */
export function criteriaIn(text: string): string[] {
  const items = [...text.matchAll(LIST_ITEM_TEXT)].map(([, item = '']) => item.trim());
  const prose = text.replace(LIST_ITEM_OR_COMMENT, '').trim();
  return prose ? [text.trim()] : items;
}

export function joinSections(parts: Record<string, string>): string {
  return Object.entries(parts)
    .filter(([, text]) => text)
    .map(([title, text]) => (title ? `## ${title}\n\n${text}` : text))
    .join('\n\n');
}
