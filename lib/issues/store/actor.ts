import { ArmError } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import { randomName } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { isRunning, markProcess, type ProcessMark } from '../../files/processes.ts';
import type { Env } from '../../files/run-command.ts';
import { getSetting, setSetting } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';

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
  /** Only labels log entries. */
  slot?: string;
}

const SESSION_VARIABLES = ['CLAUDE_CODE_SESSION_ID', 'CODEX_SESSION_ID', 'CODEX_THREAD_ID', 'GEMINI_SESSION_ID'];
const WORKER_SETTING = 'armature.worker';

/** A name that cannot break the shape of a log line. Undefined when nothing is left of it. */
export function cleanName(name: string | undefined): string | undefined {
  return oneLine((name ?? '').replace(/[\p{Cc}[\]]|:(?=\s|$)/gu, ' ')).slice(0, 120) || undefined;
}

export function workerIdentity(repo: Repo): string | undefined {
  return cleanName(getSetting(repo, WORKER_SETTING));
}

export function initWorker(repo: Repo, name?: string): string {
  const worker = cleanName(name) ?? workerIdentity(repo) ?? `worker-${randomName(6)}`;
  setSetting(repo, WORKER_SETTING, worker);
  if (workerIdentity(repo) === worker) return worker;
  const message = 'The identity is kept in git config, which cannot be written here';
  throw new ArmError('refused', message, 'Run `git init` first, or set ARM_WORKER.');
}

/** The names that this clone's person goes by, best first. */
export function personNames(repo: Repo): string[] {
  const names = [workerIdentity(repo), cleanName(getSetting(repo, 'user.name'))].filter((name) => name !== undefined);
  return names.length ? names : [cleanName(load('node:os').userInfo().username) ?? 'unknown'];
}

export function sessionActor(env: Env, session: string | undefined, agent?: string): Actor {
  return {
    worker: cleanName(env.ARM_WORKER) ?? cleanName(session) ?? '',
    session: cleanName(session),
    agent,
    pid: Number(env.CLAUDE_PID) || undefined,
    slot: cleanName(env.ARM_LOG_SLOT),
  };
}

export function resolveActor(repo: Repo, worker?: string): Actor {
  const { env } = repo;
  const actor = sessionActor(env, SESSION_VARIABLES.map((name) => env[name]).find(cleanName));
  const name = cleanName(worker) ?? cleanName(env.ARM_WORKER);
  return { ...actor, worker: name ?? (actor.worker || (personNames(repo)[0] ?? '')), named: name !== undefined };
}

export function displayName(who: { worker: string; agent?: string; elsewhere?: string }): string {
  if (who.elsewhere) return `${who.worker} in ${who.elsewhere}`;
  return who.agent ? `${who.worker}/${who.agent}` : who.worker;
}

/** A client that cannot be seen running is not recorded, or its claim would look abandoned from the start. */
export function clientOf(actor: Actor): ProcessMark | undefined {
  const mark = actor.pid ? markProcess(actor.pid) : undefined;
  return isRunning(mark) ? mark : undefined;
}
