import { inBrief } from '../../diff/caveat.ts';
import { some } from '../../files/format.ts';
import { contractAdditions } from '../../issues/actions/contract-additions.ts';
import { readCaveats } from '../../issues/actions/show.ts';
import { syncIfPossible } from '../../issues/actions/sync.ts';
import { type TransitionOptions, transition } from '../../issues/actions/transition.ts';
import type { VerifyOptions } from '../../issues/actions/verify.ts';
import { changesText, FORCED_LANDING, findLanding } from '../../issues/claims/landed-work.ts';
import { type Issue, STATUSES, type Status } from '../../issues/model/issue.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { type Call, type Commands, command, ISSUE_FLAG, issueOf, needed, type Result } from '../command.ts';
import { eachIssue } from '../each-issue.ts';
import { namedOrHeld } from '../named-or-held.ts';
import { caveatLine, issueJson } from '../present.ts';
import { passAgainLines } from '../present-acceptance.ts';
import { shownCheck } from '../show-check.ts';
import { choice, duration } from '../values.ts';

export const TIMEOUT_FLAG = { timeout: { value: 'TIME', help: 'The limit for each command, such as 90s' } } as const;
export const OFFLINE_FLAG = {
  offline: { help: 'With a shared store: go ahead without the remote, for `arm sync` to settle' },
} as const;
const FORCE_FLAGS = {
  reason: { value: 'TEXT', help: 'Why; needed for blocked, cancelled and --force' },
  force: { help: 'Skip the rules; recorded as forced' },
} as const;

/** What `transition` and each of its short forms take. */
const MOVE_FLAGS = { ...ISSUE_FLAG, ...FORCE_FLAGS, ...OFFLINE_FLAG } as const;

export function verifyOptions(call: Pick<Call<typeof TIMEOUT_FLAG>, 'flags' | 'say' | 'world'>): VerifyOptions {
  return {
    timeout: duration(call.flags.timeout, '--timeout'),
    ...shownCheck(call),
  };
}

export function moved(ws: Workspace, issue: Issue, into?: string): Result & { text: string } {
  const unsent = issue.status === 'done' ? undefined : syncIfPossible(ws);
  const caveats = readCaveats(ws, issue);
  const additions = issue.status === 'done' ? contractAdditions(ws, issue) : [];
  const status = `${issue.id} is ${issue.status}${issue.forced ? ' (forced)' : ''}.`;
  const landing =
    issue.status === 'merged' && issue.landed !== FORCED_LANDING ? findLanding(ws, issue, into) : undefined;
  const changes = landing && changesText(landing);
  return {
    json: { ...issueJson({ ...issue, caveats }), ...(changes && { landed_with_changes: landing.changed }) },
    warnings: unsent ? [unsent] : [],
    text: [changes ? `${status} It ${changes}` : status, ...inBrief(caveats).map(caveatLine), ...additions].join('\n'),
  };
}

async function moveIssue(
  ws: Workspace,
  id: string,
  to: Status,
  options: TransitionOptions,
): Promise<Result & { text: string }> {
  const remarks: string[] = [];
  const onUncharged: TransitionOptions['onUncharged'] = ({ byOthers, byChecks }) => {
    if (byOthers.length)
      remarks.push(`Changed outside the holder's tool calls, and not part of ${id}: ${some(byOthers, 10)}`);
    if (byChecks.length) remarks.push(`Written by its checks, and not part of ${id}: ${some(byChecks, 10)}`);
  };
  const onStillVerified = (): void =>
    void remarks.push('Its commands were not run again: nothing has changed since they passed.');
  const onPassAgain = (tests: string[]): void => void remarks.push(...passAgainLines(tests));
  const result = moved(
    ws,
    await transition(ws, id, to, { ...options, onUncharged, onStillVerified, onPassAgain }),
    options.into,
  );
  return { ...result, text: [result.text, ...remarks].join('\n') };
}

function moveIssues(
  call: Call<typeof FORCE_FLAGS>,
  first: string,
  to: Status,
  more: TransitionOptions = {},
): Promise<Result> {
  const { reason, force } = call.flags;
  return eachIssue(call, (id = first) => moveIssue(call.ws(), id, to, { reason, force, ...more }));
}

export const commands: Commands = {
  done: command({
    summary: 'Finish the issue that you hold, if it passes its checks',
    args: '[ID...]',
    flags: { outcome: { value: 'TEXT', help: 'What now works, and where' }, ...MOVE_FLAGS, ...TIMEOUT_FLAG },
    example: 'arm done --outcome "Idle logins expire after 30 minutes"',
    run: (call) => moveIssues(call, namedOrHeld(call), 'done', { outcome: call.flags.outcome, ...verifyOptions(call) }),
  }),

  block: command({
    summary: 'Set aside the issue that you hold, or another, and say what it needs',
    args: '[ID...]',
    flags: MOVE_FLAGS,
    example: 'arm block --reason "Needs the staging password"',
    run: (call) => moveIssues(call, namedOrHeld(call), 'blocked'),
  }),

  cancel: command({
    summary: 'Give an issue up, and say why',
    args: 'ID...',
    flags: MOVE_FLAGS,
    example: 'arm cancel AUTH-T2 --reason "The gateway does this now"',
    run: (call) => moveIssues(call, issueOf(call), 'cancelled'),
  }),

  reopen: command({
    summary: 'Put a blocked, finished or draft issue in the queue',
    args: 'ID...',
    flags: MOVE_FLAGS,
    example: 'arm reopen AUTH-T2',
    run: (call) => moveIssues(call, issueOf(call), 'open'),
  }),

  transition: command({
    summary: 'Give one issue or several any status; done, block, cancel and reopen are short for it',
    args: 'ID...',
    flags: {
      ...ISSUE_FLAG,
      to: { value: 'STATUS', help: STATUSES.join(', ') },
      outcome: { value: 'TEXT', help: 'What was delivered; needed for done' },
      ...FORCE_FLAGS,
      ...TIMEOUT_FLAG,
      ...OFFLINE_FLAG,
    },
    example: 'arm transition AUTH-T2 --to done --outcome "Idle logins expire after 30 minutes"',
    run(call) {
      const first = issueOf(call);
      const bareStatus = STATUSES.find((status) => call.args.includes(status));
      const to = choice(needed(call.flags.to, `--to ${bareStatus ?? 'STATUS'}`), '--to', STATUSES);
      return moveIssues(call, first, to, { outcome: call.flags.outcome, ...verifyOptions(call) });
    },
  }),

  merged: command({
    summary: 'Mark a done issue merged, if its work has landed',
    args: 'ID...',
    flags: { ...ISSUE_FLAG, into: { value: 'BRANCH', help: 'The branch that it landed on' }, ...FORCE_FLAGS },
    example: 'arm merged --issue AUTH-T2',
    run: (call) => moveIssues(call, issueOf(call), 'merged', { into: call.flags.into }),
  }),
};
