import { join } from 'node:path';
import { explain, findingsOf } from '../files/errors.ts';
import { clip, oneLine, some } from '../files/format.ts';
import { textOf } from '../files/text.ts';
import { contentsAt, DELETED } from '../git/changes.ts';
import { squashOnto } from '../git/commits.ts';
import { currentBranch } from '../git/refs.ts';
import { buildChange, type Proposal, withKeys } from '../issues/actions/propose-change.ts';
import { taskBranch } from '../issues/actions/task-worktrees.ts';
import { inTransaction } from '../issues/actions/transaction.ts';
import { describeFailure, verifyWork } from '../issues/actions/verify.ts';
import { readDetail } from '../issues/claims/lease-files.ts';
import { changeTime } from '../issues/evidence/change-times.ts';
import { readWork, type Work } from '../issues/evidence/read-work.ts';
import { commandsOf, type Issue, isVague } from '../issues/model/issue.ts';
import { getIssue } from '../issues/model/issue-index.ts';
import { judge } from '../issues/rules/judge.ts';
import { differs } from '../issues/rules/rule.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { asWorker, jobProcessOptions, type RunContext } from './run-context.ts';
import type { Job } from './state.ts';
import { pathsToCommit } from './submodule-work.ts';

export type PassedWork = { commit: string; work: Work };
export type Assessment = PassedWork | { failure: string; files: string[] };

/** The worker's last words if they say anything, else the facts. A note may be from any stage, so it is no outcome. */
function outcomeOf(job: Job, issue: Issue, work: Work): string {
  const said = [issue.outcome, job.said?.split(/\n\s*\n/)[0]].find((text) => text && !isVague(text));
  return clip(oneLine(said ?? `${issue.title}: changed ${some(Object.keys(work.delivered))}`), 400);
}

/** The change that closes the issue. It is judged before the merge, and made after it. */
export function closingProposal(ws: Workspace, job: Job, issue: Issue, work: Work): Proposal {
  return {
    ...withKeys(ws, issue, { status: 'done', outcome: outcomeOf(job, issue, work) }),
    permit: { landed: true },
    work,
  };
}

/** Asks the completion gate about the worktree as it is. If all is well, the work becomes one commit on its base. */
export async function assess(context: RunContext, job: Job, again = false): Promise<Assessment> {
  const ws = asWorker(context, job);
  const tracker = inTransaction(ws, (settled) => settled);
  const issue = getIssue(tracker.store, job.id);
  const before = readWork(ws, tracker, issue);
  const files = Object.keys(before.delivered);
  const fail = (lines: string[]): Assessment => ({ failure: lines.join('\n'), files });
  const objections = (work: Work, except?: string): string[] =>
    findingsOf(() => judge(buildChange(ws, tracker, closingProposal(ws, job, issue, work))))
      .filter(({ rule }) => rule !== except)
      .map(({ message, fix }) => `${message}. ${fix}`);

  const repo = repoOf(ws, before.dir);
  if (currentBranch(repo) !== taskBranch(job.id))
    return fail([`The worktree has left its branch. Run \`git switch ${taskBranch(job.id)}\`.`]);
  const marked = files.filter((file) =>
    [/^<{7} HEAD\r?$/m, /^>{7} [0-9a-f]{40}/m].every((marker) => marker.test(textOf(before.dir, file))),
  );
  const dropped = (job.commands ?? []).filter((command) => !commandsOf(issue).includes(command));
  const early = [
    ...(marked.length ? [`Conflict markers are left in ${some(marked, 20)}.`] : []),
    ...objections(before, 'gate-verify'),
  ];
  early.push(
    ...dropped.map((command) => `The criterion \`${command}\` was removed. Put it back, or mark the issue blocked.`),
  );
  const { dirtyAtClaim } = readDetail(ws.dirs, job.id);
  if (files.every((file) => dirtyAtClaim?.[file] === before.delivered[file]))
    early.unshift('Nothing in the scope was changed.');
  if (early.length) return fail(early);
  const { results, work } = await verifyWork(ws, tracker, issue, before, jobProcessOptions(context, job));
  const failures = results.filter(({ passed }) => !passed).map(describeFailure);
  const late = failures.length || work === before ? failures : objections(work);
  if (late.length) return fail(late);
  try {
    const message = `feat(${issue.id}): ${oneLine(issue.title)}\n\n${outcomeOf(job, issue, work)}`;
    const paths = pathsToCommit(repo, Object.keys(work.delivered));
    const began = Date.now();
    const commit = await squashOnto(repo, work.base ?? 'HEAD', paths, message, {
      ...jobProcessOptions(context, job),
      timeout: ws.config.verify_timeout,
    });
    // A hook that formats has changed what was verified, so the gate is asked about what it left.
    const committed = paths.filter((path) => path in work.delivered);
    const touched = committed.some(
      (path) => work.delivered[path] !== DELETED && changeTime(join(work.dir, path)) >= began - 10,
    );
    const verified = Object.fromEntries(committed.map((path) => [path, work.delivered[path]]));
    if (!touched || !differs({ ...contentsAt(repo, commit, committed) }, verified)) return { work, commit };
    return again ? fail(['A git hook changes the files at every commit.']) : assess(context, job, true);
  } catch (error) {
    return fail([explain(error).message]);
  }
}
