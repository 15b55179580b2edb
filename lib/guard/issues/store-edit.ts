import { type Finding, findingsOf, reading } from '../../files/errors.ts';
import { toLf } from '../../files/text.ts';
import { describeAmendment } from '../../issues/actions/amend.ts';
import { branchWarnings } from '../../issues/actions/claim.ts';
import { DECISIONS } from '../../issues/actions/decisions.ts';
import { buildChange } from '../../issues/actions/propose-change.ts';
import { putBack } from '../../issues/actions/restore.ts';
import { inIssueTransaction } from '../../issues/actions/transaction.ts';
import { WORKSTREAMS } from '../../issues/actions/workstreams.ts';
import { leaseFor, writeChange } from '../../issues/actions/write-change.ts';
import { issueIn } from '../../issues/claims/git-moves.ts';
import type { Lease } from '../../issues/claims/lease.ts';
import { hasLapsed, holderName, roleInClaim } from '../../issues/claims/lease.ts';
import { findLease, putLease, readDetail, toClaim, writeDetail } from '../../issues/claims/lease-files.ts';
import { reserve } from '../../issues/claims/lease-transitions.ts';
import { readTracker, type Tracker, trackerOfOne } from '../../issues/claims/tracker.ts';
import { type Issue, idKey } from '../../issues/model/issue.ts';
import { findOutline } from '../../issues/model/issue-index.ts';
import { idFromFile } from '../../issues/model/parse-issue.ts';
import { judge } from '../../issues/rules/judge.ts';
import { CONTRACT_KEYS } from '../../issues/rules/persons-decisions.ts';
import { type Change, differs, isClaim } from '../../issues/rules/rule.ts';
import { KNOWN_FAILURES } from '../../issues/store/dirs.ts';
import { type RecordKind, readRecord } from '../../issues/store/record-files.ts';
import { SOURCES } from '../../issues/store/source-files.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { AgentState } from '../agent-state.ts';
import type { Answer, FileEdit } from '../events.ts';
import { type HookContext, listFindings, type Target } from '../hook-context.ts';
import { heldBrief } from './briefing.ts';
import { aboutDecisions } from './decision-question.ts';
import { aboutListEdit } from './known-failures-question.ts';
import { aboutChange, noteCreated } from './weakening-question.ts';

const RECORD_KINDS: RecordKind<unknown>[] = [DECISIONS, SOURCES, WORKSTREAMS];

const isIssueFile = (file: string): boolean => /^\.armature\/issues\/[^/.][^/]*\.md$/i.test(file);

