// Runs a project's commands, for `done`, plans, runs, `discover` and the audit alike.

import { clip, count, some } from '../files/format.ts';
import { type RunOptions, type RunResult, runCommand, tail } from '../files/run-command.ts';
import { keepOutput } from './results/output-log.ts';
import { readResults } from './results/read-results.ts';

export interface CheckOptions extends Pick<RunOptions, 'cwd' | 'env' | 'timeout' | 'signal' | 'onStart' | 'onOutput'> {
  /** Called before a command runs. */
  onCommand?: (command: string) => void;
  /** Runs each command with a signal of its own, for a caller that catches Ctrl-C only meanwhile. */
  interruptibly?: (run: (signal: AbortSignal) => Promise<RunResult>) => Promise<RunResult>;
  /** Gives the folder that keeps the whole output of a failure. */
  logFolder?: () => string;
  /** Gives the known failures, which are named after the others. */
  known?: () => string[];
}

export interface CommandResult {
  command: string;
  passed: boolean;
  /** `exit 1`, `timed out after 600s` */
  ending: string;
  /** The tail of a failure. */
  output: string;
  /** The failing tests, each by its file and full name: `test/cart.test.js > cart > totals`. */
  failing?: string[];
  firstError?: string;
  /** Why `failing` may not be all that is wrong. */
  unknown?: string;
  /** The file with the whole output. */
  log?: string;
  /** The other claims that have changed files in this checkout. */
  otherWork?: string[];
  /** For a check that passed only because of the known failures: those tests. */
  alreadyFailing?: string[];
  /** For a check that failed: why the known failures did not excuse it, or how they could. */
  advice?: string;
}

/** Runs one command line in the user's shell and environment, and gives all that it printed. */
export function runCheck(command: string, options: CheckOptions): Promise<RunResult> {
  const { cwd, env, timeout, onStart, onOutput } = options;
  options.onCommand?.(command);
  const start = (signal: AbortSignal | undefined): Promise<RunResult> =>
    runCommand(command, { cwd, env, timeout, signal, onStart, onOutput, tied: true });
  return options.interruptibly?.(start) ?? start(options.signal);
}

function readFailure(command: string, run: RunResult, { cwd, logFolder, known }: CheckOptions): Partial<CommandResult> {
  const { failing, firstError, unknown } = readResults({ ...run, command, known: known?.() }, cwd);
  const log = logFolder && run.output.trim() ? keepOutput(logFolder(), cwd, command, run.output) : undefined;
  return { output: tail(run.output), failing, firstError, unknown: some(unknown, 3) || undefined, log };
}

/** Runs every command, also after one has failed. Only an interruption ends it early. */
export async function runEach(commands: string[], options: CheckOptions): Promise<CommandResult[]> {
  const results: CommandResult[] = [];
  for (const command of commands) {
    const run = await runCheck(command, options);
    const failure = run.ok ? {} : readFailure(command, run, options);
    results.push({ command, passed: run.ok, ending: run.ending, output: '', ...failure });
    if (options.signal?.aborted || run.ending === 'interrupted') break;
  }
  return results;
}

/**
 * Runs the commands, and once more if they passed while a formatter or a parallel edit changed the work. `changed` names
 * the files that differ since it was last asked. If some change again, no run has seen them as they are.
 */
export async function runUntilSettled(
  run: () => Promise<CommandResult[]>,
  changed: () => string[],
): Promise<CommandResult[]> {
  const first = await run();
  if (!changed().length || first.some(({ passed }) => !passed)) return first;
  const second = await run();
  const files = changed();
  if (!files.length || second.some(({ passed }) => !passed)) return second;
  const output = `Not verified: ${some(files, 10)}. Let whoever is editing finish. If a command writes such a file, have git ignore it, or write it elsewhere.`;
  return second.map(({ command }) => ({ command, passed: false, ending: 'the work changed during both runs', output }));
}

const MOST_NAMED = 10;

/** Leads with the failing tests and the first error. The end of the output follows if they do not explain it all. */
export function describeFailure(result: CommandResult): string {
  const { command, ending, output, failing = [], firstError, unknown, log, otherWork } = result;
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${clip(line, 200)}`);
  const more = failing.length > MOST_NAMED ? [`and ${failing.length - MOST_NAMED} more`] : [];
  const names = [`${count(failing.length, 'failing test')}:`, ...indented([...failing.slice(0, MOST_NAMED), ...more])];
  const error = firstError?.split('\n') ?? [];
  const showsError = error.length && (failing.length || !error.every((line) => output.includes(line)));
  const end = showsError ? ['The output ends:', ...indented(tail(output, 10).split('\n'))] : [output];
  const lines = [
    ...(failing.length ? names : []),
    ...(showsError ? ['First error:', ...indented(error)] : []),
    ...(failing.length && !unknown ? [] : end),
    log && `Whole output: ${log}`,
    otherWork && `A possible cause: another claim has changed files in this checkout: ${some(otherWork)}.`,
    result.advice,
  ].filter(Boolean);
  return [`\`${command}\` failed (${ending})${lines.length ? ':' : ''}`, ...lines].join('\n');
}
