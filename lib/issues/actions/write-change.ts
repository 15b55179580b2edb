import { ArmError, type Finding, reading, refusal } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { writeText } from '../../files/write.ts';
import { currentBranch } from '../../git/refs.ts';
import { noteEnding } from '../claims/endings.ts';
import { isOrchestrated, isReserved, type Lease, otherClone, publishedAt } from '../claims/lease.ts';
import {
  dropLease,
  findLease,
  putLease,
  readDetail,
  readDirtyAtClaim,
  readDirtyIn,
  readLeases,
  saveOutOfScope,
  takeOutOfScope,
  toClaim,
  updateDetail,
  writeDetail,
} from '../claims/lease-files.ts';
import type { LeaseDetail } from '../claims/lease-format.ts';
import { resumeWork } from '../claims/lease-transitions.ts';
import { forgetCalls, workBegan } from '../claims/tool-calls.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Baseline, takeBaseline } from '../evidence/baseline.ts';
import { earlierWork, startBefore } from '../evidence/earlier-work.ts';
import { recordClaim, wasClaimed } from '../evidence/first-claim.ts';
import type { Work } from '../evidence/read-work.ts';
import { appendLog } from '../model/body.ts';
import { type Issue, idKey, isDelivered, isFinished } from '../model/issue.ts';
import { findIssue, treeOf, withIssues } from '../model/issue-index.ts';
import { parseIssue } from '../model/parse-issue.ts';
import { compileScope } from '../model/scope.ts';
import { requiredCommands } from '../rules/gate.ts';
import { judge } from '../rules/judge.ts';
import { CHANGE_RULES } from '../rules/lifecycle.ts';
import { type Change, isClaim, isFrom, movesTo, statusBefore } from '../rules/rule.ts';
import { writeKeepingEditTime } from '../store/file-sightings.ts';
import { checkReadable } from '../store/readable.ts';
import { clientOf } from '../store/resolve-actor.ts';
import { readStoreFile, storePath } from '../store/store-files.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { publishFile } from '../team/remote.ts';
import { buildChange, type Proposal, withKeys } from './propose-change.ts';
import { claimStamp, keptKeys, landingKeys, statusStamp } from './status-stamps.ts';
import { setBoxes } from './tick-boxes.ts';

export function refuse(findings: Finding[]): never {
  throw refusal(findings, findings.some((finding) => isFrom(CHANGE_RULES, 'meansHeld', finding)) ? 'held' : 'refused');
}

export function leaseFor(ws: Workspace, issue: Issue): Lease {
  const actor = ws.actor();
  const { id, file, scope } = issue;
  const { worker, session, agent, pid } = actor;
  const where = { session, agent, pid, client: clientOf(actor), worktree: ws.dirs.worktree };
  return {
    id,
    file,
    worker,
    holder: { kind: 'claimant' },
    phase: { kind: 'working' },
    scope,
    patterns: compileScope(scope),
    since: ws.now(),
    ttl: ws.config.claim_ttl,
    ...where,
  };
}

/** Keeps the file's encoding, and refuses to write over a text that the change was not made from. */
export function writeStoreFile(ws: Workspace, file: string, current: string | undefined, text: string): void {
  const onDisk = readStoreFile(ws.dirs, file);
  if (onDisk?.text !== current) {
    throw new ArmError('refused', `${file} was changed meanwhile, so nothing was written`, 'Run the command again.');
  }
  if (text === current) return;
  checkReadable(file, text, onDisk?.encoding);
  writeKeepingEditTime(ws.dirs, file, current, () => writeText(storePath(ws.dirs, file), text, onDisk?.encoding));
}

/** With a shared store, a claim or a finish is written here only after the remote has accepted it. */
function write(ws: Workspace, change: Change, proposal: Proposal, text: string): void {
  const { id, file, status } = change.after.issue;
  const decisive = change.tracker.clone && !ws.offline && (isClaim(change) || movesTo(change, 'done'));
  if (decisive) checkReadable(file, text);
  if (decisive) publishFile(ws, file, text, `${status === 'done' ? 'Finish' : 'Claim'} ${id}`);
  else writeStoreFile(ws, file, proposal.current, text);
}

