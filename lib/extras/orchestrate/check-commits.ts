import { missingHooksFolder, whyCommitsFail } from '../../git/commit-readiness.ts';
import type { CommitOptions } from '../../git/commit-trace.ts';
import { tryMessageHooks } from '../../git/message-hooks.ts';
import { workMessage } from '../../issues/model/commit-message.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { repoOf } from '../../issues/store/workspace.ts';
import { SetupError } from './failures.ts';
import { jobProcessOptions, type RunContext } from './run-context.ts';
import type { Job } from './state.ts';

/** Before any agent is paid for: could its work be committed, and would the project's hooks see it? */
export function checkCommits({ ws, report }: RunContext): void {
  const repo = repoOf(ws);
  const cause = whyCommitsFail(repo);
  if (cause)
    throw new SetupError(
      `Git cannot commit here, so no agent was started: ${cause}`,
      "Mend git's signing or identity settings, then run `arm resume`.",
    );
  const folder = missingHooksFolder(repo);
  if (folder)
    report(undefined, `Warning: no git hook will run, since core.hooksPath names ${folder}, which is not there.`);
}

export function commitOptions(context: RunContext, job: Job): CommitOptions {
  const { config, dirs } = context.ws;
  return { ...jobProcessOptions(context, job), timeout: config.verify_timeout, hooksFrom: dirs.worktree };
}

/** Before a job's agent is paid for: would the hooks take our message? They may read its branch, or need its setup. */
export function checkCommitMessage(context: RunContext, job: Job, dir: string): Promise<void> {
  const { ws } = context;
  const issue = getIssue(loadStore(ws.dirs), job.id);
  const message = workMessage(ws.config.commit_message, issue, issue.dod || issue.title);
  return tryMessageHooks(repoOf(ws, dir), message, commitOptions(context, job));
}
