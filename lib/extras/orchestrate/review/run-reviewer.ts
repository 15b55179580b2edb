import { join } from 'node:path';
import { ArmError } from '../../../files/errors.ts';
import { some } from '../../../files/format.ts';
import { isOnPath } from '../../../files/paths.ts';
import type { Env, RunResult } from '../../../files/run-command.ts';
import { remove } from '../../../files/write.ts';
import { changedPaths, contentsAt, DELETED, hashFiles } from '../../../git/changes.ts';
import { resetTo, restoreFiles } from '../../../git/index-file.ts';
import { scratchCheckout } from '../../../git/scratch-checkout.ts';
import { repoOf } from '../../../issues/store/workspace.ts';
import { makeWorktreesFolder } from '../../../issues/store/worktrees-folder.ts';
import type { PassedWork } from '../assess.ts';
import { followAgent } from '../follow-agent.ts';
import { type Harness, jobProcessOptions, type RunContext, updateJob } from '../run-context.ts';
import type { Job, Reviewer } from '../state.ts';

export function reviewerCommand(harnesses: Record<string, Harness>, reviewer: Reviewer): string | string[] {
  return reviewer.command ?? harnesses[reviewer.harness ?? 'claude']?.reviewCommand(reviewer.model) ?? [];
}

export function requireReviewer({ ws, harnesses, run }: RunContext): void {
  const command = run.options.review && reviewerCommand(harnesses, run.options.review);
  if (!Array.isArray(command) || isOnPath(command[0] ?? '', ws.env)) return;
  throw new ArmError(
    'not-found',
    `The reviewer \`${command[0]}\` is not on the PATH`,
    'Install it, or name another with --review-command.',
  );
}

/** Where an issue's work is copied for its reviewer. No ID starts with a dot, so no worktree has this name. */
export const reviewFolder = ({ ws }: Pick<RunContext, 'ws'>, id: string): string =>
  join(makeWorktreesFolder(ws), `.review-${id}`);

/** A command can find its way to the real worktree. Its changes there are undone, and git keeps their text. */
function undoChanges(context: RunContext, job: Job, { work, commit }: PassedWork, changedBefore: string[]): void {
  const repo = repoOf(context.ws, work.dir);
  const changed = changedPaths(repo, commit).filter((path) => !changedBefore.includes(path));
  if (!changed.length) return;
  const blobs = hashFiles(repo, changed, true);
  const committed = contentsAt(repo, commit, changed);
  resetTo(repo, commit);
  for (const path of changed) if (committed[path] === DELETED) remove(join(work.dir, path));
  restoreFiles(
    repo,
    changed.filter((path) => committed[path] !== DELETED),
  );
  const files = some(
    changed.map((path) => `${path} (${blobs[path]?.slice(0, 10)})`),
    20,
  );
  context.report(undefined, `Changes to ${job.id} during its review were undone. \`git show\` has each text: ${files}`);
}

/** Lends a clone of the work and then throws it away, so that no edit or commit made there can be merged. */
async function inCopyOf<T>(
  context: RunContext,
  job: Job,
  passed: PassedWork,
  use: (dir: string) => Promise<T>,
): Promise<T> {
  const { work, commit } = passed;
  const repo = repoOf(context.ws, work.dir);
  const changedBefore = changedPaths(repo, commit);
  const dir = reviewFolder(context, job.id);
  // A killed run leaves its copy.
  remove(dir);
  try {
    scratchCheckout(repo, dir, commit, commit, []);
    return await use(dir);
  } finally {
    remove(dir);
    undoChanges(context, job, passed, changedBefore);
  }
}

/** Starts a fresh reviewer, and charges the job for it. `said` is its answer, without a client's wrapping. */
export async function runReviewer(
  context: RunContext,
  job: Job,
  { reviewer, passed, prompt, variables }: { reviewer: Reviewer; passed: PassedWork; prompt: string; variables: Env },
): Promise<RunResult & { said: string }> {
  const { ws, harnesses, run } = context;
  const command = reviewerCommand(harnesses, reviewer);
  const harness = harnesses[reviewer.harness ?? 'claude'];
  // Our hooks would brief the reviewer as a worker, and hold its stop for work that is not its own.
  const env = { ...ws.env, ...variables, ARM_DISABLE: '1', ARM_ISSUE: job.id, ARM_WORKER: `review-${job.worker}` };
  const result = await inCopyOf(context, job, passed, (dir) =>
    followAgent(
      context,
      job,
      { command, prompt, role: 'review', harness },
      {
        cwd: dir,
        env: { ...env, ...harness?.env?.(), PWD: dir },
        timeout: run.options.timeout,
        ...jobProcessOptions(context, job),
      },
    ),
  );
  const { cost = 0, tokens = 0, said } = harness?.report(result.stdout, result.usage) ?? {};
  updateJob(context, job, { cost: job.cost + cost, tokens: job.tokens + tokens, process: undefined });
  return { ...result, said: said || (reviewer.command === undefined ? '' : result.stdout) };
}