function refused(findings: Finding[]): Answer {
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

/** Gemini CLI and OpenCode would apply such an edit to a near match, with a result that cannot be judged. */
function doesNotFit(file: string, holder = ''): Answer {
  return {
    refuse: `Armature: this edit does not fit ${file} as it is now.${holder} Read it again, or write it whole.`,
  };
}

function beforeIssueEdit(hook: HookContext, { edit, file }: Target): Answer {
  const { ws, state } = hook;
  if (edit.deletes) return { refuse: 'Armature: issues are not deleted. Run `arm cancel ID --reason TEXT`.' };
  const judgeEdit = (tracker: Tracker): Answer => {
    const current = storeTextIfReadable(ws.dirs, file);
    const text = edit.apply?.(current);
    if (text === undefined) {
      const claim = [...tracker.claims.values()].find((each) => each.file === file);
      return doesNotFit(file, claim && ` ${claim.id} is held by ${holderName(claim)}.`);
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
      putLease(ws.dirs, reserve(leaseFor(ws, issue), ws.now()));
    }
    return { ask: change && aboutChange(hook, change.before, change.after) };
  };
  const edited = (issue: Issue): Issue | undefined =>
    issue.file === file ? issueIn(edit.apply?.(storeTextIfReadable(ws.dirs, file)), file) : undefined;
  return inIssueTransaction(ws, idFromFile(file), judgeEdit, edited);
}

export function beforeStoreEdit(hook: HookContext, target: Target): Answer {
  const { edit, file } = target;
  if (isIssueFile(file)) return beforeIssueEdit(hook, target);
  const current = storeTextIfReadable(hook.ws.dirs, file);
  const text = edit.deletes ? undefined : edit.apply?.(current);
  if (edit.apply && text === undefined) return doesNotFit(file);
  if (file.toLowerCase() === KNOWN_FAILURES) return { ask: aboutListEdit(current, edit.deletes ? '' : text) };
  const kind = RECORD_KINDS.find(({ folder }) => file.startsWith(`.armature/${folder}/`) && file.endsWith('.md'));
  if (!kind) return {};
  const faults = (text: string | undefined): Finding[] =>
    findingsOf(() => {
      if (text !== undefined) reading(file, () => readRecord(kind, text, file));
      return [];
    });
  const found = faults(text);
  if (found.length && !faults(current).length) return refused(found);
  if (kind !== DECISIONS || text === current) return {};
  const decision = text === undefined || found.length ? undefined : readRecord(DECISIONS, text, file);
  return { ask: aboutDecisions(hook, { decision, paths: [file] }) };
}

function claimedText({ ws }: HookContext, issue: Issue): string {
  const recorded = 'Its file now records the claim.';
  return [heldBrief(ws, readTracker(ws), issue), recorded, ...branchWarnings(ws, issue)].join('\n');
}

type Judged = NonNullable<AgentState['edits']>[string];

/** What the hook before this edit noted. It is asked for once. */
function takeJudged({ state }: HookContext, file: string): Judged | undefined {
  const { [file]: judged, ...others } = state.edits ?? {};
  state.edits = Object.keys(others).length ? others : undefined;
  return judged;
}

/** The client reports the text that it replaced with other line endings, so the judged text serves if it is the same. */
function replacedText({ original }: FileEdit, judged: Judged | undefined): string | undefined {
  const isAsJudged = original === undefined || toLf(original) === toLf(judged?.before ?? '');
  return isAsJudged ? judged?.before : original;
}

/** Something else recorded the edit first. The agent still needs to hear whose claim it is. */
function reportRecordedClaim(hook: HookContext, issue: Issue, lease: Lease): Answer {
  if (roleInClaim(hook.ws.actor(), lease) === 'holder') return { context: claimedText(hook, issue) };
  return { refuse: `Armature: your claim came too late. ${issue.id} is held by ${holderName(lease)}.` };
}

function undoEdit({ ws }: HookContext, issue: Issue, earlier: string, findings: Finding[]): Answer {
  const copy = putBack(ws, issue.file, earlier);
  const heading = `Armature undid this edit: ${issue.id} changed while it waited. Your text is kept in ${copy}.`;
  return { refuse: listFindings(heading, findings) };
}

/** What the person approved goes into the log, as it would from `arm amend`. So does a criterion added under a claim. */
function contractEntry(hook: HookContext, { before, after }: Change): string | undefined {
  if (!before || before.issue.status !== after.issue.status) return undefined;
  const [old, now] = [before.issue, after.issue];
  const added = now.acceptance.length > old.acceptance.length && now.status === 'in-progress';
  if (!added && !aboutChange(hook, before, after)) return undefined;
  const keys = CONTRACT_KEYS.filter((key) => differs(old[key], now[key]));
  const parts = keys.map((key) => describeAmendment(key, old[key], now[key]));
  return `amended ${parts.join('; ') || 'the checkboxes'}`;
}

/**
 * The person may have approved an edit long after it was judged. So a claim, or an edit to a file that changed
 * meanwhile, is judged again, and undone if it no longer holds. It needs the store's lock.
 */
function recordEdit(hook: HookContext, { edit, file }: Target, judged: Judged | undefined): Answer {
  const { ws } = hook;
  const text = storeTextIfReadable(ws.dirs, file);
  const issue = issueIn(text, file);
  if (!issue || text === undefined) return {};

  const lease = findLease(ws.dirs, issue.id);
  const inForce = lease?.worker && !hasLapsed(lease, ws.now()) ? lease : undefined;
  const accepted = inForce && readDetail(ws.dirs, issue.id).accepted;
  if (inForce && accepted === text) return judged?.claim ? reportRecordedClaim(hook, issue, inForce) : {};
  const current = accepted ?? replacedText(edit, judged);
  if (current === undefined && !judged) return {};

  const tracker = trackerOfOne(ws, issue, issueIn(current, file)) ?? readTracker(ws);
  if (findOutline(tracker.store, issue.id)?.file !== file) return {};
  // The edit is judged against the claim as it was, not the one that its own text implies.
  tracker.claims.delete(idKey(issue.id));
  if (inForce) tracker.claims.set(idKey(issue.id), toClaim(ws.dirs, inForce, ws.now()));
  const change = buildChange(ws, tracker, { file, current, text, permit: { byEdit: true } });
  const finishIsRecorded = !lease && change.before && issue.done_at && issue.done_at !== change.before.issue.done_at;
  if (finishIsRecorded) return {};

  const findings = isClaim(change) || current !== judged?.before ? judge(change) : [];
  if (findings.length && current !== undefined) return undoEdit(hook, issue, current, findings);
  if (current === undefined) noteCreated(hook.state, file);
  const lines: string[] = [];
  const telling = { ...ws, tell: (line: string) => lines.push(`Armature: ${line}`) };
  const recorded = writeChange(telling, change, { file, current: text, text, log: contractEntry(hook, change) });
  if (isClaim(change)) lines.push(claimedText(hook, recorded));
  return lines.length ? { context: lines.join('\n') } : {};
}

/** Records an edit that has landed. */
export function afterStoreEdit(hook: HookContext, target: Target): Answer {
  const judged = takeJudged(hook, target.file);
  return isIssueFile(target.file) ? withStoreLock(hook.ws.dirs, () => recordEdit(hook, target, judged)) : {};
}
