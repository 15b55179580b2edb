import { ArmError, reading } from '../../files/errors.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { checkSize } from '../../files/text.ts';
import { findLanding } from '../claims/landed-work.ts';
import type { Lease } from '../claims/lease.ts';
import { isDisputed, isWaiting } from '../claims/lease.ts';
import { readDetail } from '../claims/lease-files.ts';
import type { Tracker } from '../claims/tracker.ts';
import { type DiffsRead, findCaveats } from '../evidence/find-caveats.ts';
import { readWork, type Work } from '../evidence/read-work.ts';
import { checkBody } from '../model/body.ts';
import { type Issue, isDelivered } from '../model/issue.ts';
import { hasOwnWork, requiredCommands } from '../rules/gate.ts';
import { type Change, type Permit, readVersion, type Version } from '../rules/rule.ts';
import { readStoreFile } from '../store/store-files.ts';
import { once, type Workspace } from '../store/workspace.ts';

/** A text for an issue's file, and what the door that it came through adds. */
export interface Proposal {
  file: string;
  /** The text on disk that it was made from. Undefined for a new file. */
  current?: string;
  text: string;
  permit?: Permit;
  /** A log entry, or the detail of the one that a change of status gets. */
  log?: string;
  /** For a claim: what differs from a plain lease for the actor. */
  lease?: Partial<Lease>;
  /** For a claim: it takes in what changed before it, whether or not a hook saw who changed it. */
  withEarlier?: boolean;
  /** The state of the work, for a caller that has just read it. */
  work?: Work;
  /** For `done`: what was read before the lock was taken. */
  diffs?: DiffsRead;
  /** For `merged`: the branch to look in. */
  into?: string;
}

function tryVersion(text: string, file: string): Version | undefined {
  try {
    checkBody(text);
    return readVersion(text, file);
  } catch {
    return undefined;
  }
}

/** While a shell's change is disputed or a claim waits, changes are judged from the last accepted text. */
function earlierText(ws: Workspace, tracker: Tracker, { file, current }: Proposal): string | undefined {
  const claim = [...tracker.claims.values()].find((each) => each.file === file);
  const isOutOfStep = claim && (isDisputed(claim) || isWaiting(claim));
  return (isOutOfStep ? readDetail(ws.dirs, claim.id).accepted : undefined) ?? current;
}

/** Gathers what the rulebook needs. Throws if the proposed text cannot be read. */
export function buildChange(ws: Workspace, tracker: Tracker, proposal: Proposal): Change {
  const { file, text, permit = {} } = proposal;
  const earlier = earlierText(ws, tracker, proposal);
  const before = earlier === undefined ? undefined : tryVersion(earlier, file);
  const after = reading(file, () => {
    checkSize(Buffer.byteLength(text));
    const version = readVersion(text, file);
    version.body();
    return version;
  });
  const { base, first_base, earlier_work, reopened_on, reopened_with } = before?.issue ?? {};
  const judged = { ...after.issue, base, first_base, earlier_work, reopened_on, reopened_with };
  const work = once(() => proposal.work ?? readWork(ws, tracker, judged));
  const caveats = once(() =>
    findCaveats(ws, {
      tracker,
      issue: judged,
      body: after.body(),
      work: hasOwnWork(tracker, judged) ? work() : undefined,
      commands: requiredCommands(tracker, judged),
      forced: permit.force,
      diffs: proposal.diffs,
    }),
  );
  return {
    tracker,
    actor: ws.actor(),
    before,
    after,
    repair:
      earlier !== undefined &&
      !before &&
      (!isDelivered(after.issue) || RegExp(`status\\W+${after.issue.status}`, 'i').test(earlier)),
    permit,
    work,
    caveats,
    landing: once(() => findLanding(ws, before?.issue ?? after.issue, proposal.into)),
  };
}

export function issueText(ws: Workspace, issue: Pick<Issue, 'id' | 'file'>): string {
  const text = readStoreFile(ws.dirs, issue.file)?.text;
  if (text !== undefined) return text;
  throw new ArmError('not-found', `The file of ${issue.id} is gone`, `Restore ${issue.file}.`);
}

/** A proposal that sets some keys of an issue. */
export function withKeys(ws: Workspace, issue: Issue, keys: Parameters<typeof setFields>[1]): Proposal {
  const current = issueText(ws, issue);
  return { file: issue.file, current, text: reading(issue.file, () => setFields(current, keys)) };
}
