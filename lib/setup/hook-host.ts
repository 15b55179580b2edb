/** Every command that Armature registers holds this. */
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
  /** Where it looks for skills, and for those of the other guides that it knows. */
  guides: { skills: string; commands?: string; loop?: string; rules?: string };
  /** What the person must do before it runs the hooks. */
  trust?: string;
  /** From the main checkout: the settings of one person, and those that can be committed. */
  settings: { local: string; shared: string };
  /** By the client's name for the event. */
  hooks: Record<string, { entry: HookEntry; matcher?: string }>;
}
