// What `arm status` and the top of the board show.
import { type Caveat, caveatText, inBrief, isSerious } from '../diff/caveat.ts';
import type { Finding } from '../files/errors.ts';
import { shellWord, some } from '../files/format.ts';
import type { AgentState } from '../guard/agent-state.ts';
import { ifReadable } from '../guard/plans/own-plan.ts';
import { stillWeakened } from '../guard/weakened-tests.ts';
import { decisionConflicts } from '../issues/actions/decisions.ts';
import { readCaveats } from '../issues/actions/show.ts';
import { awaitingMerge } from '../issues/claims/awaiting-merge.ts';
import { type Claim, holderName } from '../issues/claims/lease.ts';
import { filteredWork, inQueueOrder, readyAmong } from '../issues/claims/ready-queue.ts';
import { allSessions } from '../issues/claims/sessions.ts';
import { isAbandoned } from '../issues/claims/take-over.ts';
import type { Tracker } from '../issues/claims/tracker.ts';
import { caveatsOf } from '../issues/evidence/caveats.ts';
import { type ChangedSpec, changedSpecs } from '../issues/evidence/changed-specs.ts';
import type { Issue } from '../issues/model/issue.ts';
import { findIssue, issuesWhere } from '../issues/model/issue-index.ts';
import { type IssueOutline, wholeIssue } from '../issues/model/outline.ts';
import { idFromFile } from '../issues/model/parse-issue.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { activePlan, loadPlans } from '../plans/actions/active.ts';
import { OWN_LAYOUTS } from '../plans/layouts/layouts.ts';
import { usualPlanFiles } from '../plans/layouts/usual-files.ts';
import { currentPhase, hasWorkLeft, nextAction, type Plan } from '../plans/model/plan.ts';

export interface Item {
  kind: string;
  /** Of the issue, plan, source, decision, run or session. */
  id: string;
  title: string;
  /** A question, a caveat or a next action, each on one line. */
  details: string[];
  /** What deals with it. */
  command: string;
  /** The ID again, if it is an issue's. */
  issue?: string;
  serious?: boolean;
}

/** The first items, and how many there are. */
export interface Part {
  total: number;
  items: Item[];
}

export type StatusPage = Record<'needs_you' | 'to_review' | 'under_way' | 'ready', Part>;

/** What the orchestrator adds. */
export interface RunItems {
  stuck: Item[];
  running: Item[];
  /** Where the latest attempt on an issue is logged. */
  logOf(id: string): string | undefined;
}

/** `arm ready` lists the rest. */
const READY_SHOWN = 3;

function issueItem(kind: string, issue: IssueOutline, command: string, ...details: string[]): Item {
  return { kind, id: issue.id, issue: issue.id, title: wholeIssue(issue).title, details, command };
}

function claimItem({ store }: Tracker, claim: Claim): Item {
  const { id } = claim;
  const item = { id, issue: id, title: findIssue(store, id)?.title ?? '' };
  const holder = holderName(claim);
  if (claim.live && !claim.orphaned)
    return { ...item, kind: 'claim', details: [`held by ${holder}`], command: `arm show ${id}` };
  const why = claim.orphaned ? `the session of ${holder} has ended` : `the claim of ${holder} has expired`;
  const take = claim.live && !isAbandoned(claim) ? ' --take --reason TEXT' : '';
  return { ...item, kind: 'ended-claim', details: [why], command: `arm claim ${id}${take}` };
}

function specItem({ source: { id, url }, issues }: ChangedSpec): Item {
  const details = [`the spec has changed, and is cited by ${some(issues.map((issue) => issue.id))}`];
  return { kind: 'changed-spec', id, title: url, details, command: 'arm sources verify' };
}

/** Nothing says that the person has read a session's lines, so they stay for a long weekend. */
const UNSHOWN_MS = 4 * 86_400_000;

/** What a client could not tell the person. A weakened test is listed only while it stands. */
function unshownItems(ws: Workspace): Item[] {
  const since = ws.now() - UNSHOWN_MS;
  return allSessions<AgentState>(ws.dirs).flatMap(({ session, agent, unshown, lastEventAt = 0 }) => {
    if (!session || !unshown || lastEventAt < since) return [];
    const weakened = agent ? [] : stillWeakened(ws, session);
    const details = [
      ...weakened.map(({ detail }) => detail),
      ...unshown.filter(({ at }) => at >= since).map(({ text }) => text.replace(/^Armature: /, '')),
    ];
    return details.length
      ? { kind: 'session', id: session, title: "an agent's session", details, command: 'git diff HEAD' }
      : [];
  });
}

