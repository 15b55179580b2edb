import type { Env } from '../files/run-command.ts';
import { readInput, writeOutput } from '../files/stdio.ts';
import { handleHook, MAX_INPUT_BYTES } from './handle-hook.ts';

interface HookProcess {
  argv: string[];
  env: Env;
  exit(code: number): void;
}

/** The whole of a hook process. It always exits with 0: the answer is in what it prints. */
export async function runHook(eventName: string, host: HookProcess): Promise<void> {
  const output = await handleHook(eventName, readInput(MAX_INPUT_BYTES), host.argv.slice(2), host.env);
  if (output) writeOutput(1, `${output}\n`);
  // Left to wind down, Node first collects the garbage, which takes a quarter of the hook's own time.
  host.exit(0);
}
