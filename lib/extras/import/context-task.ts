import { type Fields, normalKey } from '../../files/frontmatter.ts';
import { sectionText } from './backlog-md.ts';
import { criteriaIn, type ForeignIssue, fieldsOf, mapChoices, type Unmapped } from './importer.ts';

/** `TASK-12`, `E1-T2`, `AUTH-1.3`, `E1.2`, `T7` */
export const TASK_ID = '(?:[A-Z][A-Z0-9]*(?:-[A-Z0-9]+)*[-.][A-Z]?\\d+(?:\\.\\d+)*|[ET]\\d+)';

/** `## Status: Ready`, `**Priority:** High`, `- **Size**: Small` */
const MARKED_FIELD = /^(?:#{2,6} +|(?:[-*+] +)?\*\*)([A-Za-z][A-Za-z ]{0,20}?)(?:\*\*)?:(?:\*\*)? +(\S.*)\n?/gm;
/** `- Status: ready`. Without markup, only a known name is a field. */
const PLAIN_FIELD =
  /^(?:[-*+] +)?(status|priority|type|size|labels|assignee|defer|dependencies|depends on|blocked by): +(\S.*)\n?/gim;
/** The bar in `**Status:** Ready | **Size:** Small` */
const BETWEEN_FIELDS = / +[|·] +(?=\*\*[A-Za-z ]+(?::\*\*|\*\*:))/g;

/** The part of a file that describes one task or epic. */
export interface TaskText {
  id: string;
  title: string;
  where: string;
  /** From frontmatter, or the cells of a table. */
  fields: Fields;
  /** What its epic's table says of it. Its own text overrules that. */
  summary?: Fields;
  body: string;
  /** The ID of the epic that it belongs to. */
  epic?: string;
}

/** The fields of a body, which stand above its first heading that has no value of its own, and the text left. */
export function splitFields(body: string): { fields: Fields; prose: string } {
  const cut = body.search(/^#{2,6} [^:\n]*$/m);
  const head = cut < 0 ? body : body.slice(0, cut);
  const lines = head.replace(BETWEEN_FIELDS, '\n');
  const found = [...lines.matchAll(PLAIN_FIELD), ...lines.matchAll(MARKED_FIELD)];
  // A name that is given twice stays in the text, since one key cannot hold both values.
  const isOnly = (key: string): boolean => found.filter(([, other]) => other === key).length === 1;
  const cutField = (line: string, key: string): string => (isOnly(key) ? '' : line);
  return {
    fields: Object.fromEntries(found.reverse().map(([, key, value]) => [key, value])),
    prose: lines.replace(MARKED_FIELD, cutField).replace(PLAIN_FIELD, cutField) + body.slice(head.length),
  };
}

/** The lines under a heading, or under a line such as `**Acceptance criteria:**`. */
function textUnder(body: string, title: RegExp): string {
  return sectionText(body.replace(/^\*\*([^*\n]+?):?\*\*:? *$/gm, '###### $1'), title);
}

const NO_NEED = /^\W*(blocks|related|none)\b/i;

/** An ID counts if the backlog has it, or if it looks like the task's own. So `UTF-8` is no blocker. */
function blockersIn(text: string, { id, epic }: TaskText, known: Set<string>): string[] {
  const needs = text
    .split('\n')
    .filter((line) => !NO_NEED.test(line))
    .join('\n');
  const own = id.toUpperCase();
  const named = needs.match(RegExp(`\\b${TASK_ID}\\b`, 'g')) ?? [];
  const numbered = [...needs.matchAll(/\btask (\d+(?:\.\d+)*)/gi)].map(([, number]) => `${epic}-${number}`);
  return [...named, ...numbered.map((other) => other.toUpperCase()).filter((other) => known.has(other))].filter(
    (other) =>
      other !== own && other !== epic?.toUpperCase() && (known.has(other) || other.split('-')[0] === own.split('-')[0]),
  );
}

/** The later of two fields with one name stands, however each is spelled. */
function overlay(...layers: Fields[]): Fields {
  return Object.fromEntries(layers.flatMap(Object.entries).map(([key, value]) => [normalKey(key), value]));
}

/** `known` has every ID of the backlog, in upper case. */
export function readTask(task: TaskText, known: Set<string>, unmapped: Unmapped[]): ForeignIssue {
  const { id, where, body } = task;
  const { fields, prose } = splitFields(body);
  const { take, text: field, rest } = fieldsOf(overlay(task.summary ?? {}, fields, task.fields));
  take('id');
  const given = (name: string): string => field(name) || sectionText(body, RegExp(`^${name}$`, 'i')).trim();
  const { extra, ...kinds } = mapChoices(
    { status: given('status'), type: field('type'), priority: given('priority') },
    where,
    unmapped,
  );
  const needs = [
    ...['dependencies', 'depends_on', 'blocked_by'].map(field),
    textUnder(body, /^(dependencies|depends on|blocked by)/i),
  ];
  // `Blocked by: TASK-1, legal sign-off` also waits for something that is no task.
  const isOutside = (need: string): boolean => /\p{L}/u.test(need) && !NO_NEED.test(need) && !/\d/.test(need);
  const outside = needs.flatMap((text) => text.replace(/\(.*?\)/g, '').split(/[,;\n]/)).find(isOutside);
  return {
    ...kinds,
    key: id.toUpperCase(),
    id,
    where,
    title: field('title') || task.title,
    parent: task.epic?.toUpperCase(),
    blocked_by: blockersIn(needs.join('\n'), task, known),
    acceptance: criteriaIn(sectionText(body, /^acceptance criteria/i) || textUnder(body, /^acceptance( criteria)?$/i)),
    body: prose,
    ours: { reason: kinds.status === 'blocked' && outside ? `It waits for: ${outside.trim()}` : undefined },
    log: [],
    extra: { ...rest(), ...extra },
  };
}