function planItem(plan: Plan, isActive: boolean): Item {
  const { id, title, status } = plan;
  const name = shellWord(id);
  const item = (kind: string, command: string, detail: string): Item => {
    return { kind, id, title, details: [detail], command };
  };
  const onIt = (command: string): string => (isActive ? command : `arm plan use ${name} && ${command}`);
  if (status === 'planning') return item('unapproved-plan', `arm plan approve ${name}`, 'the plan awaits approval');
  if (status === 'blocked')
    return item('blocked-plan', onIt('arm plan set running'), `the plan is blocked: ${plan.blocker ?? plan.file}`);
  const phase = currentPhase(plan);
  const place = phase ? `phase ${plan.phases.indexOf(phase) + 1} of ${plan.phases.length}, ${phase.title}` : 'the plan';
  const state = status === 'running' ? '' : ` (${[status, plan.owner, plan.checkpoint].filter(Boolean).join(', ')})`;
  const next = nextAction(plan);
  return item('plan', onIt('arm plan resume'), `${place}${state}${next ? `; next: ${next}` : ''}`);
}

function readPlans(ws: Workspace): { items: Item[]; findings: Finding[] } {
  const active = ifReadable(() => activePlan(ws));
  const files = new Set([...(active ? [active.file] : []), ...usualPlanFiles(ws.dirs.worktree, OWN_LAYOUTS)]);
  const { plans, findings } = loadPlans(ws, [...files]);
  const open = plans.filter((plan) => hasWorkLeft(plan) || plan.declared === 'blocked' || plan.declared === 'planning');
  return { items: open.map((plan) => planItem(plan, plan.file === active?.file)), findings };
}

/** Those with a serious caveat, then those with any, and among equals the latest first. */
function toReview(ws: Workspace, { store }: Tracker, most: number): Part {
  const weight = (caveats: Caveat[]): number => (caveats.some(isSerious) ? 2 : Math.min(caveats.length, 1));
  const done = issuesWhere(store, ({ status }) => status === 'done');
  const waiting = awaitingMerge(ws, done)
    .map((issue) => ({ issue, weight: weight(caveatsOf(issue)), at: issue.done_at ?? '' }))
    .sort((a, b) => b.weight - a.weight || Number(b.at > a.at) - Number(b.at < a.at));
  const items = waiting.slice(0, most).map(({ issue }) => {
    const caveats = readCaveats(ws, issue);
    const command = `arm show ${issue.id}${issue.delivered?.length ? ' --diff' : ''}`;
    return {
      ...issueItem('done', issue, command, ...inBrief(caveats).map(caveatText)),
      serious: caveats.some(isSerious),
    };
  });
  return { total: waiting.length, items };
}

/** Each kind gets a turn, so that a hundred blocked issues do not push one blocked plan off the page. */
function inTurns(kinds: Item[][], most: number): Part {
  const all = kinds.flatMap((items) => items.map((item, turn) => ({ item, turn }))).sort((a, b) => a.turn - b.turn);
  return { total: all.length, items: all.slice(0, most).map(({ item }) => item) };
}

/** Each part has its first `most` items. `findings` are the plans that cannot be read. */
export function readStatusPage(ws: Workspace, tracker: Tracker, runs: RunItems, most: number) {
  const blockedItem = (issue: Issue): Item => {
    const log = runs.logOf(issue.id);
    const details = [`blocked: ${issue.reason ?? 'no reason is given'}`, ...(log ? [`log: ${log}`] : [])];
    return issueItem('blocked', issue, `arm reopen ${issue.id} --reason ANSWER`, ...details);
  };
  const blocked = issuesWhere(tracker.store, ({ status }) => status === 'blocked').map(blockedItem);
  const specs = changedSpecs(ws, tracker.store).map(specItem);
  const conflicts = decisionConflicts(ws.dirs).map(({ file, message, command }): Item => {
    return { kind: 'conflicting-decisions', id: idFromFile(file), title: '', details: [message], command };
  });
  const plans = readPlans(ws);
  const items = [...plans.items, ...[...tracker.claims.values()].map((claim) => claimItem(tracker, claim))];
  const of = (...kinds: string[]): Item[][] => kinds.map((kind) => items.filter((item) => item.kind === kind));
  const ready = readyAmong(tracker, filteredWork(tracker));
  const first = inQueueOrder(tracker, ready, Math.min(most, READY_SHOWN));
  const page: StatusPage = {
    needs_you: inTurns(
      [
        runs.stuck,
        blocked,
        ...of('blocked-plan', 'unapproved-plan', 'ended-claim'),
        specs,
        conflicts,
        unshownItems(ws),
      ],
      most,
    ),
    to_review: toReview(ws, tracker, most),
    under_way: inTurns([runs.running, ...of('plan', 'claim')], most),
    ready: { total: ready.length, items: first.map((issue) => issueItem('ready', issue, `arm claim ${issue.id}`)) },
  };
  return { page, findings: plans.findings };
}
