import { resolve } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { realPath } from '../../files/paths.ts';
import type { Env } from '../../files/run-command.ts';
import type { Repo } from '../../git/run.ts';
import type { Actor } from '../model/actor.ts';
import { type Config, loadConfig } from './config.ts';
import { type Dirs, findDirs, hasStore } from './dirs.ts';
import { resolveActor } from './resolve-actor.ts';
import { rememberHome, storeOutsideCone, unknownHome } from './store-home.ts';

/** All that the library knows of the world. */
export interface Workspace {
  dirs: Dirs;
  /** The caller's folder: its paths count from there, and the nearest plan is looked for there. */
  cwd?: string;
  config: Config;
  env: Env;
  now(): number;
  /** Claims and finishes go ahead without the remote, to be settled by the next sync. */
  offline?: boolean;
  /** It serves a hook, which must be quick. */
  inHook?: boolean;
  /** Hears what a change means for other issues than the one that was named, such as a story that it reopens. */
  tell?(line: string): void;
  /** A function, because naming a person takes a call to git that most readers do not need. */
  actor(): Actor;
}

export interface OpenOptions {
  /** Any folder of the repository or of one of its worktrees. */
  cwd: string;
  /** Names the worker, and is handed to git and to verified commands. */
  env: Env;
  worker?: string;
  now?: () => number;
  /** Opens a repository that has no store too. Plans need none; whatever does then throws `not-found`. */
  allowNoStore?: boolean;
}

export function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => {
    made ??= [make()];
    return made[0];
  };
}

export function workspaceAt(dirs: Dirs, options: OpenOptions, config = loadConfig(dirs)): Workspace {
  const { env, worker, now = Date.now } = options;
  return { dirs, config, env, now, actor: once(() => resolveActor({ dir: dirs.worktree, env }, worker)) };
}

export function requireStore(ws: Workspace): Workspace {
  const refusal = storeOutsideCone(ws.dirs, ws.env) ?? unknownHome(ws.dirs);
  if (refusal) throw refusal;
  if (hasStore(ws.dirs)) {
    rememberHome(ws.dirs, ws.env);
    return ws;
  }
  throw new ArmError(
    'not-found',
    `There is no Armature store in ${ws.dirs.root}`,
    'Run `arm init --yes` there. If another branch has the store, switch to it or merge it instead.',
  );
}

export function openWorkspace(options: OpenOptions): Workspace {
  const ws = { ...workspaceAt(findDirs(options.cwd), options), cwd: realPath(resolve(options.cwd)) };
  return options.allowNoStore ? ws : requireStore(ws);
}

export function actingAs(ws: Workspace, actor: Actor): Workspace {
  return { ...ws, actor: () => actor };
}

export function repoOf(ws: Workspace, dir = ws.dirs.worktree): Repo {
  return { dir, env: ws.env };
}
