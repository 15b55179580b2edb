import type { Env } from '../files/run-command.ts';
import { readInput, writeOutput } from '../files/stdio.ts';
import { handleHook, MAX_INPUT_BYTES } from './handle-hook.ts';

/** The whole of a hook process. It always exits with 0: the answer is in what it prints. */
export async function runHook(eventName: string, { argv, env }: { argv: string[]; env: Env }): Promise<void> {
  const output = await handleHook(eventName, readInput(MAX_INPUT_BYTES), argv.slice(2), env);
  if (output) writeOutput(1, `${output}\n`);
}
