import { missingHooksFolder, whyCommitsFail } from '../git/commit-readiness.ts';
import { repoOf } from '../issues/store/workspace.ts';
import { SetupError } from './failures.ts';
import type { RunContext } from './run-context.ts';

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
