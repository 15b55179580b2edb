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
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
    return controller.signal;
  },
};
