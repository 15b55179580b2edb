import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from '../files/packages.ts';
import { remove } from '../files/write.ts';
import { type Contents, contentsAt, DELETED } from './changes.ts';
import { commitsBetween, fileEdits, versionsIn } from './file-edits.ts';
import { changedBetween } from './history.ts';
import { findBlobs } from './objects.ts';
import { resolveCommit } from './refs.ts';
import { attemptGit, gitFailure, gitList, type Repo } from './run.ts';

export const MAX_VERSIONS = 50;

export function stashCommits(repo: Repo): string[] {
  return gitList(repo, ['rev-list', '--ignore-missing', '--walk-reflogs', 'refs/stash', '--']);
}

/** `git merge-file` exits with the number of conflicts, up to this. */
const MAX_CONFLICTS = 127;

/** As git tells: by a zero among the first bytes. */
const isBinary = (blob: Uint8Array): boolean => blob.subarray(0, 8000).includes(0);

/** Whether applying the change from `before` to `after` would leave `version` as it is. */
export function containsChange(repo: Repo, version: string, before: string, after: string): boolean {
  const ids = [version, before, after];
  if (ids.includes(DELETED)) return false;
  const blobs = ids.map(findBlobs(repo, ids)).filter((blob) => blob !== undefined);
  // The delivered blob may be in another clone only, and git merges no binary file.
  if (blobs.length < ids.length || blobs.some(isBinary)) return false;
  const folder = mkdtempSync(join(load('node:os').tmpdir(), 'arm-landing-'));
  try {
    const files = blobs.map((blob, index) => {
      writeFileSync(join(folder, `${index}`), blob);
      return join(folder, `${index}`);
    });
    const args = ['merge-file', '-p', '-q', ...files];
    const merged = attemptGit(repo, args);
    if (merged.status === null || merged.status > MAX_CONFLICTS) throw gitFailure(repo, args, merged);
    return merged.ok && Buffer.from(blobs[0] ?? []).equals(merged.bytes);
  } finally {
    remove(folder);
  }
}

/**
 * The delivered files that have not reached the commit `target`. Ancestry is no evidence, since a squash
 * or rebase makes new commits. A file has landed when some version since `base` equals it, or holds its
 * change beside other people's.
 */
export function unlanded(repo: Repo, delivered: Contents, baseName: string | undefined, target: string): string[] {
  const paths = Object.keys(delivered);
  const atTip = contentsAt(repo, target, paths);
  const differing = paths.filter((path) => !atTip[path]?.startsWith(delivered[path] ?? DELETED));
  if (!differing.length) return [];
  const base = baseName && resolveCommit(repo, baseName);
  const original = base ? contentsAt(repo, base, differing) : {};
  const edits = fileEdits(repo, commitsBetween(base, target), differing);
  return differing.filter((path) => {
    const wanted = delivered[path] ?? DELETED;
    const seen = versionsIn(edits.get(path));
    if (seen.some((version) => version.startsWith(wanted))) return false;
    const before = original[path];
    return !before || !seen.slice(0, MAX_VERSIONS).some((version) => containsChange(repo, version, before, wanted));
  });
}

/** Whether all that `commit` changed has reached `target`, as it has after a rebase or a cherry-pick. */
export function containsCommit(repo: Repo, target: string, commit: string): boolean {
  const parent = resolveCommit(repo, `${commit}^`);
  if (!parent) return false;
  const changes = contentsAt(repo, commit, changedBetween(repo, parent, commit));
  return !unlanded(repo, changes, parent, target).length;
}
