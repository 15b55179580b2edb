// Plumbing: commits are built without touching a worktree or its index, so a failure leaves nothing half done.
import { join } from 'node:path';
import { randomName } from '../files/hash.ts';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';
import { remove } from '../files/write.ts';
import { askGit, git, nulSeparated, type Repo, tryGit } from './run.ts';

/** Blob IDs by path. Undefined stands for no file. */
export type Blobs = Map<string, string | undefined>;

export interface FileChange {
  before?: string;
  after?: string;
}

/** Regular files only: a link or submodule in somebody else's commit is never written here. */
export function treeChanges(repo: Repo, from: string | undefined, to: string): Map<string, FileChange> {
  const start = from ?? git(repo, ['hash-object', '-t', 'tree', '--stdin']);
  const fields = nulSeparated(git(repo, ['diff-tree', '-r', '-z', '--no-renames', '--no-abbrev', start, to]));
  const changes = new Map<string, FileChange>();
  for (let at = 0; at < fields.length; at += 2) {
    const [oldMode, newMode, before, after] = (fields[at] ?? '').slice(1).split(' ');
    const regular = (mode: string | undefined, id: string | undefined): string | undefined =>
      mode?.startsWith('100') ? id : undefined;
    changes.set(fields[at + 1] ?? '', { before: regular(oldMode, before), after: regular(newMode, after) });
  }
  return changes;
}

/** Reads many blobs with one process. */
export function readBlobs(repo: Repo, ids: (string | undefined)[]): (id: string | undefined) => Uint8Array | undefined {
  const wanted = [...new Set(ids)].filter((id) => id !== undefined);
  const output = Buffer.from(
    wanted.length ? tryGit(repo, ['cat-file', '--batch'], { input: `${wanted.join('\n')}\n` }).bytes : [],
  );
  const blobs = new Map<string | undefined, Uint8Array>();
  let at = 0;
  for (const id of wanted) {
    const start = output.indexOf(10, at) + 1;
    const size = /^\w+ blob (\d+)\n$/.exec(output.toString('latin1', at, start))?.[1];
    if (size) blobs.set(id, output.subarray(start, start + Number(size)));
    at = size ? start + Number(size) + 1 : start;
  }
  return (id) => blobs.get(id);
}

export function writeBlob(repo: Repo, content: Uint8Array): string {
  return git(repo, ['hash-object', '-w', '--stdin'], { input: content });
}

/** The tracker is committed even where git has no identity. */
const FALLBACK_IDENTITY: Env = {
  GIT_AUTHOR_NAME: 'Armature',
  GIT_AUTHOR_EMAIL: 'armature@localhost',
  GIT_COMMITTER_NAME: 'Armature',
  GIT_COMMITTER_EMAIL: 'armature@localhost',
};

export function commitTree(repo: Repo, tree: string, parents: string[], message: string): string {
  const args = ['commit-tree', '--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent]), '-m', message, tree];
  return askGit(repo, args) ?? git(repo, args, { env: FALLBACK_IDENTITY });
}

/** A commit that is its first parent with some files changed. */
export function commitWith(repo: Repo, parents: string[], blobs: Blobs, message: string): string {
  const index = join(load('node:os').tmpdir(), `arm-index-${randomName(12)}`);
  const env = { GIT_INDEX_FILE: index };
  const none = '0'.repeat(parents[0]?.length ?? 40);
  const input = [...blobs].map(([path, id]) => `${id ? `100644 ${id}` : `0 ${none}`}\t${path}\0`).join('');
  try {
    git(repo, ['read-tree', parents[0] ?? '--empty'], { env });
    if (input) git(repo, ['update-index', '-z', '--index-info'], { env, input });
    return commitTree(repo, git(repo, ['write-tree'], { env }), parents, message);
  } finally {
    remove(index);
  }
}
