// The cited documents that no longer say what their issues were written against.
import type { Caveat } from '../../diff/caveat.ts';
import { ArmError } from '../../files/errors.ts';
import { findBlobs } from '../../git/objects.ts';
import type { LogEntry } from '../model/body.ts';
import { type Issue, idKey, isFinished } from '../model/issue.ts';
import { ancestorsOf, issuesWhere, type Store } from '../model/issue-index.ts';
import { compileScope, covers } from '../model/scope.ts';
import { fingerprint, listSources, localContent, type Source, sourceStatus } from '../store/source-files.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import type { Work } from './read-work.ts';

export interface ChangedSpec {
  source: Source;
  /** The unfinished issues that cite it. Never empty. */
  issues: Issue[];
}

/** A story's spec is that of its tasks too. */
export function cites(store: Store, issue: Issue, source: Source): boolean {
  return [issue, ...ancestorsOf(store, issue)].some((at) => at.sources?.some((id) => idKey(id) === idKey(source.id)));
}

export function unfinishedCiting(store: Store, source: Source): Issue[] {
  return issuesWhere(store, (outline) => !isFinished(outline)).filter((issue) => cites(store, issue, source));
}

/** A file that is gone, or has grown too large to read, is not as it was either. */
function hasChanged(dir: string, source: Source): boolean {
  try {
    return source.type === 'filesystem' && source.fingerprint !== undefined && sourceStatus(dir, source) !== 'OK';
  } catch (error) {
    if (error instanceof ArmError) return true;
    throw error;
  }
}

/** It starts no git, and reads issues whole only when a spec has changed. */
export function changedSpecs({ dirs }: Workspace, store: Store): ChangedSpec[] {
  return listSources(dirs)
    .filter((source) => hasChanged(dirs.root, source))
    .map((source) => ({ source, issues: unfinishedCiting(store, source) }))
    .filter(({ issues }) => issues.length);
}

const nameOf = ({ id, url }: Source): string => `the spec ${id} (${url})`;

/** How the entry begins that `arm sources sync` adds to a log. */
export const syncEntry = (source: Source): string => `spec changed: ${source.id} `;

export function specCaveat(kind: 'source-changed' | 'contract-weakened', source: Source): Caveat {
  const what = kind === 'source-changed' ? 'has changed' : 'was changed by the work that it specifies';
  return { kind, detail: `${nameOf(source)} ${what}` };
}

/** What the reader of an unfinished issue is told. */
export function specWarnings({ dirs }: Workspace, store: Store, issue: Issue): string[] {
  return listSources(dirs)
    .filter((source) => !isFinished(issue) && cites(store, issue, source) && hasChanged(dirs.root, source))
    .map((source) => `${nameOf(source)} has changed, so the issue may be out of date: see \`arm sources verify\``);
}

/** Whether the work gave the file more than a tick, as far as git has its text from before. */
function isEditedBy(ws: Workspace, issue: Issue, work: Work, { url }: Source): boolean {
  if (![...Object.keys(work.delivered), ...work.outOfScope, ...(issue.earlier_work ?? [])].includes(url)) return false;
  const name = `${issue.first_base ?? work.start}:${url}`;
  const [then, now] = [findBlobs(repoOf(ws, work.dir), [name])(name), localContent(work.dir, url)];
  return !then || !now || fingerprint(then) !== fingerprint(now);
}

interface SpecFacts {
  issue: Issue;
  /** The issue at its first claim, so that neither a wider scope nor a dropped citation excuses an edit. */
  agreed: Issue;
  log: LogEntry[];
  work?: Work;
}

export function specCaveats(ws: Workspace, store: Store, { issue, agreed, log, work }: SpecFacts): Caveat[] {
  const events = log.filter(({ note }) => !note).map(({ text }) => text);
  const claimed = events.findIndex((text) => text.startsWith('claimed'));
  const sinceClaim = claimed < 0 ? [] : events.slice(claimed);
  return listSources(ws.dirs).flatMap((source) => {
    if (!cites(store, issue, source) && !cites(store, agreed, source)) return [];
    const isEdited = work !== undefined && isEditedBy(ws, issue, work, source);
    const wasSynced = sinceClaim.some((text) => text.startsWith(syncEntry(source)));
    if (!wasSynced && !hasChanged(isEdited ? work.dir : ws.dirs.root, source)) return [];
    const isWeakened = isEdited && !covers(compileScope(agreed.scope), source.url);
    return specCaveat(isWeakened ? 'contract-weakened' : 'source-changed', source);
  });
}
