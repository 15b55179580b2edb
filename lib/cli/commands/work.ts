import { excusedLines } from '../../checks/excuse.ts';
import { hiddenFailureWarnings } from '../../checks/hidden-failure.ts';
import { describeFailure } from '../../checks/run.ts';
import { formatFinding } from '../../files/errors.ts';
import { formatDuration, timestamp } from '../../files/format.ts';
import { acceptFailures } from '../../issues/actions/accept-failures.ts';
import { claim, claimNext } from '../../issues/actions/claim.ts';
import { heartbeat } from '../../issues/actions/heartbeat.ts';
import { release } from '../../issues/actions/release.ts';
import { briefOf, CLAIM_BUDGET } from '../../issues/actions/render-brief.ts';
import { restore } from '../../issues/actions/restore.ts';
import { gateFindings, verify } from '../../issues/actions/verify.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { nothingToRun } from '../../issues/rules/nothing-to-run.ts';
import { type Commands, command, ISSUE_FLAG, needed, optionalIssue, usage } from '../command.ts';
import { eachIssue } from '../each-issue.ts';
import { FILTER_FLAGS, queueFilter } from '../filter-flags.ts';
import { namedOrHeld } from '../named-or-held.ts';
import { issueJson } from '../present.ts';
import { acceptanceResult } from '../present-acceptance.ts';
import { duration } from '../values.ts';
import { moved, OFFLINE_FLAG, TIMEOUT_FLAG, verifyOptions } from './transition.ts';

export const commands: Commands = {
  claim: command({
    summary: 'Take an issue, so that nobody else does',
    args: '[ID...]',
    flags: {
      ...ISSUE_FLAG,
      next: { help: 'Take the first issue of the ready queue, which the next four flags narrow' },
      ...FILTER_FLAGS,
      ttl: { value: 'TIME', help: 'How long the lease lasts without a sign of life: minutes, or 90s, 2h' },
      for: { value: 'WORKER', help: 'Claim on behalf of a worker or subagent' },
      take: { help: "Take over somebody's live claim; needs --reason" },
      reason: { value: 'TEXT', help: 'Why it is taken' },
      'with-earlier': { help: 'Count what changed on this branch before the claim as its work' },
      ...OFFLINE_FLAG,
    },
    example: 'arm claim --next',
    run(call) {
      const { flags } = call;
      const id = optionalIssue(call);
      if (flags.next === (id !== undefined))
        usage('Name one issue, or ask for the next', 'Run `arm claim ID` or `arm claim --next`.');
      if (!flags.next && (flags.label.length || flags.priority.length || flags.assignee !== undefined))
        usage('--label, --assignee and --priority go with --next', `To set them, run \`arm amend ${id}\`.`);
      const take = flags.take ? needed(flags.reason, '--reason TEXT') : undefined;
      const withEarlier = flags['with-earlier'];
      const options = { ttl: duration(flags.ttl, '--ttl'), for: flags.for, take, withEarlier, ...queueFilter(flags) };
      const ws = call.ws();
      const extra = call.ambiguous() && !flags.for ? ({ holder: { kind: 'undecided' } } as const) : undefined;
      return eachIssue(call, (named = id) => {
        const { issue, worker, expires, warnings } =
          named === undefined ? claimNext(ws, options, extra) : claim(ws, named, options, extra);
        const claimed = `Claimed ${issue.id} for ${readableName(worker)} (${formatDuration(expires - ws.now())} lease): ${issue.title}`;
        const brief = briefOf(ws, readTracker(ws), issue, { characters: CLAIM_BUDGET }).text;
        return {
          json: { ...issueJson(issue), expires: timestamp(expires), warnings, brief },
          text: `${claimed}\n\n${brief}`.trimEnd(),
          warnings: [...warnings, ...nothingToRun(issue, ws.config.check)],
        };
      });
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
    args: '[ID...]',
    flags: { ...ISSUE_FLAG, reason: { value: 'TEXT', help: 'Why, for the next worker' } },
    example: 'arm release AUTH-T2 --reason "Needs the new schema"',
    run(call) {
      const first = optionalIssue(call);
      return eachIssue(call, (id = first) => moved(call.ws(), release(call.ws(), id, call.flags.reason)));
    },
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
    args: '[ID]',
    flags: {
      ...ISSUE_FLAG,
      ...TIMEOUT_FLAG,
      'accept-failures': { help: 'Instead, run the check without the work, and list the tests that already fail' },
    },
    example: 'arm verify AUTH-T2',
    async run(call) {
      if (call.flags['accept-failures'])
        return acceptanceResult(await acceptFailures(call.ws(), optionalIssue(call), verifyOptions(call)));
      const id = namedOrHeld(call);
      const ws = call.ws();
      const result = await verify(ws, id, verifyOptions(call));
      const tracker = readTracker(ws);
      const issue = getIssue(tracker.store, id);
      const left =
        issue.status === 'in-progress'
          ? gateFindings(ws, tracker, issue).filter(({ rule }) => rule !== 'gate-verify')
          : [];
      const lines = result.results.map((each) => (each.passed ? `passed: ${each.command}` : describeFailure(each)));
      lines.push(...excusedLines(result.results));
      const rest = left.length ? ['Before it can be done:', ...left.map(formatFinding)] : [];
      const text = [...(lines.length ? lines : [`${issue.id} has no command to run.`]), ...rest].join('\n');
      const warnings = hiddenFailureWarnings(result.results.map(({ command }) => command));
      return { json: { ...result, left }, text, warnings, exit: result.passed ? 0 : 1 };
    },
  }),
};
