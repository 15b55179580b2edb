import { CAVEAT_KINDS, readCaveat } from '../../diff/caveat.ts';
import { ReadError } from '../../files/errors.ts';
import {
  asList,
  asOptional,
  asText,
  type Document,
  type Fields,
  keyLine,
  parseDocument,
} from '../../files/frontmatter.ts';
import type { Value } from '../../files/yaml.ts';
import {
  CLAIM_KEYS,
  type Criterion,
  ID_FIX,
  type Issue,
  isValidId,
  PRIORITIES,
  type Problem,
  STATUSES,
  TYPES,
} from './issue.ts';
import { ourFields, PREFIXED_KEYS, prefixed } from './later-keys.ts';
import { scopeFault } from './scope.ts';
import { readTriage, TRIAGE_KEYS, TRIAGE_SHAPES } from './triage.ts';

const SPELLINGS = new Map([
  ['inprogress', 'in-progress'],
  ['canceled', 'cancelled'],
  ['normal', 'medium'],
  ['p0', 'critical'],
  ['p1', 'high'],
  ['p2', 'medium'],
  ['p3', 'low'],
]);

/** The allowed value that some text means, whatever its case or spelling. */
export function readChoice<T extends string>(text: string, allowed: readonly T[]): T | undefined {
  const word = text
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, '-');
  return allowed.find((value) => value === (SPELLINGS.get(word) ?? word));
}

export function readCriterion(value: Value): Criterion | undefined {
  const quoted = typeof value === 'string' ? /^run:\s*(\S.*)/is.exec(value.trim())?.[1] : undefined;
  if (quoted) return { run: quoted };
  if (!value || typeof value === 'string' || Array.isArray(value)) return asOptional(value);
  const fields = new Map(Object.entries(value).map(([key, inner]) => [key.toLowerCase(), inner]));
  if (!fields.has('run')) return asOptional(value);
  const run = asText(fields.get('run')).trim();
  const text = asOptional(fields.get('text'));
  return text ? { run, text } : { run };
}

function readAcceptance(value: Value | undefined): Criterion[] {
  return (Array.isArray(value) ? value : [value ?? null]).flatMap((item) => readCriterion(item) ?? []);
}

export function idFromFile(file: string): string {
  return file
    .slice(file.lastIndexOf('/') + 1)
    .replace(/\.md$/i, '')
    .normalize('NFC');
}

const TEXT_KEYS = [
  'parent',
  'dod',
  'citation_accepted',
  'workstream',
  'reason',
  'outcome',
  ...CLAIM_KEYS,
  'first_base',
  'reopened_on',
  'done_at',
  'done_in',
  'branch',
  'delivered_total',
  'delivered_groups',
  'landed',
  'forced',
  'imported',
  'imported_from',
] as const;
const LIST_KEYS = [
  'sources',
  'context_files',
  'boxes',
  'conflicts',
  'earlier_work',
  'reopened_with',
  'verified',
  'delivered',
  'fingerprints',
] as const;

/** The frontmatter keys that Armature gives a meaning, apart from `TRIAGE_KEYS`. A new one also goes in later-keys.ts. */
export const ISSUE_KEYS: string[] = [
  'id',
  'title',
  'type',
  'status',
  'priority',
  'blocked_by',
  'scope',
  'acceptance',
  'allow',
  'caveats',
  ...TEXT_KEYS,
  ...LIST_KEYS,
  ...PREFIXED_KEYS,
];

