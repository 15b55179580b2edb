import { join } from 'node:path';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';

/** Every hook that Armature registers holds this. */
export const HOOK_MARK = 'arm-hook-';

/** The entries in `hooks/`. */
export type HookEntry =
  'session-start' | 'user-prompt-submit' | 'pre-tool-use' | 'post-tool-use' | 'stop' | 'pre-compact';

/** Where an agent client keeps its hooks, and what it calls them. */
export interface HookHost {
  /** As `--client` takes it. */
  name: string;
  title: string;
  /** Its settings may hold comments. */
  comments?: boolean;
  /** Its settings take our allow rules and our status line. */
  extras?: boolean;
  /** Where it looks for skills, and for those of the other guides that it knows. */
  guides: { skills: string; commands?: string; loop?: string; rules?: string };
  /** What the person must do before it runs the hooks. */
  trust?: string;
  /** From the main checkout: the settings of one person, and those that can be committed. */
  settings: { local: string; shared: string };
  /** By the client's name for the event. */
  hooks: Record<string, { entry: HookEntry; matcher?: string }>;
}

/** Claude Code's settings for all of a person's projects. */
export function userSettingsFile(env: Env): string {
  return join(env.CLAUDE_CONFIG_DIR || join(env.HOME || load('node:os').homedir(), '.claude'), 'settings.json');
}
