import { join } from 'node:path';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';

/** Every hook that Armature registers holds this. */
export const HOOK_MARK = 'arm-hook-';

export type { ClientFacts as HookHost, HookEntry } from '../issues/model/client-facts.ts';

/** Claude Code's settings for all of a person's projects. */
export function userSettingsFile(env: Env): string {
  return join(env.CLAUDE_CONFIG_DIR || join(env.HOME || load('node:os').homedir(), '.claude'), 'settings.json');
}
