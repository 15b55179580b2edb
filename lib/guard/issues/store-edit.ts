import { type Finding, findingsOf, reading } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { toLf } from '../../files/text.ts';
import { branchWarnings, putBack } from '../../issues/actions/claim.ts';
import { DECISIONS } from '../../issues/actions/decisions.ts';
import { SOURCES } from '../../issues/actions/sources.ts';
import { transact } from '../../issues/actions/transaction.ts';
import { WORKSTREAMS } from '../../issues/actions/workstreams.ts';
import { commit, describe, leaseFor } from '../../issues/actions/write-change.ts';
import { findLease, putLease, readDetail, standing, toClaim, writeDetail } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { type Issue, idKey } from '../../issues/model/issue.ts';
import { judge } from '../../issues/rules/judge.ts';
import { type Change, isClaim } from '../../issues/rules/rule.ts';
import { displayName } from '../../issues/store/actor.ts';
import { type RecordKind, readRecord } from '../../issues/store/record-files.ts';
import { textOrNothing } from '../../issues/store/store-files.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Answer } from '../events.ts';
import { listFindings, type Scene, type Target } from '../hook-context.ts';

/** How long a claim by edit waits for the edit to land. */
const RESERVATION_MS = 30_000;

const RECORD_KINDS: RecordKind<unknown>[] = [DECISIONS, SOURCES, WORKSTREAMS];

const isIssueFile = (file: string): boolean => /^\.armature\/issues\/[^/.][^/]*\.md$/i.test(file);

function refused(findings: Finding[]): Answer {
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

function beforeIssueEdit({ ws, state }: Scene, { edit, file }: Target): Answer {
  if (edit.deletes)
    return { refuse: 'Armature: issues are not deleted. Run `arm transition ID --to cancelled --reason TEXT`.' };
  return transact(ws, (tracker) => {
    const current = textOrNothing(ws.place, file);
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
      change = describe(ws, tracker, { file, current, text, permit: { byEdit: true } });
      return judge(change);
    });
    // A file that was broken may stay so while it is repaired step by step.
    if (findings.length && (change || !wasBroken)) return refused(findings);
    const claim = change !== undefined && isClaim(change);
    state.edits = { ...state.edits, [file]: { before: current, claim } };
    if (change && claim) {
      const { issue } = change.after;
      writeDetail(ws.place, issue.id, { accepted: current }, ws.now());
      putLease(ws.place, { ...leaseFor(ws, issue), reservedUntil: ws.now() + RESERVATION_MS });
    }
    return {};
  });
}

export function beforeStoreEdit(scene: Scene, target: Target): Answer {
  const { edit, file } = target;
  if (isIssueFile(file)) return beforeIssueEdit(scene, target);
  const kind = RECORD_KINDS.find(({ folder }) => file.startsWith(`.armature/${folder}/`) && file.endsWith('.md'));
  if (!kind || edit.deletes) return {};
  const faults = (text: string | undefined): Finding[] =>
    findingsOf(() => {
      if (text !== undefined) reading(file, () => readRecord(kind, text, file));
      return [];
    });
  const current = textOrNothing(scene.ws.place, file);
  return faults(current).length ? {} : refused(faults(edit.apply?.(current)));
}

function claimedText({ ws }: Scene, issue: Issue): string {
  const scope = issue.scope.length ? ` Stay inside its scope: ${some(issue.scope, 12)}.` : '';
  const lines = [`Armature: you hold ${issue.id}, and its file now records the claim.${scope}`];
  return [...lines, ...branchWarnings(ws, issue)].join('\n');
}

/**
 * Records an edit that has landed. The person may have approved it long after it was judged, so a claim, or
 * an edit to a file that changed meanwhile, is judged again, and undone if it no longer holds.
 */
export function afterStoreEdit(scene: Scene, { edit, file }: Target): Answer {
  const { ws, state } = scene;
  const { [file]: judged, ...others } = state.edits ?? {};
  state.edits = Object.keys(others).length ? others : undefined;
  if (!isIssueFile(file)) return {};
  return withStoreLock(ws.place, () => {
    const tracker = readTracker(ws);
    const issue = tracker.store.issues.find((each) => each.file === file);
    const text = textOrNothing(ws.place, file);
    if (!issue || text === undefined) return {};
    const lease = findLease(ws.place, issue.id);
    const lapsed = (lease?.reservedUntil ?? Number.POSITIVE_INFINITY) <= ws.now();
    const accepted = lease?.worker && !lapsed ? readDetail(ws.place, issue.id).accepted : undefined;
    if (lease && accepted === text) {
      if (!judged?.claim) return {};
      if (standing(ws.actor(), lease) === 'holder') return { context: claimedText(scene, issue) };
      return { refuse: `Armature: your claim came too late. ${issue.id} is held by ${displayName(lease)}.` };
    }
    const unchanged = edit.original === undefined || toLf(edit.original) === toLf(judged?.before ?? '');
    const current = accepted ?? (unchanged ? judged?.before : edit.original);
    if (current === undefined && !judged) return {};
    tracker.claims.delete(idKey(issue.id));
    if (lease?.worker && !lapsed) tracker.claims.set(idKey(issue.id), toClaim(ws.place, lease, ws.now()));
    const change = describe(ws, tracker, { file, current, text, permit: { byEdit: true } });
    const { before } = change;
    if (!lease && before && issue.done_at && issue.done_at !== before.issue.done_at) return {};
    const findings = isClaim(change) || current !== judged?.before ? judge(change) : [];
    if (findings.length && current !== undefined) {
      const copy = putBack(ws, file, current);
      const heading = `Armature undid this edit: ${issue.id} changed while it waited. Your text is kept in ${copy}.`;
      return { refuse: listFindings(heading, findings) };
    }
    const recorded = commit(ws, change, { file, current: text, text });
    return isClaim(change) ? { context: claimedText(scene, recorded) } : {};
  });
}
