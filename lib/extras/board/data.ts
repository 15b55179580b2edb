import { basename } from 'node:path';
import { type Part, readStatusPage } from '../../cli/status-page.ts';
import type { Caveat } from '../../diff/caveat.ts';
import { timestamp } from '../../files/format.ts';
import { splitList } from '../../files/frontmatter.ts';
import { progressOf, readCaveats } from '../../issues/actions/show.ts';
import { holderName } from '../../issues/claims/lease.ts';
import { readyQueue, remainingWork, unready } from '../../issues/claims/ready-queue.ts';
import { claimOn, readTracker } from '../../issues/claims/tracker.ts';
import { criticalPath } from '../../issues/model/graph.ts';
import { criterionText, type Issue, isFinished } from '../../issues/model/issue.ts';
import { findIssue, isContainer, unreadFiles } from '../../issues/model/issue-index.ts';
import { isDeferred } from '../../issues/model/triage.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { loadPlans, presentPlanFiles } from '../../plans/actions/active.ts';
import { nextAction } from '../../plans/model/plan.ts';
import { runItems } from '../orchestrate/status.ts';

export interface Card
  extends Pick<
    Issue,
    'id' | 'title' | 'type' | 'status' | 'priority' | 'parent' | 'blocked_by' | 'scope' | 'dod' | 'outcome' | 'file'
  > {
  labels: string[];
  /** Several people may share an issue. */
  assignees: string[];
  /** Its own `defer` date, while that is still to come. */
  deferred?: string;
  acceptance: string[];
  caveats: Caveat[];
  markdown: string;
  /** Its place in the ready queue, from 1. */
  rank?: number;
  why?: string[];
  holder?: string;
  progress?: { finished: number; total: number };
}

export interface BoardData {
  name: string;
  written: string;
  /** The page reloads itself, because `--watch` rewrites it. */
  live: boolean;
  needs_you: Part;
  to_review: Part;
  cards: Card[];
  critical: string[];
  plans: { title: string; status: string; next?: string; phases: { title: string; status: string }[] }[];
  unreadable: string[];
}

const MOST_AT_TOP = 8;

/** From the opening `---` to the closing one */
const FRONTMATTER = /^\s*---[\s\S]*?[\r\n]---[ \t]*(?:\r?\n|$)/;

export function boardData(ws: Workspace, live: boolean): BoardData {
  const { dirs } = ws;
  const tracker = readTracker(ws);
  const { store } = tracker;
  const work = remainingWork(tracker);
  const ranks = new Map(readyQueue(tracker, work).map((issue, at) => [issue, at + 1]));
  const reasons = new Map(
    unready(tracker, work).map(({ issue, obstacles }) => [
      issue,
      obstacles.filter(({ kind }) => kind !== 'claimed').map(({ message }) => message),
    ]),
  );
  const spelled = (id: string): string => findIssue(store, id)?.id ?? id;
  const cards = store.issues.map((issue): Card => {
    const { id, title, type, status, priority, parent, scope, dod, outcome, file } = issue;
    const claim = claimOn(tracker, issue);
    return {
      ...{ id, title, type, status, priority, scope, dod, outcome, file },
      parent: parent && spelled(parent),
      blocked_by: issue.blocked_by.map(spelled),
      labels: issue.labels ?? [],
      assignees: splitList(issue.assignee ?? ''),
      deferred: isDeferred(issue, tracker.now) && !isFinished(issue) ? issue.defer : undefined,
      acceptance: issue.acceptance.map(criterionText),
      caveats: readCaveats(ws, issue),
      markdown: (storeTextIfReadable(dirs, file) ?? '').replace(FRONTMATTER, '').trim(),
      rank: ranks.get(issue),
      why: reasons.get(issue),
      holder: claim && `${holderName(claim) || 'nobody'}${claim.live ? '' : ' (expired)'}`,
      progress: isContainer(store, issue) ? progressOf(store, issue) : undefined,
    };
  });
  const { plans, findings } = loadPlans(ws, presentPlanFiles(dirs.worktree));
  const { needs_you, to_review } = readStatusPage(ws, tracker, runItems(dirs), MOST_AT_TOP).page;
  return {
    name: basename(dirs.root),
    written: timestamp(ws.now()),
    live,
    needs_you,
    to_review,
    cards,
    critical: criticalPath(store).map(({ id }) => id),
    plans: plans
      .filter(({ phases }) => phases.length)
      .map((plan) => ({
        title: plan.title,
        status: plan.status,
        next: nextAction(plan),
        phases: plan.phases.map(({ title, status }) => ({ title, status })),
      })),
    unreadable: [...unreadFiles(store), ...findings].map(({ file, line, message }) => `${file}:${line}: ${message}`),
  };
}
