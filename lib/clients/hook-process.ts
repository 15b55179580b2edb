import { readInput, writeOutput } from '../files/stdio.ts';
import { handleHook, MAX_INPUT_BYTES } from './handle-hook.ts';

/** The whole of a hook process. It always exits with 0: the answer is in what it prints. */
export async function runHook(eventName: string): Promise<void> {
  const output = await handleHook(eventName, readInput(MAX_INPUT_BYTES), process.argv.slice(2), process.env);
  if (output) writeOutput(1, `${output}\n`);
}