/** Where a new lease's work is judged from. Work that changes hands is still judged from where it began. */
function startOfWork(ws: Workspace, issue: Issue, lease: Lease, dir: string, earlier: LeaseDetail): Partial<Baseline> {
  if (lease.base) return { base: lease.base, dirty: {} };
  if (earlier.dirtyIn === dir) return { base: issue.base, dirty: readDirtyAtClaim(ws.dirs, issue.id) };
  return ws.dirs.checkout ? takeBaseline(ws, dir) : { dirty: {} };
}

function writeClaim(ws: Workspace, change: Change, proposal: Proposal): string {
  const { dirs } = ws;
  const { issue } = change.after;
  const lease = { ...leaseFor(ws, issue), ...proposal.lease };
  const dir = lease.worktree ?? dirs.worktree;
  const earlier = change.permit.takeover ? readDetail(dirs, issue.id) : {};
  const start = startOfWork(ws, issue, lease, dir, earlier);
  const site = { ws, tracker: change.tracker, issue, repo: repoOf(ws, dir), start };
  const workBefore = earlierWork(site, lease, proposal.withEarlier);
  const { base, dirty: dirtyAtClaim } = workBefore ? startBefore(site, workBefore) : start;
  const stamped = setFields(proposal.text, {
    ...keptKeys(change),
    ...claimStamp(lease, base, change.tracker, ws.offline),
  });
  const tookIn = workBefore?.paths.length ? `, with the earlier work on ${some(workBefore.paths, 10)}` : '';
  const text = appendLog(stamped, change.actor, ws.now(), `${proposal.log ?? 'claimed'}${tookIn}`);
  write(ws, change, proposal, text);
  if (earlier.dirtyIn !== dir) forgetCalls(dirs, issue.id);
  // What this worker left outside the scope under its last claim is still its own.
  for (const path of takeOutOfScope(dirs, issue.id, lease.worker)) delete dirtyAtClaim?.[path];
  const isFirst = !change.permit.takeover && !issue.first_base && !wasClaimed(change.after.body().log);
  const commands = requiredCommands(change.tracker, issue);
  const isTakeover = change.permit.takeover !== undefined;
  recordClaim({ ...site, text, commands, isFirst, isTakeover, earlier: workBefore }, base);
  const branch = earlier.branch ?? (dirs.checkout && currentBranch(repoOf(ws)));
  const began = earlier.dirtyIn === dir ? workBegan(dirs, findLease(dirs, issue.id) ?? lease) : lease.since;
  const detail = { accepted: text, dirtyAtClaim, dirtyIn: dir, began, branch, root: dirs.root };
  writeDetail(dirs, issue.id, detail, lease.since);
  putLease(dirs, lease);
  return text;
}

/** What a leaving claim changed must not be charged to the others who share its checkout. */
function excuseNeighbours({ dirs }: Workspace, work: Work): void {
  for (const lease of readLeases(dirs) ?? []) {
    const dirtyAtClaim = readDirtyIn(dirs, lease.id, work.dir);
    if (!dirtyAtClaim) continue;
    updateDetail(dirs, lease, { dirtyAtClaim: { ...dirtyAtClaim, ...work.delivered } });
  }
}

/** Takes the text as the truth about a claim that goes on. */
export function acceptText({ dirs }: Workspace, lease: Lease, issue: Issue, text: string): void {
  updateDetail(dirs, lease, { accepted: text });
  const { scope } = issue;
  putLease(dirs, { ...resumeWork(lease), scope, patterns: compileScope(scope), published: publishedAt(issue) });
}

function endLease(ws: Workspace, change: Change, lease: Lease): void {
  const { dirs } = ws;
  if ((readLeases(dirs)?.length ?? 0) > 1) excuseNeighbours(ws, change.work());
  const mayComeBack = !isDelivered(change.after.issue) && !isOrchestrated(lease) && !otherClone(lease);
  if (mayComeBack) saveOutOfScope(dirs, lease, change.work().outOfScope);
  dropLease(dirs, lease.id);
  forgetCalls(dirs, lease.id);
}

