import {
  type Call,
  type Commands,
  command,
  needed,
  type Result,
  usage,
  WORKSTREAM_FLAG,
} from '../../../cli/command.ts';
import { bounded, LIMIT_FLAG, table } from '../../../cli/present.ts';
import { duration } from '../../../cli/values.ts';
import { interruptibly } from '../../../cli/world.ts';
import { clip, oneLine } from '../../../files/format.ts';
import { changeGoals, readGoals } from '../../../issues/actions/goals.ts';
import { inWorkstream } from '../../../issues/actions/workstreams.ts';
import { discover } from '../go/discover.ts';
import { countProbes, countWorkLeft } from '../go/loop.ts';
import { readGo } from '../go/state.ts';
import { fileCauses, triage } from '../go/triage.ts';
import { judgeCycles } from '../go/verdict.ts';
import { workerEnv } from '../run-agent.ts';

const FLAGS = {
  apply: { help: 'File an issue for each cause that has none' },
  timeout: { value: 'TIME', help: 'The limit for each command; `verify_timeout` by default' },
  ...WORKSTREAM_FLAG,
  ...LIMIT_FLAG,
} as const;

async function survey(call: Call<typeof FLAGS>, probe?: string) {
  const { flags } = call;
  const ws = { ...call.ws(), env: workerEnv(call.ws()) };
  const timeout = duration(flags.timeout, '--timeout');
  const onCommand = (line: string): void => call.say(`$ ${line}`);
  const found = await interruptibly((signal) => discover(ws, { probe, signal, timeout, onCommand }));
  const causes = triage(ws, found, flags.workstream);
  const created = flags.apply ? await interruptibly((signal) => fileCauses(ws, causes, signal)) : [];
  const closing = flags.apply
    ? `Filed: ${created.join(', ') || 'nothing new'}.`
    : causes.length
      ? 'Add --apply to file issues.'
      : 'Nothing found.';
  return { found, causes, created, closing };
}

const goalsResult = (goals: string[]): Result => ({
  json: { goals },
  text: goals.map((goal) => `- ${goal}`).join('\n') || 'There are no goals.',
});

export const commands: Commands = {
  discover: command({
    summary: 'Find failing tests, type and lint errors, marked comments and GitHub bugs',
    flags: {
      ...FLAGS,
      probe: { value: 'NAME', help: 'Run only this command, such as test, types or lint' },
      file: { value: 'PATH', help: 'Fail if a problem is in this file or in no file; for `run:` criteria' },
    },
    example: 'arm discover --apply',
    async run(call) {
      const { probe, file, workstream, limit } = call.flags;
      const { found, created, closing } = await survey(call, probe);
      if (probe && !found.probes.length)
        usage(`There is no probe "${probe}" here`, 'Name one from the `discover` setting, or a detected one.');
      const placed = found.problems.map((problem) => ({ problem, scope: problem.file ? [problem.file] : [] }));
      const problems = inWorkstream(call.ws().dirs, workstream, placed)
        .map(({ problem }) => problem)
        .filter((each) => !file || (each.file ?? file) === file);
      const { shown, rest } = bounded(problems, limit);
      const rows = table(shown.map((each) => [each.kind, each.file ?? each.source, clip(oneLine(each.message), 120)]));
      return {
        json: { problems: shown, total: problems.length, created, skipped: found.skipped },
        text: [...rows, ...(file ? [] : [closing])].join('\n'),
        warnings: [...rest, ...found.skipped],
        exit: file && (problems.length || found.skipped.length) ? 1 : 0,
      };
    },
  }),

  triage: command({
    summary: 'Rank what `discover` finds, grouped by cause',
    flags: FLAGS,
    example: 'arm triage --apply',
    async run(call) {
      const { found, causes, created, closing } = await survey(call);
      const { shown, rest } = bounded(causes, call.flags.limit);
      const issues = shown.map(({ fallback: _, ...cause }) => cause);
      const text = [
        ...table(shown.map(({ id, kind, priority = '', title }) => [id, kind, priority, title])),
        closing,
      ].join('\n');
      return { json: { issues, total: causes.length, created }, text, warnings: [...rest, ...found.skipped] };
    },
  }),

  judge: command({
    summary: 'Give the verdict on the last `arm go`, or with none, on what is measured now',
    flags: {},
    example: 'arm judge',
    async run(call) {
      const ws = call.ws();
      let cycles = readGo(ws.dirs)?.history ?? [];
      if (!cycles.length) {
        const found = await interruptibly((signal) => discover(ws, { signal }));
        const now = { ...countWorkLeft(ws, triage(ws, found)), ...countProbes(found) };
        // Problems that have no issue yet are work that a cycle could start.
        cycles = [{ ...now, before: now.problems, merged: 0, started: now.remaining ? 0 : now.problems }];
      }
      const { verdict, reason } = judgeCycles(cycles);
      return { json: { verdict, reason, cycles }, text: `${verdict}: ${reason}` };
    },
  }),

  goals: command({
    summary: "List the goals, which every worker's brief carries",
    flags: {},
    example: 'arm goals',
    run: ({ ws }) => goalsResult(readGoals(ws().dirs)),
  }),
  'goals set': command({
    summary: 'Replace the goals with one, of at most 500 characters',
    args: 'TEXT...',
    flags: {},
    example: 'arm goals set "Get the tests to pass"',
    run: ({ ws, args }) => goalsResult(changeGoals(ws(), needed(args.join(' '), 'TEXT'), true)),
  }),
  'goals add': command({
    summary: 'Add a goal',
    args: 'TEXT...',
    flags: {},
    example: 'arm goals add "Keep the public API as it is"',
    run: ({ ws, args }) => goalsResult(changeGoals(ws(), needed(args.join(' '), 'TEXT'), false)),
  }),
  'goals clear': command({
    summary: 'Remove every goal',
    flags: {},
    example: 'arm goals clear',
    run: ({ ws }) => goalsResult(changeGoals(ws(), undefined, true)),
  }),
};
