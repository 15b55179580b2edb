import { basename, join, relative } from 'node:path';
import { shellWord } from '../../files/format.ts';
import { asText } from '../../files/frontmatter.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { toLf } from '../../files/text.ts';
import type { Dirs } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { readLoosely } from './backlog-md.ts';
import { bodyWithout, hasStatus, mentionsIn, type TaskMention } from './context-epic.ts';
import { readTask, type TaskText } from './context-task.ts';
import { type Importer, readOrReport, type Unmapped } from './importer.ts';

const HOMES = ['context/backlog', 'context-network/backlog'];
const SUBFOLDERS = ['tasks', 'by-epic', 'epics'];

/** `TASK-12-login.md`, `E1-T2-login.md` */
const TASK_FILE = /^(?:e\d+-t|[a-z][a-z0-9]*-)\d+/i;
/** `by-epic/login.md`, `epic-login.md`, `E1-login.md` */
const EPIC_FILE = /^(?:by-epic\/|epics\/|epics?(?![a-z])|e\d+\b(?!-t?\d))/i;
const INDEX_FILE = /^(?:readme|index|_?template)\.md$/i;
/** `# TASK-12: Add login`, `# Epic E1: Logins`, where the ID is optional */
const TITLE_LINE =
  /^\s*# +(epic(?::| (?=E?\d|\S+-\d)) *)?(?:([A-Z][A-Z0-9]*-T?\d+(?:\.\d+)*|E\d+|\d+(?=:))\s*[:—-]\s*)?(.*)\n?/i;

/** The entries of the backlog's folder, and of the subfolders that hold work. */
function entriesOf(folder: string): string[] {
  return listFolder(folder)
    .flatMap((name) =>
      SUBFOLDERS.includes(name) ? listFolder(join(folder, name)).map((file) => `${name}/${file}`) : name,
    )
    .filter((name) => !basename(name).startsWith('.'));
}

const mayContainWork = (name: string): boolean => isMarkdown(name) && !INDEX_FILE.test(basename(name));

function isBacklog(folder: string): boolean {
  if (listFolder(folder).some((name) => isMarkdown(name) && TASK_FILE.test(name))) return true;
  if (basename(folder) !== 'backlog') return false;
  const files = entriesOf(folder).filter(mayContainWork);
  // Backlog.md has a folder of this name too, with its work under `tasks/`.
  const isHome = HOMES.some((home) => folder.replaceAll('\\', '/').endsWith(home));
  return files.some((name) => EPIC_FILE.test(name) || (isHome && !name.includes('/')));
}

interface BacklogFile extends TaskText {
  kind: 'epic' | 'task' | 'other';
}

function readFile(text: string, where: string, unmapped: Unmapped[]): BacklogFile {
  const { fields, body } = readLoosely(toLf(text), where, unmapped);
  const [heading = '', saysEpic, named, title = ''] = TITLE_LINE.exec(body) ?? [];
  const name = basename(where).replace(/\.md$/i, '');
  const fromName = /^(?:e\d+\b|[a-z][a-z0-9]*-\d+)/i;
  const isEpic = Boolean(saysEpic) || EPIC_FILE.test(where) || /^epic$/i.test(asText(fields.type));
  const isNumber = /^\d+$/.test(named ?? '');
  const id =
    asText(fields.id).trim() || (!isNumber && named) || ((isEpic ? fromName : TASK_FILE).exec(name)?.[0] ?? name);
  const kind = isEpic ? 'epic' : TASK_FILE.test(name) ? 'task' : 'other';
  return { id, title: title.trim(), where, fields, body: body.slice(heading.length), kind };
}

/** A task that is described twice is taken from the fuller place: its own file, else a section, a row or an item. */
function collectTasks(files: BacklogFile[]): { tasks: Map<string, TaskText>; taken: TaskMention[] } {
  const own = files.filter(({ kind }) => kind !== 'other');
  const tasks = new Map<string, TaskText>(own.map((file) => [file.id.toUpperCase(), file]));
  const epics = files.filter(({ kind }) => kind === 'epic').flatMap(mentionsIn);
  // Any other file may be an index or a note, so only a section with a status of its own is a task there.
  const strays = files
    .filter(({ kind }) => kind !== 'epic')
    .flatMap(mentionsIn)
    .filter((mention) => mention.form === 'section' && hasStatus(mention));
  const taken: TaskMention[] = [];
  for (const mention of ['section', 'row', 'item'].flatMap((form) =>
    [...epics, ...strays].filter((each) => each.form === form),
  )) {
    const earlier = tasks.get(mention.id.toUpperCase());
    // Two epics may each number their sections from 1.
    const isTwin = mention.form === 'section' && epics.includes(mention) && taken.some((each) => each === earlier);
    if (!earlier || isTwin) taken.push(mention);
    if (!earlier) tasks.set(mention.id.toUpperCase(), mention);
    else if (!isTwin && epics.includes(mention)) adopt(earlier, mention);
  }
  return { tasks, taken };
}

/** A summary table often has the status that the task's own text lacks. */
function adopt(task: TaskText, mention: TaskMention): void {
  task.epic ??= mention.epic;
  if (task.epic === mention.epic) task.summary = { ...mention.fields, ...task.summary };
}

export const contextBacklog: Importer = {
  name: 'context-backlog',
  find: (path) => ['.', 'backlog', ...HOMES].map((name) => join(path, name)).find(isBacklog),
  read(path) {
    const unmapped: Unmapped[] = [];
    const entries = entriesOf(path);
    const names = entries.filter(mayContainWork);
    const files = names.flatMap((name) => {
      const text = readOrReport(join(path, name), name, unmapped);
      return text === undefined ? [] : readFile(text, name, unmapped);
    });
    const { tasks, taken } = collectTasks(files);
    const known = new Set(tasks.keys());
    const unused = entries.filter((name) => !names.includes(name));
    const issues = files.flatMap((file) => {
      const children = taken
        .filter(({ where }) => where.startsWith(`${file.where} `))
        .sort((a, b) => a.start - b.start);
      if (file.kind === 'other' && !children.length) {
        unused.push(file.where);
        return [];
      }
      const issue = readTask({ ...file, body: bodyWithout(file, children) }, known, unmapped);
      const type = file.kind === 'task' ? issue.type : 'epic';
      return [{ ...issue, type }, ...children.map((child) => readTask(child, known, unmapped))];
    });
    for (const where of unused) unmapped.push({ where, what: 'not a task file, so it stays where it is' });
    return { issues, read: issues.length + names.length - files.length, unmapped };
  },
};

/** Offers the import to somebody who has such a backlog and no issues. */
export function backlogAdvice(dirs: Dirs, cwd: string): string | undefined {
  const folder = HOMES.map((home) => join(dirs.worktree, home)).find((each) => entriesOf(each).some(mayContainWork));
  if (!folder) return undefined;
  const { issues, broken } = loadStore(dirs);
  if (issues.length || broken.length) return undefined;
  const path = shellWord(relative(cwd, folder) || '.');
  return `There are no issues, but ${path} holds a backlog. Run \`arm import ${path} --from ${contextBacklog.name}\` to bring its tasks in.`;
}
