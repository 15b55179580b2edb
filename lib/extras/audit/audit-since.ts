import { appendFileSync } from 'node:fs';
import { type Call, needed, type Result } from '../../cli/command.ts';
import { explain } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { findDirs } from '../../issues/store/dirs.ts';
import { auditBranch } from './audit-branch.ts';
import { auditText } from './branch-report.ts';
import { annotations, jobSummary } from './github-report.ts';

export const SINCE_FLAGS = {
  since: { value: 'REF', help: 'In place of a story: judge the commits since the merge base with REF, from git alone' },
  rerun: { help: "With --since: run the criteria again in temporary checkouts. This runs the branch's code" },
  strict: { help: 'With --since: fail on a serious caveat that the base does not allow' },
  accept: { value: 'ID', many: true, help: "With --since: let this issue's serious caveats pass, or `all`" },
} as const;

/** It opens no workspace: the checkout's store and settings are part of what is judged. */
export async function auditSince(call: Call<typeof SINCE_FLAGS>): Promise<Result> {
  const { flags, env } = call;
  const repo = { dir: findDirs(call.cwd).worktree, env };
  const inActions = env.GITHUB_ACTIONS === 'true';
  const audit = await auditBranch(repo, {
    since: needed(flags.since, '--since REF'),
    rerun: flags.rerun,
    strict: flags.strict,
    accept: flags.accept,
    signal: flags.rerun ? call.signal() : undefined,
    onProgress: (line) => call.say(oneLine(`running ${line}`)),
  });
  const warnings = [...audit.warnings];
  if (uncommitted(repo).length) warnings.push('uncommitted changes are not audited');
  try {
    if (inActions && env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, jobSummary(audit));
  } catch (error) {
    warnings.push(`the job summary was not written: ${explain(error).message}`);
  }
  return { json: audit, text: auditText(audit), annotations: annotations(audit), warnings, exit: audit.passed ? 0 : 1 };
}
