import { some } from '../../files/format.ts';
import { promoteTree } from '../../issues/actions/open-drafts.ts';
import { renderBrief, renderDispatch } from '../../issues/actions/render-brief.ts';
import { rescope } from '../../issues/actions/rescope.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { type Commands, command, ISSUE_FLAG, issueOf, needed, type Result, wholeNumber } from '../command.ts';

function rescoped(ws: Workspace, from: string, to?: string): Result {
  const result = rescope(ws, from, to);
  const { changed, drafted, refused } = result;
  const lines = [
    changed.length || refused.length
      ? `Changed the scope of ${some(changed, 50) || 'no issue'}.`
      : `No unfinished issue has ${from} in its scope.`,
    ...(drafted.length ? [`Left with no scope, and drafts again: ${some(drafted, 50)}.`] : []),
    ...refused.map(({ id, reason }) => `${id} is unchanged: ${reason}`),
  ];
  return { json: result, text: lines.join('\n'), exit: refused.length ? 1 : 0 };
}

export const commands: Commands = {
  'dag-transition': command({
    summary: 'Open every draft of a tree, or say what stops it',
    args: 'ID',
    flags: ISSUE_FLAG,
    example: 'arm dag-transition --issue AUTH',
    run(call) {
      const result = promoteTree(call.ws(), issueOf(call));
      const warnings = result.waiting.map(
        (id) => `nothing here is ready while ${id} is a draft: run \`arm transition ${id} --to open\``,
      );
      return {
        json: result,
        text: result.promoted.length ? `Opened ${some(result.promoted, 50)}.` : 'The tree has no draft.',
        warnings,
      };
    },
  }),

  'scope-rename': command({
    summary: 'Follow a renamed file or folder in the scope of every unfinished issue',
    args: 'OLD NEW',
    flags: {},
    example: 'arm scope-rename src/login src/auth',
    run: ({ ws, args }) => rescoped(ws(), needed(args[0], 'OLD'), needed(args[1], 'NEW')),
  }),

  'scope-delete': command({
    summary: 'Take a deleted file or folder out of the scope of every unfinished issue',
    args: 'PATH',
    flags: {},
    example: 'arm scope-delete src/legacy.ts',
    run: ({ ws, args }) => rescoped(ws(), needed(args[0], 'PATH')),
  }),

  'render-context': command({
    summary: "Print a worker's brief: the contract and all that bears on it",
    args: 'ID',
    flags: {
      ...ISSUE_FLAG,
      budget: { value: 'TOKENS', help: 'At four characters a token: 4000 by default, 0 for no limit' },
      dispatch: { help: 'Wrap it as a complete prompt for a worker whose issue is claimed for it' },
      slot: { value: 'NAME', help: "With --dispatch: the label of the worker's log entries" },
    },
    example: 'arm render-context AUTH-T2 --dispatch --slot left',
    run(call) {
      const id = issueOf(call);
      const ws = call.ws();
      const tokens = wholeNumber(call.flags.budget, '--budget', 4000) || Number.POSITIVE_INFINITY;
      const tracker = readTracker(ws);
      const brief = call.flags.dispatch
        ? renderDispatch(ws, tracker, id, { tokens, slot: call.flags.slot })
        : renderBrief(ws, tracker, id, tokens);
      const unclaimed = 'claimed' in brief && !brief.claimed;
      return {
        json: brief,
        text: brief.text,
        warnings: unclaimed ? [`${id} is not claimed yet: run \`arm claim ${id} --for WORKER\``] : [],
      };
    },
  }),
};
