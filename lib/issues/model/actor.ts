import { oneLine } from '../../files/format.ts';

/** Who is making a change. */
export interface Actor {
  worker: string;
  /** The name was chosen on purpose, so the actor is that worker and not the session around it. */
  named?: boolean;
  session?: string;
  /** A subagent of the session. */
  agent?: string;
  /** The agent client's process. */
  pid?: number;
  /** The issue that an orchestrator started it for, whatever name it goes by. */
  assigned?: string;
  /** Only labels log entries. */
  slot?: string;
}

/** A name that cannot break the shape of a log line. Undefined when nothing is left of it. */
export function cleanName(name: string | undefined): string | undefined {
  return oneLine((name ?? '').replace(/[\p{Cc}[\]]|:(?=\s|$)/gu, ' ')).slice(0, 120) || undefined;
}

export function displayName(who: { worker: string; agent?: string }): string {
  return who.agent ? `${who.worker}/${who.agent}` : who.worker;
}
