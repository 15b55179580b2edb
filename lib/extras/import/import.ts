import { existsSync } from 'node:fs';
import { ArmError, explain } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import { asText } from '../../files/frontmatter.ts';
import type { Changes } from '../../files/frontmatter-edit.ts';
import { realPath, within } from '../../files/paths.ts';
import { checkSize, toLf } from '../../files/text.ts';
import { issueFile, renderIssue } from '../../issues/actions/create.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { cleanName } from '../../issues/model/actor.ts';
import { appendLogLines, checkBody, entryLines } from '../../issues/model/body.ts';
import { type Issue, idKey, isFinished, isValidId } from '../../issues/model/issue.ts';
import { findIssue, isTaken, pushTo, type Store } from '../../issues/model/issue-index.ts';
import { ISSUE_KEYS, parseIssue } from '../../issues/model/parse-issue.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { writeBatch } from '../../issues/store/write-batch.ts';
import { armatureOps } from './armature-ops.ts';
import { backlogMd } from './backlog-md.ts';
import { beads, exportAdvice } from './beads.ts';
import { contextBacklog } from './context-backlog.ts';
import { type ForeignIssue, type Importer, skipped, type Unmapped, withTriage } from './importer.ts';
import { taskmaster } from './taskmaster.ts';

export const IMPORTERS: Importer[] = [beads, backlogMd, taskmaster, armatureOps, contextBacklog];

export interface ImportReport {
  format: string;
  read: number;
  written: number;
  /** Imported before, and left as they are. */
  unchanged: number;
  /** The lines and files that could not be imported. They come first in `unmapped`. */
  skipped: number;
  renamed: { from: string; to: string }[];
  unmapped: Unmapped[];
}

function chooseImporter(path: string, from: string | undefined): [Importer, string] {
  if (!existsSync(path))
    throw new ArmError(
      'not-found',
      `There is nothing at ${path}`,
      exportAdvice(path) ?? "Give the path of the other tracker's file or folder.",
    );
  const found = IMPORTERS.flatMap((importer): [Importer, string][] => {
    const tracker = (from ?? importer.name) === importer.name ? importer.find(path) : undefined;
    return tracker ? [[importer, tracker]] : [];
  });
  const named = IMPORTERS.find(({ name }) => name === from);
  if (found[0] && found.length === 1) return found[0];
  const advice = !found.length && (!named || named === beads) && exportAdvice(path);
  if (advice) throw new ArmError('usage', `${path} has no export of its beads issues`, advice);
  if (named) return [named, path];
  const message = found.length
    ? `${path} holds several trackers: ${found.map(([{ name }]) => name).join(', ')}`
    : `The format of ${path} is not recognised`;
  throw new ArmError('usage', message, `Name it with --from ${IMPORTERS.map(({ name }) => name).join('|')}.`);
}

interface Assigned {
  issue: ForeignIssue;
  /** `<format>:<key>`, which a second import knows it by. */
  origin: string;
  from: string;
  id: string;
  known: boolean;
}

/** An ID is kept where it is free. Those that can be kept are placed first, so that no renamed one takes theirs. */
function assignIds(store: Store, format: string, from: string, issues: ForeignIssue[]): Assigned[] {
  const earlier = new Map<string | undefined, Issue[]>();
  for (const issue of store.issues) pushTo(earlier, issue.imported, issue);
  const seen = new Map<string, number>();
  const used = new Set<string>();
  const take = (id: string | undefined): string | undefined => {
    if (!id || !isValidId(id) || isTaken(store, id) || used.has(idKey(id))) return undefined;
    used.add(idKey(id));
    return id;
  };
  const first = issues.map((issue) => {
    const number = (seen.get(issue.key) ?? 0) + 1;
    seen.set(issue.key, number);
    const origin = `${format}:${oneLine(issue.key)}${number > 1 ? `#${number}` : ''}`;
    // Two trackers of one format both have a task 1, and one tracker may have moved.
    const known = earlier
      .get(origin)
      ?.find(({ imported_from, title }) => imported_from === from || title === issue.title.trim());
    return { issue, origin, from, id: known?.id ?? take(issue.id), known: known !== undefined };
  });
  return first.map(({ issue, id: kept, ...rest }) => {
    const stem =
      (issue.otherId ?? issue.id)
        .replace(/[^\p{L}\p{N}_-]+/gu, (gap) => (gap === '.' ? gap : '-'))
        .replace(/^[-_.]+|\.$/g, '')
        .slice(0, 70) || 'imported';
    let id = kept ?? take(stem);
    for (let number = 2; !id; number++) id = take(`${stem}-${number}`);
    return { issue, id, ...rest };
  });
}

/** `Blocked` or `🚫 Blocked (waiting for TASK-1)` without the ID, and not `deferred` or `blocked (legal)` */
const ONLY_BLOCKED = /^\W*blocked(?:\W|\b(?:by|on|and|for|needs|waiting)\b)*$/i;

