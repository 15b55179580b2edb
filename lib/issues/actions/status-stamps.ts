import { caveatText } from '../../diff/caveat.ts';
import { some, timestamp } from '../../files/format.ts';
import type { Changes } from '../../files/frontmatter-edit.ts';
import { deliveryKeys, readDelivery } from '../claims/delivery-record.ts';
import { changesText, FORCED_LANDING } from '../claims/landed-work.ts';
import type { Lease } from '../claims/lease.ts';
import type { Tracker } from '../claims/tracker.ts';
import { caveatsOf } from '../evidence/caveats.ts';
import { readFirstClaim } from '../evidence/first-claim.ts';
import { reopeningKeys } from '../evidence/rework.ts';
import { CLAIM_KEYS, DONE_KEYS, EARLIER_KEYS, type Issue, isDelivered, REOPENING_KEYS } from '../model/issue.ts';
import { besideUsersKeys, ourFields } from '../model/later-keys.ts';
import { compileScope, covers } from '../model/scope.ts';
import { hasOwnWork, requiredCommands } from '../rules/gate.ts';
import { reasonGiven } from '../rules/lifecycle.ts';
import { type Change, differs, statusBefore } from '../rules/rule.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { lostBoxesText } from './tick-boxes.ts';

/** What Armature adds to an accepted change of status: keys, and one log entry. */
export interface Stamp {
  keys: Changes;
  entry: string;
}

const cleared = (keys: readonly string[]): Changes => Object.fromEntries(keys.map((key) => [key, undefined]));

/** Other clones know a lease only from the file, so a shared one also says where it is and how long it lasts. */
export function claimStamp(
  { worker, since, ttl }: Lease,
  base: string | undefined,
  { clone, config }: Tracker,
  offline?: boolean,
): Changes {
  const shared = clone && {
    claimed_in: clone,
    claim_ttl: ttl === config.claim_ttl ? undefined : `${ttl / 1000}s`,
    claimed_offline: offline || undefined,
  };
  return {
    ...cleared(CLAIM_KEYS),
    claimed_by: worker,
    claimed_at: timestamp(since),
    ...shared,
    base: base?.slice(0, 12),
  };
}

function doneKeys(ws: Workspace, change: Change): Changes {
  const { tracker, permit, after } = change;
  const verified = permit.force === undefined ? requiredCommands(tracker, after.issue) : [];
  const keys: Changes = {
    ...cleared([...DONE_KEYS, ...REOPENING_KEYS]),
    done_at: timestamp(tracker.now),
    verified: verified.length ? verified : undefined,
    forced: permit.force,
  };
  if (!hasOwnWork(tracker, after.issue)) return keys;
  const work = change.work();
  return {
    ...keys,
    base: work.base?.slice(0, 12),
    done_in: work.dir === ws.dirs.root ? 'main' : 'worktree',
    branch: work.branch,
    ...deliveryKeys(repoOf(ws, ws.dirs.root), after.issue, work.delivered, work.base),
  };
}

/** An empty list is written only where the other keys alone would suggest a caveat. */
function caveatKeys(change: Change, keys: Changes): Changes {
  const caveats = change.caveats().map(caveatText);
  const stamped = { ...change.after.issue, ...keys, caveats: undefined } as Issue;
  return { caveats: caveats.length || caveatsOf(stamped, change.after.body().log).length ? caveats : undefined };
}

/** These keys as they were, whatever an edit made of them. */
export function keptKeys({ before, after }: Change, keys: readonly string[] = EARLIER_KEYS): Changes {
  if (!before) return {};
  const [old, now] = [ourFields(before.document.fields), ourFields(after.document.fields)];
  const changed = keys.filter((key) => differs(old[key], now[key]));
  return besideUsersKeys(after.document.fields, Object.fromEntries(changed.map((key) => [key, old[key]])));
}

/** More would not fit in the frontmatter. Files inside the scope are compared with the first claim anyway. */
const MAX_EARLIER_FILES = 300;