/** `defer: soon`, `allow: [test-weakened]` */
function unreadValues(fields: Fields, { ignored }: Issue): Problem[] {
  const unread: Problem[] = [];
  const add = (key: string, what: string, fix: string): void =>
    void unread.push({
      key,
      message: `${what}, so it has no effect`,
      fix: `${fix}. If the key is your own, rename it.`,
    });
  for (const key of TRIAGE_KEYS)
    if (ignored?.[key]) add(key, `\`${key}: ${ignored[key]}\` cannot be read`, `Write ${TRIAGE_SHAPES[key]}`);
  const allow = prefixed('allow') in fields ? prefixed('allow') : 'allow';
  for (const word of asList(fields[allow]).filter((each) => !readChoice(each, CAVEAT_KINDS)))
    add(allow, `\`${allow}: ${word}\` names no kind of caveat`, `Use one of: ${CAVEAT_KINDS.join(', ')}`);
  if (asOptional(fields.blockedby)) add('blockedby', 'the key `blockedBy` is misspelt', 'Write `blocked_by`');
  return unread;
}

/** A bad `id` or `status` makes the file unreadable, since nothing can be decided without them. */
export class BadValue extends ReadError {}

export function issueFrom({ fields, body, bodyLine }: Document, file: string, text: string): Issue {
  if (!bodyLine) {
    throw new ReadError('no YAML frontmatter', 'Start the file with a line of `---`, then `title: ...`, then `---`.');
  }
  const problems: Problem[] = [];
  const choose = <T extends string>(key: string, allowed: readonly T[], initial: T): T => {
    const given = asOptional(fields[key]);
    const value = given === undefined ? initial : readChoice(given, allowed);
    if (value) return value;
    const problem = { key, message: `\`${key}: ${given}\` is not a ${key}`, fix: `Use one of: ${allowed.join(', ')}.` };
    if (key === 'status') throw new BadValue(problem.message, problem.fix, keyLine(text, key));
    problems.push(problem);
    return initial;
  };
  const id = asOptional(fields.id) ?? idFromFile(file);
  if (!isValidId(id)) throw new BadValue(`\`${id}\` cannot be an ID`, ID_FIX, keyLine(text, 'id'));
  const bracketed = Array.isArray(fields.title) ? `[${asText(fields.title)}]` : undefined;
  const issue: Issue = {
    id,
    title: bracketed ?? (asText(fields.title).trim() || (/^# +(.+)/m.exec(body)?.[1]?.trim() ?? id)),
    type: choose('type', TYPES, 'task'),
    status: choose('status', STATUSES, 'open'),
    priority: choose('priority', PRIORITIES, 'medium'),
    blocked_by: asList(fields.blocked_by),
    scope: [],
    acceptance: readAcceptance(fields.acceptance),
    ...readTriage(fields),
    file,
  };
  for (const entry of asList(fields.scope)) {
    const fault = scopeFault(entry);
    const fix = 'Give a path or a simple glob from the repository root.';
    if (fault) problems.push({ key: 'scope', message: `scope entry \`${entry.slice(0, 80)}\` ${fault}`, fix });
    else issue.scope.push(entry);
  }
  if (issue.acceptance.some((criterion) => typeof criterion !== 'string' && !criterion.run)) {
    problems.push({
      key: 'acceptance',
      message: 'a `run:` criterion has no command',
      fix: 'Write `- run: <command>`.',
    });
  }
  const ours = ourFields(fields);
  for (const key of TEXT_KEYS) {
    const value = asOptional(ours[key]);
    if (value !== undefined) issue[key] = value;
  }
  for (const key of LIST_KEYS) if (ours[key]) issue[key] = asList(ours[key]);
  // A line that somebody adds to one of these lists makes it theirs to keep, but must not hide `forced: ...` beside it.
  const allow = asList(ours.allow ?? fields.allow).flatMap((word) => readChoice(word, CAVEAT_KINDS) ?? []);
  const caveats = asList(ours.caveats ?? fields.caveats).flatMap((line) => readCaveat(line) ?? []);
  if (ours.allow || allow.length) issue.allow = allow;
  if (ours.caveats || caveats.length) issue.caveats = caveats;
  if (problems.length) issue.problems = problems;
  const unread = unreadValues(fields, issue);
  if (unread.length) issue.unread = unread;
  return issue;
}

export function parseIssue(text: string, file: string): Issue {
  return issueFrom(parseDocument(text), file, text);
}
