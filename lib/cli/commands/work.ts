import { formatFinding } from '../../files/errors.ts';
import { formatDuration, some, timestamp } from '../../files/format.ts';
import { claim, claimNext } from '../../issues/actions/claim.ts';
import { contractAdditions } from '../../issues/actions/contract-additions.ts';
import { heartbeat } from '../../issues/actions/heartbeat.ts';
import { release } from '../../issues/actions/release.ts';
import { restore } from '../../issues/actions/restore.ts';
import { readCaveats } from '../../issues/actions/show.ts';
import { syncIfPossible } from '../../issues/actions/sync.ts';
import { type TransitionOptions, transition } from '../../issues/actions/transition.ts';
import { describeFailure, gateFindings, type VerifyOptions, verify } from '../../issues/actions/verify.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { type Issue, STATUSES, type Status } from '../../issues/model/issue.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { nothingToRun } from '../../issues/rules/nothing-to-run.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import {
  type Call,
  type Commands,
  command,
  ISSUE_FLAG,
  issueOf,
  needed,
  optionalIssue,
  type Result,
  usage,
} from '../command.ts';
import { eachIssue } from '../each-issue.ts';
import { caveatLine, issueJson } from '../present.ts';
import { choice, duration } from '../values.ts';

const TIMEOUT_FLAG = { timeout: { value: 'TIME', help: 'The limit for each command, such as 90s' } } as const;
const OFFLINE_FLAG = {
  offline: { help: 'With a shared store: go ahead without the remote, for `arm sync` to settle' },
} as const;
const FORCE_FLAGS = {
  reason: { value: 'TEXT', help: 'Why; needed for blocked, cancelled and --force' },
  force: { help: 'Skip the rules; recorded as forced' },
} as const;

function verifyOptions(call: Pick<Call<typeof TIMEOUT_FLAG>, 'flags' | 'say' | 'signal'>): VerifyOptions {
  return {
    timeout: duration(call.flags.timeout, '--timeout'),
    signal: call.signal(),
    onCommand: (line) => call.say(`$ ${line}`),
  };
}

function moved(ws: Workspace, issue: Issue): Result {
  const unsent = issue.status === 'done' ? undefined : syncIfPossible(ws);
  const caveats = readCaveats(ws, issue);
  const additions = issue.status === 'done' ? contractAdditions(ws, issue) : [];
  const status = `${issue.id} is ${issue.status}${issue.forced ? ' (forced)' : ''}.`;
  return {
    json: issueJson({ ...issue, caveats }),
    warnings: unsent ? [unsent] : [],
    text: [status, ...caveats.map(caveatLine), ...additions].join('\n'),
  };
}

async function moveIssue(
  ws: Workspace,
  id: string,
  to: Status,
  options: TransitionOptions,
): Promise<Result & { text: string }> {
  const uncharged: string[] = [];
  const onUncharged: TransitionOptions['onUncharged'] = ({ byOthers, byChecks }) => {
    if (byOthers.length)
      uncharged.push(`Changed outside the holder's tool calls, and not part of ${id}: ${some(byOthers, 10)}`);
    if (byChecks.length) uncharged.push(`Written by its checks, and not part of ${id}: ${some(byChecks, 10)}`);
  };
  const result = moved(ws, await transition(ws, id, to, { ...options, onUncharged }));
  return { ...result, text: [result.text, ...uncharged].join('\n') };
}

