import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';
import { readInput, readOfferedInput, writeOutput } from '../files/stdio.ts';

/** What a command has of the process around it. Tests give it one of their own, and so need no process. */
export interface World {
  cwd(): string;
  env: Env;
  /** Standard input, up to a little more than `limit`. */
  readInput(limit: number): Buffer;
  /** Standard input if it comes at once, for a command that works without it too. */
  readOfferedInput(): Promise<string>;
  write(descriptor: 1 | 2, text: string): void;
  /** A prompt or a live display uses the terminal itself, and so asks this first. */
  isTerminal(descriptor: 0 | 1 | 2): boolean;
  terminalSize(): { columns: number; rows: number };
  /** Fires on Ctrl-C. Until it is asked for, a signal simply ends the process. */
  signal(): AbortSignal;
}

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Puts Ctrl-C off only until a running check has been ended. Before and after, it ends this process at once. */
export async function interruptibly<T>(run: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of ENDING_SIGNALS) process.on(name, abort);
  try {
    return await run(controller.signal);
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, abort);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
  }
}

export const THIS_PROCESS: World = {
  cwd: () => process.cwd(),
  env: process.env,
  readInput,
  readOfferedInput,
  write: writeOutput,
  isTerminal: (descriptor) => load('node:tty').isatty(descriptor),
  terminalSize: () => ({ columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 }),
  signal() {
    const controller = new AbortController();
    for (const name of ENDING_SIGNALS) process.on(name, () => controller.abort());
    return controller.signal;
  },
};