function writeOtherChange(ws: Workspace, change: Change, proposal: Proposal): string {
  const { issue } = change.after;
  const moved = change.before !== undefined && statusBefore(change) !== issue.status;
  const stamp = moved || (issue.status === 'done' && !change.before && !change.repair);
  const { keys, entry } = stamp ? statusStamp(ws, change, proposal.log) : { keys: {}, entry: proposal.log };
  const stamped = setFields(proposal.text, { ...keptKeys(change), ...keys, ...landingKeys(change) });
  const text = entry ? appendLog(stamped, change.actor, ws.now(), entry) : stamped;
  write(ws, change, proposal, text);
  const lease = findLease(ws.dirs, issue.id);
  if (lease && issue.status === 'in-progress') acceptText(ws, lease, issue, text);
  else if (lease && !isReserved(lease)) endLease(ws, change, lease);
  return text;
}

/** Keeps a transaction's tracker true for the changes that follow in it. */
function updateTracker(ws: Workspace, tracker: Tracker, issue: Issue): void {
  const old = findIssue(tracker.store, issue.id);
  if (old && old.parent === issue.parent) {
    for (const key of Object.keys(old)) Reflect.deleteProperty(old, key);
    Object.assign(old, issue);
  } else {
    tracker.store = withIssues(tracker.store, [issue]);
  }
  if (!claimOn(tracker, issue) && issue.status !== 'in-progress') return;
  const lease = findLease(ws.dirs, issue.id);
  if (lease) tracker.claims.set(idKey(issue.id), toClaim(ws.dirs, lease, ws.now()));
  else tracker.claims.delete(idKey(issue.id));
}

/** A story is not done while it has an unfinished child. Writing it reopens its own parent in turn. */
export function reopenParent(ws: Workspace, tracker: Tracker, child: Issue): void {
  const parent = findIssue(tracker.store, child.parent);
  if (!parent || !isDelivered(parent) || isFinished(child)) return;
  const log = `its child ${child.id} is ${child.status}`;
  const proposal = { ...withKeys(ws, parent, { status: 'open' }), log };
  const line = `${parent.id} was ${parent.status}, and is open again: ${log}.`;
  writeChange(ws, buildChange(ws, tracker, proposal), proposal);
  ws.tell?.(line);
}

/** They are not cancelled with it, since some may be worth moving to another story. */
function nameOpenChildren(ws: Workspace, { store }: Tracker, story: Issue): void {
  const open = treeOf(store, story).filter((issue) => !isFinished(issue));
  // Children go first, so that the command does not name them again under a story between.
  const ids = open.map(({ id }) => id).reverse();
  const command = `arm cancel ${ids.join(' ')} --reason "${story.id} was cancelled"`;
  if (ids.length)
    ws.tell?.(`Still unfinished under ${story.id}: ${some(ids)}. To cancel them too, run \`${command}\`.`);
}

/** Writes an accepted change with Armature's own record of it. It needs the store's lock. */
export function writeChange(ws: Workspace, change: Change, proposal: Proposal): Issue {
  const from = change.before?.issue.status;
  const text = reading(proposal.file, () => (isClaim(change) ? writeClaim : writeOtherChange)(ws, change, proposal));
  const issue = parseIssue(text, proposal.file);
  // The list is ticked beside the issue's file, since ticks in two worktrees would conflict. An orchestrator does its own.
  const isDone = isDelivered(issue);
  if (from && isDone !== isDelivered({ status: from }) && !change.permit.landed) setBoxes(ws.dirs.root, issue, isDone);
  noteEnding(ws, from, issue);
  updateTracker(ws, change.tracker, issue);
  const old = change.before?.issue;
  if (!old || isFinished(old) || old.parent !== issue.parent) reopenParent(ws, change.tracker, issue);
  if (movesTo(change, 'cancelled')) nameOpenChildren(ws, change.tracker, issue);
  return issue;
}

/** Asks the rulebook, then writes or throws. It needs the store's lock. */
export function judgeAndWrite(ws: Workspace, tracker: Tracker, proposal: Proposal): Issue {
  const change = buildChange(ws, tracker, proposal);
  const findings = judge(change);
  if (findings.length) refuse(findings);
  return writeChange(ws, change, proposal);
}
