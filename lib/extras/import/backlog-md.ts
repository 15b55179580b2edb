import { basename, join } from 'node:path';
import { explain } from '../../files/errors.ts';
import { asList, type Fields, parseDocument } from '../../files/frontmatter.ts';
import { toValue } from '../../files/json.ts';
import { findSections, proseLines } from '../../files/markdown.ts';
import { load } from '../../files/packages.ts';
import { firstExisting } from '../../files/paths.ts';
import { toLf } from '../../files/text.ts';
import { backlogFolders, lastStatus } from './backlog-config.ts';
import {
  criteriaIn,
  type ForeignIssue,
  fieldsOf,
  type Importer,
  mapChoices,
  readOrReport,
  type Unmapped,
} from './importer.ts';

/** In this order, so that of two tasks with one ID the live one keeps it. */
const FOLDERS = ['tasks', 'completed', 'drafts', 'archive/tasks', 'archive/drafts', 'archive'];

export function sectionText(markdown: string, title: RegExp): string {
  const lines = proseLines(markdown);
  const section = findSections(lines).find((each) => title.test(each.title));
  return section ? lines.slice(section.start + 1, section.end).join('\n') : '';
}

/** `title: "Add login"`, `dependencies: [task-1]`, giving the key and the bare value */
const SIMPLE_FIELD = /^(id|title|status|priority|parent_task_id|dependencies): *["'[]?(.*?)["'\]]?\s*$/gim;

/** Frontmatter that cannot be parsed still gives its simple lines, and is kept whole in the body. */
export function readLoosely(text: string, where: string, unmapped: Unmapped[]): { fields: Fields; body: string } {
  try {
    return parseDocument(text);
  } catch (error) {
    unmapped.push({ where, what: `${explain(error).message}; its whole text is kept in the body` });
    const lines = [...text.matchAll(SIMPLE_FIELD)];
    return {
      fields: Object.fromEntries(lines.reverse().map(([, key, value]) => [key, value])),
      body: text.replace(/^(?=.)/gm, '    '),
    };
  }
}

function statusOfFolder(file: string): 'done' | 'draft' | undefined {
  if (file.startsWith('completed/')) return 'done';
  return file.startsWith('drafts/') ? 'draft' : undefined;
}

const COMMENTS = /^(?:## Comments\s+)?<!-- COMMENTS:BEGIN -->\n(.*?)<!-- COMMENTS:END -->\n*/ms;
/** Lines such as `author: kim` and `created: 2026-01-05 09:30`, then the text between two `---` lines */
const COMMENT = /^((?:(?:author|created): .*\n+){0,2})---\n([\s\S]*?)\n---$/gm;

/** Comments in any other form stay in the body, so that no line is lost. */
function splitComments(body: string): Pick<ForeignIssue, 'body' | 'log'> {
  const comments = COMMENTS.exec(body)?.[1] ?? '';
  if (comments.replace(COMMENT, '').trim()) return { body, log: [] };
  const log = [...comments.matchAll(COMMENT)].map(([, head = '', text = '']) => ({
    // Backlog.md writes UTC without saying so.
    time: /^created: (.*)/m.exec(head)?.[1]?.replace(/ (\d\d:\d\d)$/, 'T$1Z'),
    worker: /^author: (.*)/m.exec(head)?.[1],
    text: `note: ${text.trim()}`,
  }));
  return { body: body.replace(COMMENTS, ''), log };
}

/** A board may end in a column such as "Blocked" or "Won't do", and the work there is not done. */
function meansDone(word: string, last: string | undefined): boolean {
  const squeezed = (text = ''): string => text.toLowerCase().replace(/\s/g, '');
  const { status } = mapChoices({ status: word }, '', []);
  return word !== '' && squeezed(word) === squeezed(last) && status !== 'blocked' && status !== 'cancelled';
}

function readTask(text: string, where: string, last: string | undefined, unmapped: Unmapped[]): ForeignIssue {
  const { fields, body } = readLoosely(toLf(text), where, unmapped);
  const { take, text: field, rest } = fieldsOf(fields);
  const [name = '', ...title] = basename(where).replace(/\.md$/i, '').split(' - ');
  const id = field('id') || name;
  const word = field('status');
  const isDone = meansDone(word, last);
  const { extra, status, ...kinds } = mapChoices(
    { status: isDone ? 'done' : word, type: field('type'), priority: field('priority') },
    where,
    unmapped,
  );
  if (isDone && word.toLowerCase() !== 'done') extra.source_status = word;
  const shelved = where.startsWith('archive/') && status !== 'done';
  return {
    ...kinds,
    key: id.toLowerCase(),
    id,
    where,
    status: shelved ? 'cancelled' : (statusOfFolder(where) ?? status),
    title: field('title') || title.join(' - '),
    parent: (field('parent_task_id') || field('parent')).toLowerCase() || undefined,
    blocked_by: asList(toValue(take('dependencies'))).map((other) => other.toLowerCase()),
    acceptance: criteriaIn(sectionText(body, /^acceptance criteria/i)),
    ...splitComments(body),
    ours: { reason: shelved ? 'Archived in Backlog.md' : undefined },
    extra: { ...rest(), ...extra },
  };
}

/** References keep the prefix and the padding that they were written with, so the number alone has to find the task. */
function followRenames(issues: ForeignIssue[]): void {
  const number = (key: string): string => key.replace(/^\D*/, '').replace(/\b0+(?=\d)/g, '');
  const keys = new Set(issues.map(({ key }) => key));
  const byNumber = new Map(
    issues
      .filter(({ key }) => !key.startsWith('draft'))
      .reverse()
      .map(({ key }) => [number(key), key]),
  );
  const resolve = (key: string): string =>
    keys.has(key) || key.startsWith('draft') ? key : (byNumber.get(number(key)) ?? key);
  for (const issue of issues)
    Object.assign(issue, { parent: issue.parent && resolve(issue.parent), blocked_by: issue.blocked_by?.map(resolve) });
}

export const backlogMd: Importer = {
  name: 'backlog-md',
  find: (path) =>
    backlogFolders(path).find(
      (folder) =>
        firstExisting(folder, ['tasks', 'completed', 'drafts']) && !firstExisting(folder, ['tasks/tasks.json']),
    ),
  read(path) {
    const unmapped: Unmapped[] = [];
    const files = load('fast-glob')
      .sync('**/*.md', { cwd: path, followSymbolicLinks: false, caseSensitiveMatch: false })
      .sort();
    const isTask = (file: string): boolean => !/(^|\/)readme\.md$/i.test(file) && !file.includes('milestones/');
    const tasks = [
      ...new Set(FOLDERS.flatMap((folder) => files.filter((file) => file.startsWith(`${folder}/`) && isTask(file)))),
    ];
    const last = lastStatus(path);
    const issues = tasks.flatMap((file) => {
      const text = readOrReport(join(path, file), file, unmapped);
      return text === undefined ? [] : readTask(text, file, last, unmapped);
    });
    followRenames(issues);
    const others = files.length - tasks.length;
    if (others)
      unmapped.push({ where: basename(path), what: `${others} other documents are no tasks, and stay where they are` });
    return { issues, read: tasks.length, unmapped };
  },
};
