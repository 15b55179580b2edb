import type { AgentEvent, Answer } from '../guard/events.ts';
import type { HookHost } from '../setup/hook-host.ts';
import type { Payload } from './payload.ts';

/** All that differs between agent clients. */
export interface Client extends HookHost {
  /** Undefined for an event that needs no answer. */
  read(payload: Payload): AgentEvent | undefined;
  /** What to print. Nothing, when all is well. */
  write(answer: Answer, eventName: string): string;
}
