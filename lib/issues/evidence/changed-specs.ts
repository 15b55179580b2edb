// The cited documents that no longer say what their issues were written against.
import { ArmError } from '../../files/errors.ts';
import { type Issue, idKey, isFinished } from '../model/issue.ts';
import { ancestorsOf, issuesWhere, type Store } from '../model/issue-index.ts';
import { listSources, type Source, sourceStatus } from '../store/source-files.ts';
import type { Workspace } from '../store/workspace.ts';

export interface ChangedSpec {
  source: Source;
  /** The unfinished issues that cite it. Never empty. */
  issues: Issue[];
}

/** A story's spec is that of its tasks too. */
function cites(store: Store, issue: Issue, source: Source): boolean {
  return [issue, ...ancestorsOf(store, issue)].some((at) => at.sources?.some((id) => idKey(id) === idKey(source.id)));
}

function unfinishedCiting(store: Store, source: Source): Issue[] {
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