/** `blocked_by` ends the wait by itself, while the status `blocked` would last until somebody reopens the issue. */
function openIfOnlyWaiting(issue: ForeignIssue, unfinished: Set<string>): ForeignIssue {
  const { status, blocked_by = [], ours, extra } = issue;
  if (status !== 'blocked' || !blocked_by.some((key) => unfinished.has(key))) return issue;
  const word = asText(extra.source_status) || status;
  const bare = word.replace(/[\w.-]+/g, (each) => (blocked_by.includes(each) ? '' : each));
  const hasOwnReason = ours?.reason || Object.keys(extra).some((key) => /reason|^blockers?$/.test(key));
  if (hasOwnReason || !ONLY_BLOCKED.test(bare)) return issue;
  return { ...issue, status: 'open', extra: { ...extra, source_status: word } };
}

function renderImported(
  ws: Workspace,
  { issue, origin, from, id }: Assigned,
  idOf: (key: string) => string,
  isParent: boolean,
): string {
  const { parent, blocked_by = [], body = '', extra, log, ours } = issue;
  const kept = Object.entries(extra).map(([key, value]) => [
    ISSUE_KEYS.includes(key) || !/^\w/.test(key) ? `source_${key}` : key,
    value,
  ]);
  // Nobody holds a container, and its progress comes from its children.
  const status = isParent && issue.status === 'in-progress' ? 'open' : issue.status;
  const reason =
    status === 'blocked' || status === 'cancelled'
      ? (ours?.reason ?? `It was ${extra.source_status ?? status} when it was imported`)
      : undefined;
  const fields: Changes = {
    ...ours,
    reason,
    imported: origin,
    imported_from: from,
    source_id: id === issue.id ? undefined : issue.id,
    ...Object.fromEntries(kept),
  };
  const links = { parent: parent && idOf(parent), blocked_by: [...new Set(blocked_by.map(idOf))] };
  const safe = toLf(body)
    .replaceAll('\0', '')
    .replace(/^(?=<{7}|>{7})/gm, ' ');
  const entries = log.flatMap(({ time = '', worker, text }) =>
    entryLines({ worker: cleanName(worker) ?? 'unknown' }, Date.parse(time) || ws.now(), text),
  );
  const document = renderIssue(id, status, { ...issue, ...links, title: issue.title || id, body: safe }, fields);
  const text = entries.length ? appendLogLines(document, entries) : document;
  checkSize(Buffer.byteLength(text));
  checkBody(text);
  parseIssue(text, issueFile(id));
  return text;
}

/** Copies another tracker's issues in: all at once, and each only once. The originals are not touched. */
export function importFrom(
  ws: Workspace,
  path: string,
  options: { from?: string; dryRun?: boolean } = {},
): ImportReport {
  const [importer, source] = chooseImporter(path, options.from);
  const { issues: foreign, read, unmapped, files } = importer.read(source);
  const unfinished = new Set(foreign.filter((issue) => !isFinished(issue)).map(({ key }) => key));
  const issues = foreign.map((issue) => withTriage(openIfOnlyWaiting(issue, unfinished), unmapped));
  if (!issues.length) {
    const cause = unmapped[0] ? ` (${unmapped[0].where}: ${unmapped[0].what})` : '';
    throw new ArmError(
      'refused',
      `No ${importer.name} issue could be read in ${source}${cause}`,
      exportAdvice(source) ?? 'Check the path, or name the format with --from.',
    );
  }
  return inTransaction(ws, ({ store }) => {
    // Of a source outside the repository only the end is stored, so that no path of this machine is committed.
    const from = within(ws.dirs.worktree, realPath(source)) || source.split(/[\\/]/).slice(-2).join('/');
    const assigned = assignIds(store, importer.name, from, issues);
    const ids = new Map(assigned.toReversed().map(({ issue, id }) => [issue.key, id]));
    const idOf = (key: string): string => ids.get(key) ?? key.replace(/^.*\//, '');
    const parents = new Set(issues.map(({ parent }) => parent));
    const fresh = assigned.filter(({ known }) => !known);
    const create = fresh.flatMap((each): [string, string][] => {
      const { where, key, parent, blocked_by = [] } = each.issue;
      const dangling = [...(parent ? [parent] : []), ...blocked_by].filter((other) => !ids.has(other));
      for (const other of dangling)
        unmapped.push({
          where,
          what: `${each.id} refers to ${idOf(other)}, which is not in the source; the link is kept`,
        });
      try {
        return [[issueFile(each.id), renderImported(ws, each, idOf, parents.has(key))]];
      } catch (error) {
        unmapped.push(skipped(where, explain(error).message));
        return [];
      }
    });
    const isRetitled = ({ known, issue, id }: Assigned): boolean =>
      known && issue.title !== '' && findIssue(store, id)?.title !== issue.title.trim();
    for (const { issue, id } of assigned.filter(isRetitled)) {
      unmapped.push({ where: issue.where, what: `${id} was imported before with another title, and is left as it is` });
    }
    if (!options.dryRun)
      writeBatch(ws.dirs, { create: [...(create.length ? (files?.(idOf) ?? []) : []), ...create], remove: [] });
    const renamed = fresh
      .filter(({ issue, id }) => id !== issue.id)
      .map(({ issue, id }) => ({ from: issue.id, to: id }));
    const lost = unmapped.filter((each) => each.skipped);
    return {
      format: importer.name,
      read,
      written: create.length,
      unchanged: assigned.length - fresh.length,
      skipped: lost.length,
      renamed,
      unmapped: [...lost, ...unmapped.filter((each) => !each.skipped)],
    };
  });
}
