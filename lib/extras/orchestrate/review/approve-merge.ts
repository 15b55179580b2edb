// Between the gate and the merge: a reviewer's verdict, and then the person's.

import { type Caveat, caveatText } from '../../../diff/caveat.ts';
import { clip, count, oneLine, some } from '../../../files/format.ts';
import { randomName } from '../../../files/hash.ts';
import { tail } from '../../../files/run-command.ts';
import { patchesOf } from '../../../git/patches.ts';
import { addLogEntry } from '../../../issues/actions/note.ts';
import { buildChange } from '../../../issues/actions/propose-change.ts';
import { renderBrief } from '../../../issues/actions/render-brief.ts';
import { taskBranch } from '../../../issues/actions/task-worktrees.ts';
import { inTransaction } from '../../../issues/actions/transaction.ts';
import { readTracker } from '../../../issues/claims/tracker.ts';
import { getIssue } from '../../../issues/model/issue-index.ts';
import { repoOf } from '../../../issues/store/workspace.ts';
import { closingProposal, type PassedWork } from '../assess.ts';
import { findOutage, SetupError } from '../failures.ts';
import { outlastingOutages } from '../pause.ts';
import { asWorker, type RunContext, updateJob } from '../run-context.ts';
import type { Job, Reviewer } from '../state.ts';
import { type Judgement, type ReviewAnswer, readAnswer } from './answer.ts';
import { boundDiff, criteriaToReview, type ReviewMaterial, reviewPrompt } from './prompt.ts';
import { runReviewer } from './run-reviewer.ts';

/** Why work that passed the gate is not merged: a reviewer `rejected` it, or the person `declined` it. */
export interface Objection {
  kind: 'rejected' | 'declined';
  reason: string;
}

interface ReviewRequest {
  reviewer: Reviewer;
  passed: PassedWork;
  material: ReviewMaterial;
}

type Verdict = Exclude<ReviewAnswer, { kind: 'unreadable' }>;

const REVIEWER_FIX = 'The work is kept, and `arm resume --review-command CMD` names another reviewer.';

/** The caveats that the issue would get if it were closed now. */
function caveatsAhead(context: RunContext, job: Job, { work }: PassedWork): Caveat[] {
  const ws = asWorker(context, job);
  const tracker = readTracker(ws);
  return buildChange(ws, tracker, closingProposal(ws, job, getIssue(tracker.store, job.id), work)).caveats();
}

function gatherMaterial(context: RunContext, job: Job, passed: PassedWork): ReviewMaterial {
  const { ws } = context;
  const tracker = readTracker(ws);
  return {
    brief: renderBrief(ws, tracker, job.id).text,
    criteria: criteriaToReview(getIssue(tracker.store, job.id)),
    caveats: caveatsAhead(context, job, passed),
    ...boundDiff(patchesOf(repoOf(ws, passed.work.dir), passed.commit)),
  };
}

function logVerdict(context: RunContext, job: Job, entry: string): void {
  const ws = asWorker(context, job);
  inTransaction(ws, ({ store }) => addLogEntry(ws, getIssue(store, job.id), entry));
}

function judgementLines(judgements: Judgement[], criteria: string[], longestReason: number): string[] {
  return judgements.map(({ number, passed, reason }) => {
    const criterion = `${passed ? 'Met' : 'Not met'}: "${clip(criteria[number - 1] ?? '', 120)}"`;
    return reason ? `${criterion}: ${clip(reason, longestReason)}` : criterion;
  });
}

function verdictEntry(verdict: Verdict, { criteria, cut }: ReviewMaterial): string {
  const unseen = cut.length ? [`The diff was cut: ${some(cut)}`] : [];
  const lines = judgementLines(verdict.judgements, criteria, 300);
  return [`review ${verdict.kind} the work`, ...lines, ...unseen].join('\n');
}

async function askReviewer(
  context: RunContext,
  job: Job,
  request: ReviewRequest,
  isSecondTry: boolean,
): Promise<ReviewAnswer> {
  const { material } = request;
  const code = randomName(8);
  const prompt = reviewPrompt(material, code, isSecondTry);
  const variables = { ARM_REVIEW_CODE: code, ARM_REVIEW_CRITERIA: `${material.criteria.length}` };
  const result = await runReviewer(context, job, { ...request, prompt, variables });
  const answer = readAnswer(result.said, code, material.criteria.length);
  // A script may well exit with 1 to reject.
  if (result.ok || answer.kind === 'rejected') return answer;
  const words = clip(oneLine(tail(result.output, 3)), 280);
  const failure = new SetupError(`the reviewer ended with ${result.ending}${words && `: ${words}`}`, REVIEWER_FIX);
  throw findOutage({ result, changed: false }) ?? failure;
}

/** A reviewer whose answer cannot be read gets one more try. Without a verdict the run pauses, and no worker is blamed. */
async function obtainVerdict(context: RunContext, job: Job, request: ReviewRequest): Promise<Verdict> {
  const ask = (isSecondTry: boolean) =>
    outlastingOutages(context, job, () => askReviewer(context, job, request, isSecondTry));
  let answer = await ask(false);
  if (answer.kind === 'unreadable') answer = await ask(true);
  if (answer.kind !== 'unreadable') return answer;
  logVerdict(context, job, `review gave no verdict: ${answer.problem}`);
  throw new SetupError(`the reviewer's answer could not be read: ${answer.problem}`, REVIEWER_FIX);
}

async function reviewersObjection(context: RunContext, job: Job, passed: PassedWork): Promise<Objection | undefined> {
  if (!job.review) return undefined;
  const material = gatherMaterial(context, job, passed);
  context.report(job.id, 'reviewing');
  const verdict = await obtainVerdict(context, job, { reviewer: job.review, passed, material });
  logVerdict(context, job, verdictEntry(verdict, material));
  if (verdict.kind === 'approved') {
    context.report(job.id, `the review approved ${count(material.criteria.length, 'criterion', 'criteria')}`);
    return undefined;
  }
  const unmet = verdict.judgements.filter((judgement) => !judgement.passed);
  const reason = ['The review rejected the work.', ...judgementLines(unmet, material.criteria, 2000)].join('\n');
  return { kind: 'rejected', reason };
}

async function personsObjection(context: RunContext, job: Job, passed: PassedWork): Promise<Objection | undefined> {
  const { supervise, run } = context;
  const unanswered = new SetupError(`the merge of ${job.id} waits for your answer`, 'Use `arm resume --supervised`.');
  if (!supervise && job.awaitsPerson) throw unanswered;
  if (!supervise) return undefined;
  updateJob(context, job, { awaitsPerson: true });
  const { action } = await supervise({
    kind: 'merge',
    id: job.id,
    target: run.target,
    commit: passed.commit,
    files: Object.keys(passed.work.delivered),
    caveats: caveatsAhead(context, job, passed).map(caveatText),
  });
  if (action === 'stop') throw unanswered;
  updateJob(context, job, { awaitsPerson: undefined });
  if (action === 'continue') return undefined;
  return {
    kind: 'declined',
    reason: `The person declined the merge. The work is on the branch ${taskBranch(job.id)}.`,
  };
}

/** Undefined if the work may be merged. No approval is saved, so a resumed run asks again about what it finds. */
export async function objectionToMerge(
  context: RunContext,
  job: Job,
  passed: PassedWork,
): Promise<Objection | undefined> {
  return (await reviewersObjection(context, job, passed)) ?? personsObjection(context, job, passed);
}
