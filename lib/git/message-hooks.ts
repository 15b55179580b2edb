import { join, resolve } from 'node:path';
import { shellWord } from '../files/format.ts';
import { isExecutable } from '../files/paths.ts';
import { runCommand, tail } from '../files/run-command.ts';
import { remove, writeScratch } from '../files/write.ts';
import { checkoutAt } from './checkout.ts';
import { borrowedHooks, CommitError, type CommitOptions } from './commit-trace.ts';
import { gitEnv } from './environment.ts';
import { gitValue, type Repo } from './run.ts';

/** Throws a `CommitError` if the commit-msg hook would refuse the message. */
export async function tryMessageHooks(repo: Repo, message: string, options: CommitOptions): Promise<void> {
  const borrowed = borrowedHooks(repo, options.hooksFrom);
  const folder = resolve(repo.dir, gitValue(repo, [...borrowed, 'rev-parse', '--git-path', 'hooks']));
  if (!isExecutable(join(folder, 'commit-msg'))) return;

  const file = join(checkoutAt(repo.dir)?.gitDir ?? repo.dir, 'COMMIT_EDITMSG');
  // The first may add what the second asks for, such as a ticket number.
  const hooks = { 'prepare-commit-msg': [file, 'message'], 'commit-msg': [file] };
  writeScratch(file, `${message}\n`);
  try {
    for (const [name, args] of Object.entries(hooks)) {
      const hook = join(folder, name);
      if (!isExecutable(hook)) continue;
      // As an alias, the hook starts in git's own shell and environment, on every platform.
      const command = ['git', ...borrowed, '-c', `alias.try-hook=!${shellWord(hook)}`, 'try-hook', ...args];
      const run = await runCommand(command, { cwd: repo.dir, env: gitEnv(repo), ...options });
      if (run.ok) continue;
      const status = Number(run.ending.replace('exit ', ''));
      const words = `a trial of "${message.split('\n')[0]}" failed (${run.ending}): ${tail(run.output)}`;
      throw new CommitError(words, status, { name, status });
    }
  } finally {
    remove(file);
  }
}
