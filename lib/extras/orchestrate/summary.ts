import { existsSync } from 'node:fs';
import type { Caveat } from '../../diff/caveat.ts';
import { contractAdditions } from '../../issues/actions/contract-additions.ts';
import { readCaveats } from '../../issues/actions/show.ts';
import { unready } from '../../issues/claims/ready-queue.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { idKey } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { checksOf } from '../../issues/store/config.ts';
import { attemptLogs } from './attempt-log.ts';
import { questionIn } from './blocked-reason.ts';
import type { RunContext } from './run-context.ts';
import { selectedIssues } from './selected-issues.ts';
import { costOf, type Job } from './state.ts';

export interface RunSummary {
  target: string;
  issues: {
    id: string;
    status: Job['step'];
    attempts: number;
    commit?: string;
    /** What now works, as its issue records it. */
    outcome?: string;
    reason?: string;
    /** What its worker wants answered, if that is why it is blocked. */
    question?: string;
    worktree?: string;
    /** The prompt and output of each agent that this run started for it. */
    logs: string[];
    caveats: Caveat[];
    /** What its contract gained, and the contracts that were put back after its worker. */
    contract_changes: string[];
    /** The commands and other tool calls that the client did not let its worker make. */
    denied: string[];
  }[];
  retries: number;
  cost: number;
  tokens: number;
  /** The project's check on the last commit that was merged. */
  check: 'passed' | 'none' | 'not run';
  left: { id: string; reason: string }[];
  stopped?: string;
  /** All that it started, or was told by name to start, is merged. */
  ok: boolean;
}

/** In a checkout that has `moved`, the store does not say what is left. */
export function summarise({ ws, run }: RunContext, passedOver: Map<string, string>, moved: boolean): RunSummary {
  const { jobs, options, target, stopped } = run;
  const tracker = readTracker(ws);
  const selected = moved ? [] : selectedIssues(ws, tracker, options);
  const rest = selected.filter((issue) => !jobs.some(({ id }) => id === issue.id));
  const why = new Map(
    unready(tracker, rest).map(({ issue, obstacles: [first] }) => [
      issue.id,
      first?.kind === 'status' ? `${first.message}. ${first.fix}` : first?.message,
    ]),
  );
  const left = rest.map(({ id }) => ({
    id,
    reason: why.get(id) ?? passedOver.get(id) ?? `not started, since ${stopped}`,
  }));
  const named = new Set(options.ids.map(idKey));
  const merged = jobs.filter(({ step }) => step === 'merged');
  const caveatsFor = (id: string): Caveat[] => {
    const issue = findIssue(tracker.store, id);
    return issue ? readCaveats(ws, issue) : [];
  };
  const additionsTo = (id: string): string[] => {
    const issue = findIssue(tracker.store, id);
    return issue ? contractAdditions(ws, issue) : [];
  };
  const checkResult = merged.length ? 'passed' : 'not run';
  return {
    target,
    issues: jobs.map(({ id, step, attempts, commit, failure, dir, putBack = [], denied = [] }) => ({
      id,
      status: step,
      attempts,
      commit: step === 'merged' ? commit : undefined,
      outcome: step === 'merged' ? findIssue(tracker.store, id)?.outcome : undefined,
      reason: failure,
      question: step === 'blocked' ? questionIn(failure) : undefined,
      worktree: dir && existsSync(dir) ? dir : undefined,
      logs: attemptLogs(ws.dirs, id, run.id),
      caveats: caveatsFor(id),
      contract_changes: [...additionsTo(id), ...putBack],
      denied,
    })),
    retries: jobs.reduce((total, job) => total + Math.max(job.attempts - 1, 0), 0),
    cost: costOf(jobs),
    tokens: jobs.reduce((total, job) => total + job.tokens, 0),
    check: checksOf(ws.config).length ? checkResult : 'none',
    left,
    stopped,
    ok: !run.failed && merged.length === jobs.length && !left.some(({ id }) => named.has(idKey(id))),
  };
}