export const commands: Commands = {
  claim: command({
    summary: 'Take an issue, so that nobody else does',
    args: '[ID]',
    flags: {
      ...ISSUE_FLAG,
      next: { help: 'Take the first issue of the ready queue' },
      parent: { value: 'ID', help: 'With --next: only from under this issue' },
      ttl: { value: 'TIME', help: 'How long the lease lasts without a sign of life: minutes, or 90s, 2h' },
      for: { value: 'WORKER', help: 'Claim on behalf of a worker or subagent' },
      take: { help: "Take over somebody's live claim; needs --reason" },
      reason: { value: 'TEXT', help: 'Why it is taken' },
      ...OFFLINE_FLAG,
    },
    example: 'arm claim --next',
    run(call) {
      const { flags } = call;
      const id = optionalIssue(call);
      if (flags.next === (id !== undefined))
        usage('Name one issue, or ask for the next', 'Run `arm claim ID` or `arm claim --next`.');
      const take = flags.take ? needed(flags.reason, '--reason TEXT') : undefined;
      const options = { ttl: duration(flags.ttl, '--ttl'), for: flags.for, take, parent: flags.parent };
      const ws = call.ws();
      const extra = call.ambiguous() && !flags.for ? ({ holder: { kind: 'undecided' } } as const) : undefined;
      const { issue, worker, expires, warnings } =
        id === undefined ? claimNext(ws, options, extra) : claim(ws, id, options, extra);
      const lines = [
        `Claimed ${issue.id} for ${readableName(worker)} (${formatDuration(expires - ws.now())} lease): ${issue.title}`,
        ...(issue.dod ? [`Done when: ${issue.dod}`] : []),
        ...(issue.scope.length ? [`Scope: ${some(issue.scope, 20)}`] : []),
      ];
      return {
        json: { ...issueJson(issue), expires: timestamp(expires), warnings },
        text: lines.join('\n'),
        warnings: [...warnings, ...nothingToRun(issue, ws.config.check)],
      };
    },
  }),

  heartbeat: command({
    summary: 'Renew your leases',
    args: '[ID]',
    flags: ISSUE_FLAG,
    example: 'arm heartbeat',
    run(call) {
      const renewed = heartbeat(call.ws(), optionalIssue(call));
      return { json: { renewed }, text: `Renewed ${renewed.join(', ')}.` };
    },
  }),

  release: command({
    summary: 'Hand an issue back to the queue',
    args: '[ID]',
    flags: { ...ISSUE_FLAG, reason: { value: 'TEXT', help: 'Why, for the next worker' } },
    example: 'arm release AUTH-T2 --reason "Needs the new schema"',
    run: (call) => moved(call.ws(), release(call.ws(), optionalIssue(call), call.flags.reason)),
  }),

  restore: command({
    summary: "Put your issue's last accepted text back, after a refused change or a move of git",
    args: '[ID]',
    flags: ISSUE_FLAG,
    example: 'arm restore AUTH-T2',
    run(call) {
      const restored = restore(call.ws(), optionalIssue(call));
      return { json: restored, text: `Restored ${restored.id}. The refused text is kept in ${restored.copy}.` };
    },
  }),

  verify: command({
    summary: "Run an issue's commands and the project's check, and keep a receipt",
    args: 'ID',
    flags: { ...ISSUE_FLAG, ...TIMEOUT_FLAG },
    example: 'arm verify AUTH-T2',
    async run(call) {
      const id = issueOf(call);
      const ws = call.ws();
      const result = await verify(ws, id, verifyOptions(call));
      const tracker = readTracker(ws);
      const issue = getIssue(tracker.store, id);
      const left =
        issue.status === 'in-progress'
          ? gateFindings(ws, tracker, issue).filter(({ rule }) => rule !== 'gate-verify')
          : [];
      const lines = result.results.map((each) => (each.passed ? `passed: ${each.command}` : describeFailure(each)));
      const rest = left.length ? ['Before it can be done:', ...left.map(formatFinding)] : [];
      const text = [...(lines.length ? lines : [`${issue.id} has no command to run.`]), ...rest].join('\n');
      return { json: { ...result, left }, text, exit: result.passed ? 0 : 1 };
    },
  }),

  transition: command({
    summary: 'Change the status of one issue or several; `--to done` runs the completion gate',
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
    async run(call) {
      const { outcome, reason, force } = call.flags;
      const first = issueOf(call);
      const bareStatus = STATUSES.find((status) => call.args.includes(status));
      const to = choice(needed(call.flags.to, `--to ${bareStatus ?? 'STATUS'}`), '--to', STATUSES);
      const options = { outcome, reason, force, ...verifyOptions(call) };
      const move = (id: string) => moveIssue(call.ws(), id, to, options);
      return call.args.length > 1 ? eachIssue(call, call.args, move) : move(first);
    },
  }),

  merged: command({
    summary: 'Mark a done issue merged, if its work has landed',
    args: 'ID',
    flags: { ...ISSUE_FLAG, into: { value: 'BRANCH', help: 'The branch that it landed on' }, ...FORCE_FLAGS },
    example: 'arm merged --issue AUTH-T2',
    async run(call) {
      const { into, reason, force } = call.flags;
      return moved(call.ws(), await transition(call.ws(), issueOf(call), 'merged', { into, reason, force }));
    },
  }),
};
