import { ArmError, explain } from '../../files/errors.ts';
import { randomName } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { isRunning, markProcess, type ProcessMark } from '../../files/processes.ts';
import type { Env } from '../../files/run-command.ts';
import { getSetting, getSettings, setSetting } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { type Actor, cleanName } from '../model/actor.ts';
import { ALL_FACTS } from '../model/client-facts.ts';

const SESSION_VARIABLES = ALL_FACTS.flatMap(({ shell }) => shell.session);
const WORKER_SETTING = 'armature.worker';

export function workerIdentity(repo: Repo): string | undefined {
  return cleanName(getSetting(repo, WORKER_SETTING));
}

export function initWorker(repo: Repo, name?: string): string {
  const worker = cleanName(name) ?? workerIdentity(repo) ?? `worker-${randomName(6)}`;
  try {
    setSetting(repo, WORKER_SETTING, worker);
  } catch (error) {
    if (workerIdentity(repo) === worker) return worker;
    const message = `The identity is kept in git config, which cannot be written here: ${explain(error).message}`;
    throw new ArmError('refused', message, 'Run `git init` first, or set ARM_WORKER.');
  }
  return worker;
}

/** The names that this clone's person goes by, best first. */
export function personNames(repo: Repo): string[] {
  const names = getSettings(repo, [WORKER_SETTING, 'user.name']).flatMap((name) => cleanName(name) ?? []);
  return names.length ? names : [cleanName(load('node:os').userInfo().username) ?? 'unknown'];
}

/** An orchestrator names each worker `run-<run>-<issue>`. */
export function assignedIssue({ ARM_WORKER: worker, ARM_ISSUE: issue }: Env): string | undefined {
  return issue && worker?.startsWith('run-') && worker.endsWith(`-${issue}`) ? issue : undefined;
}

export function sessionActor(env: Env, session: string | undefined, agent?: string): Actor {
  return {
    worker: cleanName(env.ARM_WORKER) ?? cleanName(session) ?? '',
    session: cleanName(session),
    agent,
    pid: Number(env.CLAUDE_PID) || undefined,
    slot: cleanName(env.ARM_LOG_SLOT),
    assigned: assignedIssue(env),
  };
}

export function resolveActor(repo: Repo, worker?: string): Actor {
  const { env } = repo;
  const actor = sessionActor(env, SESSION_VARIABLES.map((name) => env[name]).find(cleanName));
  const name = cleanName(worker) ?? cleanName(env.ARM_WORKER);
  return { ...actor, worker: name ?? (actor.worker || (personNames(repo)[0] ?? '')), named: name !== undefined };
}

/** A client that cannot be seen running is not recorded, or its claim would look abandoned from the start. */
export function clientOf(actor: Actor): ProcessMark | undefined {
  const mark = actor.pid ? markProcess(actor.pid) : undefined;
  return isRunning(mark) ? mark : undefined;
}
