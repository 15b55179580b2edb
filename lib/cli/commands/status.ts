import type { Workspace } from '../../issues/store/workspace.ts';
import { type Commands, command, exclusive, type Result } from '../command.ts';

const UNTRACK_STATUS_PAGE =
  'The page is committed, so branches can conflict in it. Run `git rm --cached .armature/status.md`, and commit.';

/** It loads the orchestrator, which `--line` has no time for. */
async function wholeStatus(ws: Workspace, write: boolean): Promise<Result> {
  const { isStatusPageCommitted } = await import('../../extras/orchestrate/commit-store.ts');
  const { readStatus, statusText, writeStatusPage } = await import('../../extras/orchestrate/status.ts');
  if (write) writeStatusPage(ws);
  const status = readStatus(ws);
  const advice = write && isStatusPageCommitted(ws) ? [UNTRACK_STATUS_PAGE] : [];
  return { json: status, text: [statusText(status), ...advice].join('\n\n') };
}

export const commands: Commands = {
  status: command({
    summary: 'Show the run, the workers, the goals and what is left',
    flags: {
      write: { help: 'Also keep it in .armature/status.md' },
      line: { help: "Only the held issue and the plan's phase, for a client's status line" },
    },
    example: 'arm status --write',
    async run(call) {
      exclusive(call.flags, 'line', 'write');
      if (call.flags.line) return (await import('../status-line.ts')).statusLine(call);
      return wholeStatus(call.ws(), call.flags.write);
    },
  }),
};
