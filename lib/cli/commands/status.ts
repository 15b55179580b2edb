import { readTracker } from '../../issues/claims/tracker.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { type Commands, command, exclusive, type Result, wholeNumber } from '../command.ts';
import { brokenWarnings } from '../present.ts';
import { readStatusPage } from '../status-page.ts';
import { MOST_ITEMS, pageText, screenText } from '../status-text.ts';

const UNTRACK_STATUS_PAGE =
  'The page is committed, so branches can conflict in it. Run `git rm --cached .armature/status.md`, and commit.';

/** It loads the orchestrator, which `--line` has no time for. */
async function wholeStatus(ws: Workspace, write: boolean, limit: string | undefined): Promise<Result> {
  const { isStatusPageCommitted } = await import('../../extras/orchestrate/commit-store.ts');
  const { readStatus, runItems, statusFooter, writeStatusPage } = await import('../../extras/orchestrate/status.ts');
  const most = wholeNumber(limit, '--limit', MOST_ITEMS) || Number.POSITIVE_INFINITY;
  if (write) writeStatusPage(ws);
  const tracker = readTracker(ws);
  const { page, findings } = readStatusPage(ws, tracker, runItems(ws.dirs), most);
  const advice = write && isStatusPageCommitted(ws) ? [UNTRACK_STATUS_PAGE] : [];
  const footer = [...statusFooter(ws.dirs, tracker.store), ...advice];
  return {
    json: () => ({ ...readStatus(ws, tracker), ...page }),
    text: limit === undefined ? screenText(page, footer) : pageText(page, footer),
    warnings: [
      ...brokenWarnings(tracker.store),
      ...findings.map(({ file, line, message }) => `${file}:${line}: ${message}`),
    ],
  };
}

export const commands: Commands = {
  status: command({
    summary: 'Show what needs you, what is to review, what is under way and what is ready',
    flags: {
      write: { help: 'Also keep it in .armature/status.md' },
      limit: { value: 'N', help: 'The most items of each part, uncut; 0 for all. By default, what fits one screen' },
      line: { help: "Only the held issue and the plan's phase, for a client's status line" },
    },
    example: 'arm status --write',
    async run(call) {
      exclusive(call.flags, 'line', 'write');
      exclusive(call.flags, 'line', 'limit');
      if (call.flags.line) return (await import('../status-line.ts')).statusLine(call);
      return wholeStatus(call.ws(), call.flags.write, call.flags.limit);
    },
  }),
};
