// A throwaway checkout of a commit, ready for the project's commands.
import { existsSync, mkdtempSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { load } from '../files/packages.ts';
import { ancestors, realPath, within } from '../files/paths.ts';
import type { Env } from '../files/run-command.ts';
import { remove, writeScratch } from '../files/write.ts';
import { gitEnv } from '../git/environment.ts';
import type { Repo } from '../git/run.ts';
import { checkOutSubmodules, scratchCheckout, untrackedPaths } from '../git/scratch-checkout.ts';
import { borrow, isInstalled, isVirtualEnv, redirect, redirectedEnv } from './borrow-dependencies.ts';

export interface Scratch {
  dir: string;
  env: Env;
  /** A command line, with any path into the user's checkout leading here instead. */
  command(line: string): string;
}

export interface ScratchOptions {
  commit: string;
  /** Files to take from another commit. */
  except?: { from: string; paths: string[] };
  /** Runs the `setup` setting, if there is one, and says whether it passed. */
  setUp?(scratch: Scratch): Promise<boolean>;
}

/** Vitest appends its report to the job's summary, also from a run that is meant to fail. */
const JOB_FILES = ['GITHUB_STEP_SUMMARY', 'GITHUB_OUTPUT', 'GITHUB_ENV', 'GITHUB_PATH', 'GITHUB_STATE'];

/** What `setup` does not install, or only links to the user's checkout, is borrowed from there. */
export async function inScratch<T>(
  repo: Repo,
  { commit, except, setUp }: ScratchOptions,
  use: (scratch: Scratch) => Promise<T>,
): Promise<T> {
  const folder = realPath(mkdtempSync(join(load('node:os').tmpdir(), 'arm-scratch-')));
  try {
    const dir = join(folder, 'checkout', basename(repo.dir));
    const move = { from: repo.dir, to: dir };
    scratchCheckout(repo, dir, commit, except?.from ?? commit, except?.paths ?? []);
    if (!setUp) checkOutSubmodules(repo, dir);
    // Node also finds packages above the checkout.
    const above = ancestors(dirname(repo.dir))
      .map((each) => join(each, 'node_modules'))
      .find(existsSync);
    if (above) symlinkSync(above, join(folder, 'node_modules'), 'junction');

    const env: Env = { ...redirectedEnv(gitEnv(repo), move, join(folder, 'python')), ARM_ROOT: repo.dir };
    for (const name of JOB_FILES.filter((each) => env[each])) {
      env[name] = join(folder, name);
      writeScratch(join(folder, name), '');
    }
    const scratch = { dir, env, command: (line: string) => redirect(line, move) };
    const installed = untrackedPaths(repo).filter(
      (path) => isInstalled(repo.dir, path) && !existsSync(join(dir, path)),
    );
    // Without its own environment, a `pip install -e .` in `setup` would change the user's.
    borrow(
      installed.filter((path) => isVirtualEnv(join(repo.dir, path))),
      move,
    );
    const isSetUp = (await setUp?.(scratch)) ?? true;
    const isOwn = (path: string): boolean => existsSync(path) && within(repo.dir, realPath(path)) === undefined;
    borrow(
      installed.filter((path) => !isSetUp || !isOwn(join(dir, path))),
      move,
    );
    return await use(scratch);
  } finally {
    remove(folder);
  }
}
