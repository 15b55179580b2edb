// Git cannot tell a file that a person removed from one that an accident took, so the number of them decides.
import { isMarkdown } from '../../files/paths.ts';
import { writeBytes } from '../../files/write.ts';
import { readBlobs, treeChanges } from '../../git/objects.ts';
import { blobsAt } from '../../git/range.ts';
import { mergeBase, resolveCommit } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import { CONFIG, ISSUES, STORE } from '../store/dirs.ts';
import { keepMeantDeletions, markDeletionsMeant, meantDeletions } from '../store/meant-deletions.ts';
import { BRANCH } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { contentOnDisk, storeHead, storeRepo } from './store-branch.ts';

/** So many issues are not removed one by one, however large the store is. */
const MANY = 10;

interface Deletion {
  /** From the top of the store's branch. */
  name: string;
  /** From the top of the checkout. */
  file: string;
  blob: string;
}

const isIssue = (file: string): boolean => file.startsWith(`${ISSUES}/`) && isMarkdown(file.slice(ISSUES.length + 1));

/** What the remote would lose by taking a commit. A file that only moved is not lost. */
function deletionsIn(ws: Workspace, commit: string): Deletion[] {
  const repo = storeRepo(ws);
  const tip = resolveCommit(repo, trackingRef(ws.config.remote, BRANCH));
  const base = tip && mergeBase(repo, tip, commit);
  if (!base) return [];
  const changes = [...treeChanges(repo, base, commit)];
  const written = new Set(changes.map(([, { after }]) => after));
  return changes.flatMap(([name, { before, after }]) =>
    before && !after && !written.has(before) ? { name, file: `${STORE}/${name}`, blob: before } : [],
  );
}

function withoutMeant(ws: Workspace, deletions: Deletion[]): Deletion[] {
  const meant = new Set(meantDeletions(ws.dirs));
  return deletions.filter(({ file }) => !meant.has(file));
}

/** The files that a push would delete, if that looks like an accident: the settings, most issues, or many. */
export function suspectDeletions(ws: Workspace, commit: string): string[] {
  const deletions = deletionsIn(ws, commit);
  keepMeantDeletions(ws.dirs, new Set(deletions.map(({ file }) => file)));
  const files = withoutMeant(ws, deletions).map(({ file }) => file);
  const gone = files.filter(isIssue).length;
  if (files.includes(CONFIG) || gone >= MANY) return files;
  if (gone < 2) return [];
  const left = [...blobsAt(storeRepo(ws), commit, ['issues']).keys()].filter((name) => isIssue(`${STORE}/${name}`));
  return gone > left.length ? files : [];
}

export function allowDeletions(ws: Workspace): void {
  const files = deletionsIn(ws, storeHead(ws)).map(({ file }) => file);
  markDeletionsMeant(ws.dirs, files);
}

/** Writes back what the remote has and this clone has lost, and returns the names. It needs the store's lock. */
export function restoreDeleted(ws: Workspace): string[] {
  const lost = withoutMeant(ws, deletionsIn(ws, storeHead(ws)));
  const read = readBlobs(
    storeRepo(ws),
    lost.map(({ blob }) => blob),
  );
  for (const { name, blob } of lost) {
    const { path, content: current } = contentOnDisk(ws, name);
    const content = read(blob);
    if (content && !current) writeBytes(path, content);
  }
  return lost.map(({ name }) => name);
}
