import type { AgentEvent, Answer } from '../guard/events.ts';
import type { Payload } from './payload.ts';

/** The entries in `hooks/`. */
export type HookEntry =
  'session-start' | 'user-prompt-submit' | 'pre-tool-use' | 'post-tool-use' | 'stop' | 'pre-compact';

/** All that differs between agent clients. */
export interface Client {
  title: string;
  /** From the main checkout: the settings of one person, and those that can be committed. */
  settings: { local: string; shared: string };
  /** By the client's name for the event. */
  hooks: Record<string, { entry: HookEntry; matcher?: string }>;
  /** Undefined for an event that needs no answer. */
  read(payload: Payload): AgentEvent | undefined;
  /** What to print. Nothing, when all is well. */
  write(answer: Answer, eventName: string): string;
}
