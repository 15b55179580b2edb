// Plumbing: commits are built without touching a worktree or its index, so a failure leaves nothing half done.
import { join } from 'node:path';
import { randomName } from '../files/hash.ts';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';
import { remove } from '../files/write.ts';
import { diffTrees, type FileChange } from './raw-diff.ts';
import { GitError, git, gitBytes, gitValue, type Repo, shortAnswer } from './run.ts';
import { withSubmoduleObjects } from './submodules.ts';

/** Blob IDs by path. Undefined stands for no file. */
export type Blobs = Map<string, string | undefined>;

/** Regular files only: a link or submodule in somebody else's commit is never written here. */
export function treeChanges(repo: Repo, from: string | undefined, to: string): Map<string, FileChange> {
  const regular = (mode: string, id: string | undefined): string | undefined =>
    mode.startsWith('100') ? id : undefined;
  const changes = new Map<string, FileChange>();
  for (const { path, oldMode, newMode, before, after } of diffTrees(repo, { before: from, after: to }))
    changes.set(path, { before: regular(oldMode, before), after: regular(newMode, after) });
  return changes;
}

type BlobReader = (name: string | undefined) => Uint8Array | undefined;

/** `<ID> blob 120`, before an object's content */
const OBJECT_HEADER = /^[0-9a-f]+ (\w+) (\d+)$/;

/** `HEAD:a.md missing`, which has no content after it */
const NO_OBJECT = / (missing|ambiguous|submodule)$/;

const LINE_FEED = 10;

/** Reads many blobs with one process. Git must answer for each, and undefined means that it said it has none. */
export function findBlobs(repo: Repo, names: (string | undefined)[]): BlobReader {
  const wanted = [...new Set(names)].filter((name): name is string => name !== undefined && !name.includes('\n'));
  if (!wanted.length) return () => undefined;
  const args = ['cat-file', '--batch'];
  const output = Buffer.from(gitBytes(withSubmoduleObjects(repo), args, { input: `${wanted.join('\n')}\n` }));
  const blobs = new Map<string | undefined, Uint8Array>();
  let at = 0;
  for (const name of wanted) {
    const headerEnd = output.indexOf(LINE_FEED, at);
    if (headerEnd < 0) throw shortAnswer(args);
    const header = output.toString('latin1', at, headerEnd);
    at = headerEnd + 1;
    if (NO_OBJECT.test(header)) continue;
    const [, type, size] = OBJECT_HEADER.exec(header) ?? [];
    const end = at + Number(size);
    if (output[end] !== LINE_FEED) throw shortAnswer(args);
    if (type === 'blob') blobs.set(name, output.subarray(at, end));
    at = end + 1;
  }
  return (name) => blobs.get(name);
}

/** Reads blobs that a tree names, and throws if one is missing. Only a `commit:path` may name no file. */
export function readBlobs(repo: Repo, names: (string | undefined)[]): BlobReader {
  const blob = findBlobs(repo, names);
  const lacking = names.find((name) => name !== undefined && !name.includes(':') && !blob(name));
  if (!lacking) return blob;
  throw new GitError(
    `git cannot read the stored file ${lacking}`,
    'A partial clone needs its remote for that: try again when it can be reached. In any other, run `git fsck`.',
  );
}

export function writeBlob(repo: Repo, content: Uint8Array): string {
  return gitValue(repo, ['hash-object', '-w', '--stdin'], { input: content });
}

/** The tracker is committed even where git has no identity. */
const FALLBACK_IDENTITY: Env = {
  GIT_AUTHOR_NAME: 'Armature',
  GIT_AUTHOR_EMAIL: 'armature@localhost',
  GIT_COMMITTER_NAME: 'Armature',
  GIT_COMMITTER_EMAIL: 'armature@localhost',
};

/** Git's words when it has no name or address to commit with */
const NO_IDENTITY = /identity unknown|tell me who you are|empty ident|auto-detect|disallowed characters/;

export function commitTree(repo: Repo, tree: string, parents: string[], message: string): string {
  const args = ['commit-tree', '--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent]), '-m', message, tree];
  try {
    return gitValue(repo, args);
  } catch (error) {
    if (!(error instanceof GitError && NO_IDENTITY.test(error.message))) throw error;
    return gitValue(repo, args, { env: FALLBACK_IDENTITY });
  }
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
    return commitTree(repo, gitValue(repo, ['write-tree'], { env }), parents, message);
  } finally {
    remove(index);
  }
}
