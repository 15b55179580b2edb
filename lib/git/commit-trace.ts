// A commit with the user's hooks. Git does not say which hook refused it, but its trace does.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { randomName } from '../files/hash.ts';
import { jsonObjectsIn } from '../files/json-objects.ts';
import { type RunOptions, runCommand, tail } from '../files/run-command.ts';
import { textOf } from '../files/text.ts';
import { remove } from '../files/write.ts';
import { checkoutAt } from './checkout.ts';
import { gitEnv } from './environment.ts';
import { getSetting } from './refs.ts';
import type { Repo } from './run.ts';

interface FailedHook {
  name: string;
  status: number;
}

/** `status` is git's exit code, and `hook` the hook that refused, if one did. */
export class CommitError extends ArmError {
  constructor(
    message: string,
    readonly status: number,
    readonly hook?: FailedHook,
  ) {
    super('refused', message, 'Mend what its hooks report.');
  }
}

function failedHook(trace: string): FailedHook | undefined {
  const all = jsonObjectsIn(trace);
  // A hook's own calls of git write to the same trace.
  const events = all.filter(({ sid }) => sid === all[0]?.sid);
  const exit = events.findLast(({ event, code }) => event === 'child_exit' && code !== 0);
  const start = events.find(({ event, child_id }) => event === 'child_start' && child_id === exit?.child_id);
  return start?.hook_name ? { name: String(start.hook_name), status: Number(exit?.code) } : undefined;
}

/** Husky's hooks are in an ignored folder, which a new worktree lacks. Git would run none there, and say nothing. */
export function borrowedHooks(repo: Repo, main: string): string[] {
  const folder = getSetting(repo, 'core.hooksPath');
  if (!folder || isAbsolute(folder) || existsSync(join(repo.dir, folder))) return [];
  return existsSync(join(main, folder)) ? ['-c', `core.hooksPath=${join(main, folder)}`] : [];
}

export type CommitOptions = Omit<RunOptions, 'cwd' | 'env'> & {
  /** The checkout whose hooks run if the worktree has none. */
  hooksFrom: string;
};

/** Runs git with `args`, which make a commit. The user's hooks may take long, so nothing else waits for them. */
export async function commitWithHooks(repo: Repo, args: string[], options: CommitOptions): Promise<void> {
  const folder = checkoutAt(repo.dir)?.gitDir ?? repo.dir;
  const trace = `armature-trace-${randomName(6)}`;
  const env = { ...gitEnv(repo), GIT_TRACE2_EVENT: join(folder, trace) };
  try {
    const command = ['git', ...borrowedHooks(repo, options.hooksFrom), ...args];
    const run = await runCommand(command, { cwd: repo.dir, env, ...options });
    if (run.ok) return;
    const status = Number(run.ending.replace('exit ', ''));
    const message = `git commit failed (${run.ending}): ${tail(run.output)}`;
    throw new CommitError(message, status, failedHook(textOf(folder, trace)));
  } finally {
    remove(join(folder, trace));
  }
}
