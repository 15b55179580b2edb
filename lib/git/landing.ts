import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from '../files/packages.ts';
import { remove } from '../files/write.ts';
import { type Contents, contentsAt, DELETED } from './changes.ts';
import { commitsBetween, fileEdits, versionsIn } from './file-edits.ts';
import { resolveCommit } from './refs.ts';
import { askGit, type Repo, tryGit } from './run.ts';

export const MAX_VERSIONS = 50;

export function stashCommits(repo: Repo): string[] {
  return askGit(repo, ['rev-list', '--walk-reflogs', 'refs/stash', '--'])?.split('\n').filter(Boolean) ?? [];
}

/** Whether applying the change from `before` to `after` would leave `version` as it is. */
export function holdsChange(repo: Repo, version: string, before: string, after: string): boolean {
  const blobs = [version, before, after].map((id) => tryGit(repo, ['cat-file', 'blob', id]));
  if (blobs.some((blob) => !blob.ok)) return false;
  const folder = mkdtempSync(join(load('node:os').tmpdir(), 'arm-landing-'));
  try {
    const files = blobs.map((blob, index) => {
      writeFileSync(join(folder, `${index}`), blob.bytes);
      return join(folder, `${index}`);
    });
    const merged = tryGit(repo, ['merge-file', '-p', '-q', ...files]);
    return merged.ok && merged.stdout === blobs[0]?.stdout;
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
    return !before || !seen.slice(0, MAX_VERSIONS).some((version) => holdsChange(repo, version, before, wanted));
  });
}