/** When a claim ends unfinished, or finished work is reopened: where the next `done` has to look from. */
function earlierKeys(ws: Workspace, change: Change): Changes {
  const old = change.before?.issue;
  if (!old?.base) return {};
  const work = isDelivered(old) ? undefined : change.work();
  const delivered = work?.delivered ?? readDelivery(repoOf(ws), old).contents;
  const patterns = compileScope(old.scope);
  const paths = [...new Set([...(old.earlier_work ?? []), ...Object.keys(delivered), ...(work?.outOfScope ?? [])])];
  const outsideFirst = paths.toSorted((a, b) => Number(covers(patterns, a)) - Number(covers(patterns, b)));
  // At `done`, `base` went back to where the branch began.
  const claimed = isDelivered(old) ? readFirstClaim(ws.dirs, old.id).base?.slice(0, 12) : undefined;
  return {
    first_base: old.first_base ?? claimed ?? old.base,
    earlier_work: paths.length ? outsideFirst.slice(0, MAX_EARLIER_FILES) : undefined,
    ...(isDelivered(old) && ws.dirs.checkout && reopeningKeys(ws, change.tracker, old)),
  };
}

/** Other clones may lack the branch that shows what a review made of the work, so they are told where it landed. */
export function landingKeys(change: Change): Changes {
  const { tracker, permit, before, after } = change;
  if (after.issue.status !== 'merged' || !before?.issue.delivered?.length) return {};
  if (permit.force) return besideUsersKeys(after.document.fields, { landed: FORCED_LANDING });
  if (!tracker.clone || statusBefore(change) !== 'done') return {};
  return besideUsersKeys(after.document.fields, { landed: change.landing().commit?.slice(0, 12) });
}

/** The gate lets these changes pass, so the reviewer is told of them. */
function unchargedNote(change: Change): string | undefined {
  if (!hasOwnWork(change.tracker, change.after.issue)) return undefined;
  const { byOthers = [], byChecks = [] } = change.work();
  const files = [...byOthers, ...byChecks];
  return files.length ? `not the holder's changes: ${some(files, 10)}` : undefined;
}

/** For every status but `in-progress`. Text that leaves the frontmatter goes into the log, so none is lost. */
export function statusStamp(ws: Workspace, change: Change, detail?: string): Stamp {
  const { before, after, permit } = change;
  const { status, outcome, reason } = after.issue;
  const from = statusBefore(change);
  const halted = status === 'blocked' || status === 'cancelled';
  const reopened = before !== undefined && isDelivered(before.issue) && !isDelivered(after.issue);
  const keys: Changes = isDelivered(after.issue) ? {} : { ...cleared(CLAIM_KEYS), ...earlierKeys(ws, change) };
  const parts = [halted ? reasonGiven(change) : status === 'done' ? outcome : undefined, detail];
  const retire = (key: string, text: string | undefined): void => {
    keys[key] = undefined;
    if (text && !after.body().log.some((entry) => entry.text.includes(text))) parts.push(`the ${key} was: ${text}`);
  };
  if (status === 'done') Object.assign(keys, doneKeys(ws, change));
  if (status === 'done') parts.push(unchargedNote(change), lostBoxesText(ws.dirs.root, after.issue));
  if (status === 'merged' && from === 'done') Object.assign(keys, keptKeys(change, DONE_KEYS));
  if (status === 'merged' && from === 'done' && !permit.force) parts.push(changesText(change.landing()));
  if (status === 'merged' && permit.force && from !== 'done') keys.forced = permit.force;
  const isFinish = status === 'done' || (status === 'merged' && from === 'in-progress');
  if (isFinish) Object.assign(keys, caveatKeys(change, keys));
  if (reopened) {
    Object.assign(keys, cleared(DONE_KEYS));
    retire('outcome', outcome);
  }
  if (halted) keys.reason = reasonGiven(change);
  else retire('reason', reason);
  const opened = from === 'in-progress' ? 'released' : from === 'draft' ? 'opened' : 'reopened';
  const event = (status === 'open' ? opened : status) + (permit.force ? ` (forced: ${permit.force})` : '');
  const said = [...new Set(parts.filter((part) => part && part !== permit.force))].join('; ');
  return { keys: besideUsersKeys(after.document.fields, keys), entry: said ? `${event}: ${said}` : event };
}
