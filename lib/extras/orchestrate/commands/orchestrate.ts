import {
  type Call,
  type Commands,
  command,
  DRY_RUN_FLAG,
  exclusive,
  needed,
  type Result,
  usage,
  WORKSTREAM_FLAG,
  wholeNumber,
} from '../../../cli/command.ts';
import { choice, duration, names } from '../../../cli/values.ts';
import { ArmError } from '../../../files/errors.ts';
import { count, oneLine, shellWord } from '../../../files/format.ts';
import { load } from '../../../files/packages.ts';
import { OUT_OF_SIGHT_FIX } from '../../../files/processes.ts';
import { changeGoals } from '../../../issues/actions/goals.ts';
import { backlogAdvice } from '../../import/context-backlog.ts';
import { type GoResult, go } from '../go/loop.ts';
import { GO, readGo } from '../go/state.ts';
import { HARNESSES } from '../harnesses/harnesses.ts';
import { findOutOfSight, type OutOfSight } from '../out-of-sight.ts';
import { orchestrate, previewRun, requireResumable, resumableRun } from '../run.ts';
import { autoWorkers } from '../scheduling.ts';
import { costOf, isLive, type Reviewer, type RunOptions, readRuns, requestStop } from '../state.ts';
import { summaryResult } from './run-summary.ts';
import { watched } from './watch-run.ts';

const REVIEW_FLAGS = {
  review: { help: 'Before each merge, have a fresh agent that cannot edit judge every criterion' },
  'review-command': { value: 'COMMAND', help: 'The same, by a shell command that reads the request on standard input' },
} as const;

const AGENT_FLAGS = {
  harness: { value: 'NAME', help: `The client to start: ${Object.keys(HARNESSES).join(', ')}; claude by default` },
  model: { value: 'NAME', help: "The client's model" },
  command: { value: 'COMMAND', help: 'Any other agent: a shell command that reads the brief on standard input' },
  allow: { value: 'COMMAND', many: true, help: 'A command that workers may run, with any arguments' },
  timeout: { value: 'TIME', help: 'The limit for each attempt: 30 minutes by default' },
  retries: { value: 'N', help: 'Further attempts after a failure: 2 by default' },
  'max-cost': { value: 'DOLLARS', help: 'Start no new work once the clients report this much' },
  check: { value: 'COMMAND', help: 'In place of the `check` setting' },
  setup: { value: 'COMMAND', help: 'In place of the `setup` setting' },
  ...REVIEW_FLAGS,
  ...WORKSTREAM_FLAG,
} as const;

const MANNER_FLAGS = {
  autonomous: { help: 'Ask nothing, which is the default' },
  supervised: { help: 'Ask before each issue and each merge, and after each failure' },
  verbose: { help: "Show the agents' output" },
  'summary-only': { help: 'Show no milestones' },
} as const;

function workerCount(text: string, flag: string): number {
  return text === 'auto' ? autoWorkers(load('node:os').totalmem()) : wholeNumber(text, flag, 1, 1, 64);
}

/** `--review` alone means the workers' client and model. */
function reviewerOf(flags: Call<typeof REVIEW_FLAGS>['flags'], { harness, model }: Reviewer): Reviewer | undefined {
  const command = flags['review-command'];
  if (command !== undefined) return { command: needed(command, '--review-command COMMAND') };
  return flags.review ? { harness, model } : undefined;
}

