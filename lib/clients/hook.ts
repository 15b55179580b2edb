import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import type { Env } from '../files/shell.ts';
import { answer, failed } from '../guard/guard.ts';
import { findPlace } from '../issues/place.ts';
import { HOOK_MARK } from '../setup/hook-host.ts';
import { claude } from './claude.ts';
import { type Payload, textAt } from './payload.ts';

export const MAX_INPUT_BYTES = 32 * 1024 * 1024;

/** The client runs the hooks of every settings file, so the committed ones give way to a person's own. */
function givesWay(args: string[], cwd: string): boolean {
  if (!args.includes('--shared')) return false;
  const local = join(findPlace(cwd).root, claude.settings.local);
  return existsSync(local) && readFileSync(local, 'utf8').includes(HOOK_MARK);
}

function parsePayload(input: Uint8Array): Payload {
  if (input.length > MAX_INPUT_BYTES) {
    throw new ArmError(
      'refused',
      `the hook's input is over ${MAX_INPUT_BYTES / 1024 / 1024} MB`,
      'Make a smaller edit.',
    );
  }
  const payload: unknown = JSON.parse(input.toString().replace(/^\uFEFF/, ''));
  if (payload && typeof payload === 'object') return payload as Payload;
  throw new Error("the hook's input is not a JSON object");
}

/** Turns a client's input into the text to print. `eventName` serves when the input names none. */
export async function handleHook(eventName: string, input: Uint8Array, args: string[], env: Env): Promise<string> {
  if (env.ARM_DISABLE === '1') return '';
  const client = claude;
  try {
    const payload = parsePayload(input);
    const name = textAt(payload, 'hook_event_name') ?? eventName;
    const event = client.read({ ...payload, hook_event_name: name });
    if (!event || givesWay(args, event.cwd)) return '';
    return client.write(await answer(event, { env, now: Date.now }), name);
  } catch (error) {
    const editsStore = /"file_path"\s*:\s*"[^"]*\.armature[/\\]/.test(input.subarray(0, 65_536).toString());
    return client.write(failed(error, eventName === 'PreToolUse' && editsStore), eventName);
  }
}
