import { join } from 'node:path';
import { isMarkdown, listFolder } from '../files/paths.ts';
import { toLf } from '../files/text.ts';
import { readLoosely, sectionText } from './backlog-md.ts';
import {
  criteriaIn,
  type ForeignIssue,
  fieldsOf,
  type Importer,
  mapChoices,
  readOrReport,
  type Unmapped,
} from './importer.ts';

const TASK_ID = /\b[A-Z][A-Z0-9]*-\d+\b/g;
/** `## Status: Ready`, `**Priority:** High` */
const FIELD_LINE = /^(?:#{2,3} +|\*\*)([A-Za-z][A-Za-z ]{0,20}?)(?:\*\*)?:(?:\*\*)? +(\S.*)\n?/gm;

const taskFiles = (folder: string): string[] =>
  listFolder(folder).filter((name) => isMarkdown(name) && /^[a-z][a-z0-9]*-\d+/i.test(name));

/** `# TASK-12: Add login`, where the ID is optional */
const TITLE_LINE = /^\s*# +(?:([A-Z][A-Z0-9]*-\d+)\s*[:—-]\s*)?(.*)\n?/i;

function readTask(text: string, where: string, unmapped: Unmapped[]): ForeignIssue {
  const { fields, body: markdown } = readLoosely(toLf(text), where, unmapped);
  const [heading = '', named, title = ''] = TITLE_LINE.exec(markdown) ?? [];
  // The fields stand above the first heading that has no value of its own.
  const body = markdown.slice(heading.length);
  const cut = body.search(/^#{2,3} [^:\n]*$/m);
  const head = cut < 0 ? body : body.slice(0, cut);
  const { text: field, rest } = fieldsOf({
    ...Object.fromEntries([...head.matchAll(FIELD_LINE)].map(([, key, value]) => [key, value])),
    ...fields,
  });
  const id = field('id') || named || (/^[a-z0-9]+-\d+/i.exec(where)?.[0] ?? where);
  const given = (name: string): string => field(name) || sectionText(body, RegExp(`^${name}$`, 'i')).trim();
  const { extra, ...kinds } = mapChoices(
    { status: given('status'), type: field('type'), priority: given('priority') },
    where,
    unmapped,
  );
  const needs = `${field('dependencies')}\n${sectionText(body, /^(dependencies|depends on|blocked by)/i)}`
    .split('\n')
    .filter((line) => !/^\W*(blocks|related|none)\b/i.test(line));
  return {
    ...kinds,
    key: id.toUpperCase(),
    id,
    where,
    title: field('title') || title.trim(),
    blocked_by: (needs.join('\n').match(TASK_ID) ?? []).filter(
      (other) => other !== id && other.split('-')[0] === id.toUpperCase().split('-')[0],
    ),
    acceptance: criteriaIn(sectionText(body, /^acceptance criteria/i)),
    body: head.replace(FIELD_LINE, '') + body.slice(head.length),
    log: [],
    extra: { ...rest(), ...extra },
  };
}

export const contextBacklog: Importer = {
  name: 'context-backlog',
  find: (path) =>
    ['.', 'backlog', 'context/backlog'].map((name) => join(path, name)).find((folder) => taskFiles(folder).length),
  read(path) {
    const unmapped: Unmapped[] = [];
    const names = taskFiles(path);
    const issues = names.flatMap((name) => {
      const text = readOrReport(join(path, name), name, unmapped);
      return text === undefined ? [] : readTask(text, name, unmapped);
    });
    for (const where of listFolder(path).filter((name) => !names.includes(name) && !name.startsWith('.')))
      unmapped.push({ where, what: 'not a task file, so it stays where it is' });
    return { issues, read: names.length, unmapped };
  },
};
