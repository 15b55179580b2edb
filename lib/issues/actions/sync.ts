import { ArmError, type Finding } from '../../files/errors.ts';
import { timestamp } from '../../files/format.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { treeChanges } from '../../git/objects.ts';
import { isDisputed, otherClone } from '../claims/lease.ts';
import { readLeases } from '../claims/lease-files.ts';
import { isRenewalDue } from '../claims/renewal.ts';
import { readTracker, type Tracker } from '../claims/tracker.ts';
import { findIssue } from '../model/issue-index.ts';
import { STORE } from '../store/dirs.ts';
import { cloneName, isShared } from '../store/store-mode.ts';
import type { Workspace } from '../store/workspace.ts';
import { commitDirectEdits, withStore } from '../team/auto-commit.ts';
import { allowDeletions, restoreDeleted } from '../team/deletions.ts';
import { publishFile, pushStore, RemoteError, untilPushed } from '../team/remote.ts';
import { mergeIntoStore, storeHead, storeRepo, trustFiles } from '../team/store-branch.ts';
import { issueText } from './propose-change.ts';
import { inTransaction } from './transaction.ts';
import { storeFindings } from './validate.ts';
import { writeStoreFile } from './write-change.ts';

export interface Synced {
  /** The issues that changed here, as they are now. */
  incoming: { id: string; title: string; status: string; claimed_by?: string }[];
  other_files: string[];
  /** The deleted files that came back. */
  restored: string[];
  pushed: boolean;
  /** This clone's claims that another's has replaced. */
  lost: { id: string; worker: string; to?: string }[];
  /** The disagreements and cycles that the store now has. */
  findings: Finding[];
}

function noteRenewals(ws: Workspace, { claims }: Tracker): void {
  for (const claim of [...claims.values()].filter(
    (each) => !otherClone(each) && !isDisputed(each) && isRenewalDue(each, each.renewed),
  )) {
    const current = issueText(ws, claim);
    trustFiles(ws, [claim.file.slice(STORE.length + 1)]);
    writeStoreFile(ws, claim.file, current, setFields(current, { renewed_at: timestamp(claim.renewed) }));
  }
}

/** An offline claim that survived the merge counts from the push that takes its mark away. */
function confirmOffline(ws: Workspace, { store }: Tracker): void {
  for (const issue of store.issues.filter((each) => each.claimed_offline && each.claimed_in === cloneName(ws.dirs))) {
    publishFile(ws, issue.file, setFields(issueText(ws, issue), { claimed_offline: undefined }), `Confirm ${issue.id}`);
  }
}

export interface SyncOptions {
  /** What becomes of the files that the remote has and this clone has deleted. */
  deletions?: 'allow' | 'restore';
}

/** Fetches, merges and pushes. */
export function sync(ws: Workspace, { deletions }: SyncOptions = {}): Synced {
  if (!isShared(ws)) {
    throw new ArmError(
      'refused',
      'This store is not shared, so there is nothing to sync with',
      'Run `arm init --dual-branch --remote origin`.',
    );
  }
  const held = (readLeases(ws.dirs) ?? []).filter((lease) => !otherClone(lease));
  const changed = new Set<string>();
  const restored: string[] = [];
  inTransaction(ws, (tracker) => noteRenewals(ws, tracker));
  // Other commands may leave their commit for later. Here that would report edits as sent that are not.
  commitDirectEdits(ws);
  const pushed = untilPushed(ws, (tip) => {
    inTransaction(ws, () => {});
    for (const name of withStore(ws, () => (tip ? mergeIntoStore(ws, tip) : []))) changed.add(`${STORE}/${name}`);
    if (deletions === 'allow') withStore(ws, () => allowDeletions(ws));
    if (deletions === 'restore') restored.push(...withStore(ws, () => restoreDeleted(ws)));
    inTransaction(ws, (tracker) => confirmOffline(ws, tracker));
    const head = storeHead(ws);
    if (head !== tip) pushStore(ws, head);
    // A deletion and its undoing are commits too, but they change nothing for anybody else.
    return restored.length ? treeChanges(storeRepo(ws), tip, head).size > 0 : head !== tip;
  });
  const tracker = readTracker(ws);
  const issues = tracker.store.issues.filter(({ file }) => changed.delete(file));
  const gone = held
    .map((lease) => ({ lease, issue: findIssue(tracker.store, lease.id) }))
    .filter(({ issue }) => issue?.claimed_in && issue.claimed_in !== cloneName(ws.dirs));
  return {
    incoming: issues.map(({ id, title, status, claimed_by }) => ({ id, title, status, claimed_by })),
    other_files: [...changed],
    restored: restored.map((name) => `${STORE}/${name}`),
    pushed,
    lost: gone.map(({ lease, issue }) => ({
      id: lease.id,
      worker: lease.worker,
      to: `${issue?.claimed_by} in ${issue?.claimed_in}`,
    })),
    findings: storeFindings(ws, tracker).filter(({ rule }) =>
      ['cycle', 'merge-conflict', 'unreadable', 'duplicate-id'].includes(rule),
    ),
  };
}

/** For news that others should have soon, but that stands without them. Returns why it did not go out. */
export function syncIfPossible(ws: Workspace): string | undefined {
  try {
    if (isShared(ws) && !ws.offline) sync(ws);
    return undefined;
  } catch (error) {
    if (error instanceof RemoteError)
      return `other clones do not know yet, until \`arm sync\` gets through. ${error.message}`;
    throw error;
  }
}
