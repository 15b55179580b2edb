import { reading } from '../../files/errors.ts';
import { slug } from '../../files/format.ts';
import { isObject, type JsonObject, parseJson } from '../../files/json.ts';
import { firstExisting } from '../../files/paths.ts';
import { readText } from '../../files/text.ts';
import { isFinished } from '../../issues/model/issue.ts';
import {
  criteriaIn,
  type ForeignIssue,
  type ForeignTracker,
  fieldsOf,
  type Importer,
  joinSections,
  MAX_IMPORT_BYTES,
  mapChoices,
  trimmedText,
} from './importer.ts';

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Task Master marks a task done without touching its subtasks, and offers neither them nor a task in `review`. */
function withMeantStatus(issue: ForeignIssue, parent?: ForeignIssue): ForeignIssue {
  const { status, extra } = issue;
  if (parent?.status === 'done' && !isFinished(issue))
    return { ...issue, status: 'done', extra: { source_status: status, ...extra } };
  if (!/review/i.test(trimmedText(extra.source_status))) return issue;
  return { ...issue, status: 'blocked', ours: { reason: 'It is finished in Task Master, and awaits review' } };
}

function readTasks(tasks: unknown[], tag: string, result: ForeignTracker, parent?: ForeignIssue): void {
  const siblings = new Set(tasks.filter(isObject).map((task) => trimmedText(task.id)));
  const full = (id: string): string => (parent && !id.includes('.') ? `${parent.id}.${id}` : id);
  for (const [at, task] of tasks.entries()) {
    result.read++;
    const { take, text, rest } = fieldsOf(isObject(task) ? task : { title: task });
    const id = full(text('id') || String(at + 1));
    const where = `${tag} task ${id}`;
    const { extra, ...kinds } = mapChoices(
      { status: text('status'), priority: text('priority') || parent?.priority },
      where,
      result.unmapped,
    );
    const subtasks = listOf(take('subtasks'));
    // In a subtask, a bare number means a sibling if there is one.
    const blocked_by = listOf(take('dependencies'))
      .map(trimmedText)
      .map((other) => `${tag}/${siblings.has(other) ? full(other) : other}`);
    const issue: ForeignIssue = {
      ...kinds,
      key: `${tag}/${id}`,
      id,
      otherId: `${slug(tag)}-${id}`,
      where,
      title: text('title'),
      parent: parent?.key,
      blocked_by,
      acceptance: criteriaIn(text('teststrategy')),
      body: joinSections({ '': text('description'), Details: text('details') }),
      log: [],
      extra: { ...rest(), ...extra, tag },
    };
    const meant = withMeantStatus(issue, parent);
    result.issues.push(meant);
    readTasks(subtasks, tag, result, meant);
  }
}

export const taskmaster: Importer = {
  name: 'taskmaster',
  find: (path) =>
    /\.json$/i.test(path)
      ? path
      : firstExisting(path, ['tasks.json', 'tasks/tasks.json', '.taskmaster/tasks/tasks.json']),
  read(path) {
    const json = reading(path, () => parseJson(readText(path, MAX_IMPORT_BYTES)?.text ?? ''));
    const tags: JsonObject = isObject(json) && !Array.isArray(json.tasks) ? json : { master: json };
    const result: ForeignTracker = { issues: [], read: 0, unmapped: [] };
    for (const [tag, value] of Object.entries(tags)) {
      const { tasks, ...others } = isObject(value) ? value : { tasks: undefined, value };
      readTasks(listOf(tasks), tag, result);
      const left = Object.keys(others).filter((key) => trimmedText(others[key]));
      if (left.length)
        result.unmapped.push({ where: tag, what: `${left.join(', ')} belongs to no task, and stays in the original` });
    }
    return result;
  },
};
