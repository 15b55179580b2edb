// The store as a worktree of its own branch. Everything here needs the store's lock.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { reading } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { listFolder } from '../../files/paths.ts';
import { readState, remove, sleep, writeBytes, writeState } from '../../files/write.ts';
import { checkoutAt } from '../../git/checkout.ts';
import { commitFiles, resetTo } from '../../git/index-file.ts';
import { type Blobs, commitWith, readBlobs, treeChanges, writeBlob } from '../../git/objects.ts';
import { mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { isDisputed } from '../claims/lease.ts';
import { readLeases, updateDetail } from '../claims/lease-files.ts';
import { storeMessage } from '../model/commit-message.ts';
import { runPath, STORE } from '../store/dirs.ts';
import { storePath } from '../store/store-files.ts';
import { BRANCH } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { mergeContent } from './merge-file.ts';

const JOURNAL = 'incoming.json';
const GIT_LOCK_MS = 3000;

/** Line endings are kept as they are, so that a file on disk can be compared with its blob. */
export function storeRepo({ dirs, env }: Workspace): Repo {
  const at = Number(env.GIT_CONFIG_COUNT) || 0;
  return {
    dir: dirs.store,
    env: {
      ...env,
      GIT_CONFIG_COUNT: String(at + 1),
      [`GIT_CONFIG_KEY_${at}`]: 'core.autocrlf',
      [`GIT_CONFIG_VALUE_${at}`]: 'false',
    },
  };
}

export const storeHead = (ws: Workspace): string => resolveCommit(storeRepo(ws), 'HEAD') ?? '';

/** Only the holder of the store's lock runs git here, so a lock of git's that stays was left by a killed process. */
function clearGitLocks({ dirs }: Workspace): void {
  const { gitDir = '', commonDir = '' } = checkoutAt(dirs.store) ?? {};
  if (!gitDir) return;
  const locksIn = (folder: string): string[] =>
    listFolder(folder)
      .filter((name) => name.endsWith('.lock'))
      .map((name) => join(folder, name));
  // With reftable, one lock covers every branch. It may be the user's, so only this worktree's own table is looked at.
  const branchLock = join(commonDir, 'refs/heads', `${BRANCH}.lock`);
  for (const path of [...locksIn(gitDir), ...locksIn(join(gitDir, 'reftable')), branchLock].filter(existsSync)) {
    const age = (): number => Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    for (let waited = 0; age() < GIT_LOCK_MS && waited < GIT_LOCK_MS; waited += 50) sleep(50);
    if (existsSync(path)) remove(path);
  }
}

/** What git or another clone did to a claimed issue is not its holder's doing. */
export function trustFiles(ws: Workspace, names: string[]): void {
  const { dirs } = ws;
  for (const lease of readLeases(dirs) ?? []) {
    const isNamed = names.includes(lease.file.slice(STORE.length + 1));
    if (isNamed && !isDisputed(lease)) updateDetail(dirs, lease, { accepted: undefined });
  }
}

export function contentOnDisk({ dirs }: Workspace, name: string): { path: string; content?: Uint8Array } {
  const path = reading(name, () => storePath(dirs, `${STORE}/${name}`));
  return { path, content: existsSync(path) ? readFileSync(path) : undefined };
}

/** Takes the files from one commit to another, keeping any edit made meanwhile. It can be cut short and repeated. */
export function moveStoreTo(ws: Workspace, from: string, to: string): string[] {
  const repo = storeRepo(ws);
  const journal = runPath(ws.dirs, JOURNAL);
  writeState(journal, { from, to });
  const changes = [...treeChanges(repo, from, to)].filter(([name]) => !/^(run|\.git)(\/|$)/i.test(name));
  const blob = readBlobs(
    repo,
    changes.flatMap(([, { before, after }]) => [before, after]),
  );
  const names = changes.map(([name]) => name);
  trustFiles(ws, names);
  for (const [name, { before, after }] of changes) {
    const { path, content: current } = contentOnDisk(ws, name);
    const { content } = mergeContent(name, blob(before), current, blob(after));
    if (content) writeBytes(path, content);
    else remove(path);
  }
  resetTo(repo, to);
  remove(journal);
  return names;
}

/** Finishes what a killed process left. */
export function recoverStore(ws: Workspace): void {
  clearGitLocks(ws);
  const { from, to } = readState<{ from: string; to: string }>(join(ws.dirs.run, JOURNAL)) ?? {};
  if (from && to) moveStoreTo(ws, from, to);
}

/** Commits whatever changed in the store, but not a change that the rules have refused. */
export function commitStore(ws: Workspace): void {
  const repo = storeRepo(ws);
  const disputed = (readLeases(ws.dirs) ?? []).filter(isDisputed).map(({ file }) => file.slice(STORE.length + 1));
  const changed = uncommitted(repo).filter(
    (name) => !/^run\/|(^|\/)\.[^/]*\.(tmp|swp)$/.test(name) && !disputed.includes(name),
  );
  if (!changed.length) return;
  const names = changed.map((name) => name.replace(/^issues\/|\.md$/g, ''));
  commitFiles(repo, storeHead(ws), changed, storeMessage(`update ${some(names)}`));
}

/** Merges another clone's commit in. Returns the files that changed here. */
export function mergeIntoStore(ws: Workspace, theirs: string): string[] {
  const repo = storeRepo(ws);
  const ours = storeHead(ws);
  const base = ours === theirs ? theirs : mergeBase(repo, ours, theirs);
  if (base === theirs) return [];
  if (base === ours) return moveStoreTo(ws, ours, theirs);
  const mine = treeChanges(repo, base, ours);
  const incoming = [...treeChanges(repo, base, theirs)];
  const blob = readBlobs(
    repo,
    incoming.flatMap(([name, { before, after }]) => (mine.has(name) ? [before, after, mine.get(name)?.after] : [])),
  );
  const blobs: Blobs = new Map();
  for (const [name, { before, after }] of incoming) {
    const merged = mine.has(name)
      ? mergeContent(name, blob(before), blob(mine.get(name)?.after), blob(after)).content
      : undefined;
    blobs.set(name, mine.has(name) ? merged && writeBlob(repo, merged) : after);
  }
  return moveStoreTo(ws, ours, commitWith(repo, [ours, theirs], blobs, storeMessage('merge the tracker')));
}
