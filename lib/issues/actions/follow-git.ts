// What becomes of a claim when git replaces its issue's file.
import { writeText } from '../../files/write.ts';
import { type GitMove, issueIn, type Merge, readGitMove } from '../claims/git-moves.ts';
import { isDisputed, isWaiting, type Lease, type Wait } from '../claims/lease.ts';
import { putLease, readDetail, updateDetail } from '../claims/lease-files.ts';
import { wait } from '../claims/lease-transitions.ts';
import { readStoreFile, storePath } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { mergeText } from '../team/merge-file.ts';
import { mergeLines } from '../team/merge-lines.ts';
import { acceptText } from './write-change.ts';

const byLine: Merge = (base, ours, theirs) => {
  let clashed = false;
  const lines = mergeLines(base.split('\n'), ours.split('\n'), theirs.split('\n'), () => {
    clashed = true;
    return [];
  });
  return clashed ? undefined : lines.join('\n');
};

const byField: Merge = (base, ours, theirs) => {
  const { content, conflicted } = mergeText(base, ours, theirs);
  return conflicted ? undefined : content;
};

/** Undefined if the change is not git's. */
export function gitMoveOf(ws: Workspace, lease: Lease, text: string | undefined): GitMove | undefined {
  const detail = readDetail(ws.dirs, lease.id);
  const move = readGitMove(ws, lease, detail, text, { byLine, byField });
  // The holder weakened `dod`, was refused, and ran `git stash`: the dispute stands.
  return isDisputed(lease) && move?.kind !== 'reset' ? undefined : move;
}

/** Lets the claim wait, and writes nothing that git tracks. */
export function waitForFile({ dirs }: Workspace, lease: Lease, waiting: Wait, text?: string): void {
  const { accepted, away } = readDetail(dirs, lease.id);
  const left = isWaiting(lease) ? away?.left : accepted;
  updateDetail(dirs, lease, { away: { left, standIn: text } });
  putLease(dirs, wait(lease, waiting));
}

function overwrite({ dirs }: Workspace, { file }: Lease, text: string): void {
  const onDisk = readStoreFile(dirs, file);
  if (onDisk?.text !== text) writeText(storePath(dirs, file), text, onDisk?.encoding);
}

/** Writes the claim's record, with its notes, and goes on under it. What it replaces is safe in git. */
export function putRecordBack(ws: Workspace, lease: Lease, record: string): void {
  const issue = issueIn(record, lease.file);
  overwrite(ws, lease, record);
  if (issue) acceptText(ws, lease, issue, record);
}

/** Joins the claim's record with somebody else's later change to the issue. */
export function joinArrival(ws: Workspace, lease: Lease, base: string, text: string): void {
  const { accepted = '' } = readDetail(ws.dirs, lease.id);
  const recordsClaim = issueIn(text, lease.file)?.claimed_at === issueIn(accepted, lease.file)?.claimed_at;
  putRecordBack(
    ws,
    lease,
    recordsClaim ? withNotesOfTheWait(ws, lease, text) : mergeText(base, accepted, text).content,
  );
}

/** A text that has come back, with the notes that were made while it was away. They are written to the file. */
export function withNotesOfTheWait(ws: Workspace, lease: Lease, text: string): string {
  const { accepted, away } = readDetail(ws.dirs, lease.id);
  if (!isWaiting(lease) || accepted === undefined || away?.left === undefined || away.left === accepted) return text;
  const { content } = mergeText(away.left, accepted, text);
  overwrite(ws, lease, content);
  return content;
}
