import { type Finding, findingsOf, reading } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { toLf } from '../../files/text.ts';
import { branchWarnings } from '../../issues/actions/claim.ts';
import { DECISIONS } from '../../issues/actions/decisions.ts';
import { buildChange } from '../../issues/actions/propose-change.ts';
import { putBack } from '../../issues/actions/restore.ts';
import { SOURCES } from '../../issues/actions/sources.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { WORKSTREAMS } from '../../issues/actions/workstreams.ts';
import { leaseFor, writeChange } from '../../issues/actions/write-change.ts';
import { roleInClaim } from '../../issues/claims/lease.ts';
import { findLease, putLease, readDetail, toClaim, writeDetail } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { displayName } from '../../issues/model/actor.ts';
import { type Issue, idKey } from '../../issues/model/issue.ts';
import { judge } from '../../issues/rules/judge.ts';
import { type Change, isClaim } from '../../issues/rules/rule.ts';
import { type RecordKind, readRecord } from '../../issues/store/record-files.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Answer } from '../events.ts';
import { type HookContext, listFindings, type Target } from '../hook-context.ts';

/** How long a claim by edit waits for the edit to land. */
const RESERVATION_MS = 30_000;

const RECORD_KINDS: RecordKind<unknown>[] = [DECISIONS, SOURCES, WORKSTREAMS];

const isIssueFile = (file: string): boolean => /^\.armature\/issues\/[^/.][^/]*\.md$/i.test(file);

function refused(findings: Finding[]): Answer {
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

function beforeIssueEdit({ ws, state }: HookContext, { edit, file }: Target): Answer {
  if (edit.deletes)
    return { refuse: 'Armature: issues are not deleted. Run `arm transition ID --to cancelled --reason TEXT`.' };
  return inTransaction(ws, (tracker) => {
    const current = storeTextIfReadable(ws.dirs, file);
    const text = edit.apply?.(current);
    if (text === undefined) {
      const claim = [...tracker.claims.values()].find((each) => each.file === file);
      const holder = claim ? ` ${claim.id} is held by ${displayName(claim)}.` : '';
      return {
        refuse: `Armature: this edit does not fit ${file} as it is now.${holder} Read it again, or write it whole.`,
      };
    }
    const wasBroken = tracker.store.broken.some(
      ({ finding }) => finding.file === file && finding.rule !== 'duplicate-id',
    );
    let change: Change | undefined;
    const findings = findingsOf(() => {
      change = buildChange(ws, tracker, { file, current, text, permit: { byEdit: true } });
      return judge(change);
    });
    // A file that was broken may stay so while it is repaired step by step.
    if (findings.length && (change || !wasBroken)) return refused(findings);
    const claim = change !== undefined && isClaim(change);
    state.edits = { ...state.edits, [file]: { before: current, claim } };
    if (change && claim) {
      const { issue } = change.after;
      writeDetail(ws.dirs, issue.id, { accepted: current }, ws.now());
      putLease(ws.dirs, { ...leaseFor(ws, issue), reservedUntil: ws.now() + RESERVATION_MS });
    }
    return {};
  });
}

export function beforeStoreEdit(hook: HookContext, target: Target): Answer {
  const { edit, file } = target;
  if (isIssueFile(file)) return beforeIssueEdit(hook, target);
  const kind = RECORD_KINDS.find(({ folder }) => file.startsWith(`.armature/${folder}/`) && file.endsWith('.md'));
  if (!kind || edit.deletes) return {};
  const faults = (text: string | undefined): Finding[] =>
    findingsOf(() => {
      if (text !== undefined) reading(file, () => readRecord(kind, text, file));
      return [];
    });
  const current = storeTextIfReadable(hook.ws.dirs, file);
  return faults(current).length ? {} : refused(faults(edit.apply?.(current)));
}

function claimedText({ ws }: HookContext, issue: Issue): string {
  const scope = issue.scope.length ? ` Stay inside its scope: ${some(issue.scope, 12)}.` : '';
  const lines = [`Armature: you hold ${issue.id}, and its file now records the claim.${scope}`];
  return [...lines, ...branchWarnings(ws, issue)].join('\n');
}

/**
 * Records an edit that has landed. The person may have approved it long after it was judged, so a claim, or
 * an edit to a file that changed meanwhile, is judged again, and undone if it no longer holds.
 */
export function afterStoreEdit(hook: HookContext, { edit, file }: Target): Answer {
  const { ws, state } = hook;
  const { [file]: judged, ...others } = state.edits ?? {};
  state.edits = Object.keys(others).length ? others : undefined;
  if (!isIssueFile(file)) return {};
  return withStoreLock(ws.dirs, () => {
    const tracker = readTracker(ws);
    const issue = tracker.store.issues.find((each) => each.file === file);
    const text = storeTextIfReadable(ws.dirs, file);
    if (!issue || text === undefined) return {};
    const lease = findLease(ws.dirs, issue.id);
    const lapsed = (lease?.reservedUntil ?? Number.POSITIVE_INFINITY) <= ws.now();
    const accepted = lease?.worker && !lapsed ? readDetail(ws.dirs, issue.id).accepted : undefined;
    if (lease && accepted === text) {
      if (!judged?.claim) return {};
      if (roleInClaim(ws.actor(), lease) === 'holder') return { context: claimedText(hook, issue) };
      return { refuse: `Armature: your claim came too late. ${issue.id} is held by ${displayName(lease)}.` };
    }
    const unchanged = edit.original === undefined || toLf(edit.original) === toLf(judged?.before ?? '');
    const current = accepted ?? (unchanged ? judged?.before : edit.original);
    if (current === undefined && !judged) return {};
    tracker.claims.delete(idKey(issue.id));
    if (lease?.worker && !lapsed) tracker.claims.set(idKey(issue.id), toClaim(ws.dirs, lease, ws.now()));
    const change = buildChange(ws, tracker, { file, current, text, permit: { byEdit: true } });
    const { before } = change;
    if (!lease && before && issue.done_at && issue.done_at !== before.issue.done_at) return {};
    const findings = isClaim(change) || current !== judged?.before ? judge(change) : [];
    if (findings.length && current !== undefined) {
      const copy = putBack(ws, file, current);
      const heading = `Armature undid this edit: ${issue.id} changed while it waited. Your text is kept in ${copy}.`;
      return { refuse: listFindings(heading, findings) };
    }
    const recorded = writeChange(ws, change, { file, current: text, text });
    return isClaim(change) ? { context: claimedText(hook, recorded) } : {};
  });
}
