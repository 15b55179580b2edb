import { existsSync } from 'node:fs';
import { changedPaths } from '../../git/changes.ts';
import { resolveCommit } from '../../git/refs.ts';
import { readTracker } from '../claims/tracker.ts';
import { findIssue } from '../model/issue-index.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { walkFiles } from './baseline.ts';
import { readWork } from './read-work.ts';

/** Reading the work settles who made each change so far, and remembers it. */
export function noteAuthors(ws: Workspace, ids: string[]): void {
  const tracker = readTracker(ws);
  for (const issue of ids.flatMap((id) => findIssue(tracker.store, id) ?? [])) readWork(ws, tracker, issue);
}

/** The files that differ from a commit, or from HEAD. Without git, that may be any of them. */
export function filesChangedSince(ws: Workspace, dir: string, commit: string | undefined): string[] {
  if (!existsSync(dir)) return [];
  if (!ws.dirs.checkout) return walkFiles(dir);
  const repo = repoOf(ws, dir);
  return changedPaths(repo, (commit && resolveCommit(repo, commit)) || resolveCommit(repo, 'HEAD'));
}