function runOptions(flags: Call<typeof AGENT_FLAGS>['flags'], workers: number): RunOptions {
  exclusive(flags, 'harness', 'command');
  exclusive(flags, 'autonomous', 'supervised');
  const { model, check, setup, workstream } = flags;
  const maxCost = flags['max-cost'] === undefined ? undefined : Number(flags['max-cost']);
  if (maxCost !== undefined && !(maxCost > 0))
    usage(`--max-cost cannot be "${flags['max-cost']}"`, 'Give an amount in dollars, such as 5.');
  return {
    ids: [],
    allow: flags.allow,
    harness: choice(flags.harness, '--harness', Object.keys(HARNESSES)),
    command: flags.command === undefined ? undefined : needed(flags.command, '--command COMMAND'),
    review: reviewerOf(flags, flags),
    timeout: duration(flags.timeout, '--timeout') ?? 30 * 60_000,
    retries: wholeNumber(flags.retries, '--retries', 2, 0, 100),
    ...{ model, check, setup, workstream, maxCost, workers },
  };
}

const commandText = (words: string | string[]): string =>
  typeof words === 'string' ? words : words.map(shellWord).join(' ');

function previewResult(preview: ReturnType<typeof previewRun>): Result {
  const { target, from, workers, reviewer, setup, waves, stuck, uncited } = preview;
  const lines = [
    `Would merge into ${target}${from ? `, a new branch, since ${from} is protected` : ''}, with ${count(workers, 'worker')}.`,
    ...(setup ? [`Setup: ${setup}`] : []),
    ...(reviewer ? [`Reviewer: ${commandText(reviewer)}`] : []),
    ...waves.flatMap((wave, at) => [
      `Wave ${at + 1}:`,
      ...wave.flatMap(({ id, title, branch, agent, checks }) => [
        `  ${id} on ${branch}: ${oneLine(title)}`,
        `    agent: ${commandText(agent)}`,
        ...checks.map((check) => `    check: ${check}`),
      ]),
    ]),
    ...(stuck.length ? [`Stuck (see \`arm ready --explain\`): ${stuck.join(', ')}`] : []),
    ...(uncited.length ? [`Not started until they cite a source (see \`arm validate\`): ${uncited.join(', ')}`] : []),
  ];
  return { json: preview, text: lines.join('\n'), warnings: preview.warnings };
}

function goResult(result: GoResult): Result {
  const { verdict, reason, cycles, report } = result;
  const head =
    verdict === 'CONTINUE'
      ? `Out of cycles after ${cycles.length}`
      : `${verdict} after ${count(cycles.length, 'cycle')}`;
  return { json: result, text: `${head}: ${reason}.\nReport: ${report}`, exit: verdict === 'GOAL ACHIEVED' ? 0 : 1 };
}

function declareEnded(unseen: OutOfSight[]): Result {
  for (const each of unseen) each.declareEnded();
  const ended = unseen.map(({ name }) => name);
  const text = ended.length
    ? `Taken as ended: ${ended.join(', ')}.`
    : 'No run or lock has an owner that is out of sight.';
  return { json: { stopping: [], ended }, text };
}

