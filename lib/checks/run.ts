// Runs a project's commands, for `done`, plans, runs, `discover` and the audit alike.

import { some } from '../files/format.ts';
import { type RunOptions, type RunResult, runCommand, tail } from '../files/run-command.ts';

export interface CheckOptions extends Pick<RunOptions, 'cwd' | 'env' | 'timeout' | 'signal' | 'onStart' | 'onOutput'> {
  /** Called before a command runs. */
  onCommand?: (command: string) => void;
  /** Runs each command with a signal of its own, for a caller that catches Ctrl-C only meanwhile. */
  interruptibly?: (run: (signal: AbortSignal) => Promise<RunResult>) => Promise<RunResult>;
}

export interface CommandResult {
  command: string;
  passed: boolean;
  /** `exit 1`, `timed out after 600s` */
  ending: string;
  /** The tail of a failure. */
  output: string;
}

/** Runs one command line in the user's shell and environment, and gives all that it printed. */
export function runCheck(command: string, options: CheckOptions): Promise<RunResult> {
  const { cwd, env, timeout, onStart, onOutput } = options;
  options.onCommand?.(command);
  const start = (signal: AbortSignal | undefined): Promise<RunResult> =>
    runCommand(command, { cwd, env, timeout, signal, onStart, onOutput });
  return options.interruptibly?.(start) ?? start(options.signal);
}

/** Runs every command, also after one has failed. Only an interruption ends it early. */
export async function runEach(commands: string[], options: CheckOptions): Promise<CommandResult[]> {
  const results: CommandResult[] = [];
  for (const command of commands) {
    const run = await runCheck(command, options);
    results.push({ command, passed: run.ok, ending: run.ending, output: run.ok ? '' : tail(run.output) });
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
  const output = `Not verified: ${some(files, 10)}. Let whoever is editing finish. If a command writes such a file, have git ignore it.`;
  return second.map(({ command }) => ({ command, passed: false, ending: 'the work changed during both runs', output }));
}

export function describeFailure({ command, ending, output }: CommandResult): string {
  return `\`${command}\` failed (${ending})${output && `:\n${output}`}`;
}