export const commands: Commands = {
  orchestrate: command({
    summary: 'Run agents over the ready queue in worktrees, and merge what passes the gate',
    args: '[ID...]',
    flags: {
      issue: { value: 'ID', many: true, help: 'An issue, in place of an argument' },
      parent: { value: 'STORY', help: 'Only what is under this issue' },
      ...AGENT_FLAGS,
      into: { value: 'BRANCH', help: 'The branch to merge into; the current one by default' },
      sequential: { help: 'One worker at a time, which is the default' },
      parallel: { help: 'Several workers at once' },
      'max-workers': { value: 'N|auto', help: 'How many: 2 by default; auto is one for each 4 GB, from 1 to 8' },
      ...DRY_RUN_FLAG,
      ...MANNER_FLAGS,
    },
    example: 'arm orchestrate --parent AUTH --parallel --max-cost 5',
    async run(call) {
      const { flags } = call;
      exclusive(flags, 'sequential', 'parallel');
      const most = workerCount(flags['max-workers'] ?? '2', '--max-workers');
      const workers = flags.parallel || (flags['max-workers'] && !flags.sequential) ? most : 1;
      const options = {
        ...runOptions(flags, workers),
        ids: names([...call.args, ...flags.issue]),
        parent: flags.parent,
        into: flags.into,
      };
      const advice = backlogAdvice(call.ws().dirs, call.cwd);
      if (advice) call.say(advice);
      if (flags['dry-run']) return previewResult(previewRun(call.ws(), options, { harnesses: HARNESSES }));
      return watched(call, flags, (around) => orchestrate(call.ws(), options, around).then(summaryResult));
    },
  }),

  go: command({
    summary: 'Repeat discover, triage, orchestrate and judge until nothing is left or nothing moves',
    args: '[GOAL]',
    flags: {
      cycles: { value: 'N', help: 'The most cycles, from 1 to 100: 10 by default' },
      'report-every': { value: 'N', help: 'Cycles between reports, from 1 to 50: 3 by default' },
      workers: { value: 'N|auto', help: 'How many workers: auto by default' },
      ...AGENT_FLAGS,
      ...MANNER_FLAGS,
    },
    example: 'arm go "Get the tests to pass" --cycles 5',
    async run(call) {
      const { flags, args } = call;
      const options = {
        goal: args[0]?.trim() || undefined,
        cycles: wholeNumber(flags.cycles, '--cycles', 10, 1, 100),
        reportEvery: wholeNumber(flags['report-every'], '--report-every', 3, 1, 50),
        run: runOptions(flags, workerCount(flags.workers ?? 'auto', '--workers')),
      };
      if (options.goal) changeGoals(call.ws(), options.goal, false);
      return watched(call, flags, (around) => go(call.ws(), options, around).then(goResult));
    },
  }),

  stop: command({
    summary: 'Let every run end after its current step',
    flags: { ended: { help: 'Take the runs and locks whose process cannot be seen from here as ended' } },
    example: 'arm stop',
    run({ ws, flags }) {
      const { dirs } = ws();
      const unseen = findOutOfSight(dirs);
      if (flags.ended) return declareEnded(unseen);
      const going = readGo(dirs);
      const stopping = [
        ...(going && isLive(going) ? [GO] : []),
        ...readRuns(dirs)
          .filter(isLive)
          .map(({ id }) => id),
      ];
      for (const id of stopping) requestStop(dirs, id);
      const outcome = stopping.length
        ? 'Stopping after the current step. `arm resume` goes on from there.'
        : 'Nothing is running.';
      const doubts = unseen.map(({ name, owner }) => `The owner of ${name} is ${owner}. ${OUT_OF_SIGHT_FIX}`);
      return { json: { stopping }, text: [outcome, ...doubts].join('\n') };
    },
  }),

  resume: command({
    summary: 'Go on with a run that was stopped or killed',
    flags: { ...REVIEW_FLAGS, ...MANNER_FLAGS },
    example: 'arm resume',
    async run(call) {
      const ws = call.ws();
      const withReviewer = (saved: RunOptions): RunOptions => ({
        ...saved,
        review: reviewerOf(call.flags, saved) ?? saved.review,
      });
      requireResumable(ws);
      const going = readGo(ws.dirs);
      if (going && !isLive(going) && (!going.ended || going.verdict === 'STOPPED')) {
        const options = { ...going.options, run: withReviewer(going.options.run) };
        return watched(call, call.flags, (around) => go(ws, options, around, going).then(goResult));
      }
      const run = resumableRun(ws);
      if (!run) throw new ArmError('not-found', 'There is no run to resume', 'Start one with `arm orchestrate`.');
      const { maxCost } = run.options;
      // A run that died keeps what was left of its budget; one that used it up gets the same again.
      const spent = run.ended ? 0 : costOf(run.jobs.filter(({ step }) => step === 'merged' || step === 'blocked'));
      const options = {
        ...withReviewer(run.options),
        into: run.jobs.length ? run.target : run.options.into,
        maxCost: maxCost && maxCost - spent,
      };
      return watched(call, call.flags, (around) => orchestrate(ws, options, around, true).then(summaryResult));
    },
  }),
};
