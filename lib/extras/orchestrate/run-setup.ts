// The `setup` command: it prepares a new worktree, and runs again when the target changes what it installs.

import { join } from 'node:path';
import { shellCommands, simpleCommands } from '../../files/command-words.ts';
import { some } from '../../files/format.ts';
import { runCommand, tail } from '../../files/run-command.ts';
import { readState, writeState } from '../../files/write.ts';
import type { Contents } from '../../git/changes.ts';
import { checkoutAt } from '../../git/checkout.ts';
import { stagePaths } from '../../git/index-file.ts';
import { treeChanges } from '../../git/objects.ts';
import { resolveCommit } from '../../git/refs.ts';
import { checkedOutSubmodules } from '../../git/submodule-folders.ts';
import { findLease, readDetail, readDirtyIn, writeDetail } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { takeBaseline } from '../../issues/evidence/baseline.ts';
import { readWork } from '../../issues/evidence/read-work.ts';
import { LOCK_FILES, MANIFESTS } from '../../issues/model/dependency-files.ts';
import { matchingPattern } from '../../issues/model/file-patterns.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import { repoOf } from '../../issues/store/workspace.ts';
import { SetupError } from './failures.ts';
import { asWorker, jobProcessOptions, type RunContext, updateJob } from './run-context.ts';
import type { Job } from './state.ts';

interface SetupRecord {
  /** The command, and the target's commit at the time. Absent while it runs, and after a failure. */
  passed?: { command: string; base: string };
  /** What it left lying around. */
  litter?: Contents;
}

/** It is in the worktree's git folder, so it lasts as long as the worktree does, through any number of runs. */
const recordPath = (dir: string): string => join(checkoutAt(dir)?.gitDir ?? dir, 'armature-setup.json');

const readRecord = (dir: string): SetupRecord => readState<SetupRecord>(recordPath(dir)) ?? {};

/** Manifests and lock files, and any file that the command names, such as its script. */
function setupInputs(command: string, paths: string[]): string[] {
  const words = [...simpleCommands(command).flat(), ...shellCommands(command).flatMap(({ files }) => files)];
  const named = words.map((word) => word.replace(/^(?:.*=)?(?:\.\/)?/, ''));
  return paths.filter((path) => named.includes(path) || matchingPattern([...MANIFESTS, ...LOCK_FILES], path));
}

export async function runSetup({ ws, signal }: RunContext, dir: string, onStart?: (pid: number) => void) {
  const { setup, verify_timeout: timeout } = ws.config;
  if (!setup) return;
  const env = { ...ws.env, ARM_ROOT: ws.dirs.root };
  const run = await runCommand(setup, { cwd: dir, env, timeout, signal, onStart });
  if (run.ok) return;
  throw new SetupError(
    `The setup command \`${setup}\` failed (${run.ending}):\n${tail(run.output)}`,
    'Mend `setup` in .armature/config.md.',
  );
}

/** What the setup leaves lying around is not the worker's doing, under this claim or a later one. */
export function ignoreSetupLeftovers(context: RunContext, job: Job, dir: string): void {
  const { ws } = context;
  const { litter } = readRecord(dir);
  if (!litter) return;
  withStoreLock(ws.dirs, () => {
    const detail = readDetail(ws.dirs, job.id);
    const dirtyAtClaim = { ...readDirtyIn(ws.dirs, job.id, dir), ...litter };
    writeDetail(ws.dirs, job.id, { ...detail, dirtyAtClaim, dirtyIn: dir }, ws.now());
  });
  updateJob(context, job, { litter: Object.keys(litter) });
}

/** Runs the setup in a job's worktree, which holds the target as of `base`. `workersOwn` never becomes litter. */
export async function setUpWorktree(
  context: RunContext,
  job: Job,
  { dir, base, workersOwn = [] }: { dir: string; base: string; workersOwn?: string[] },
): Promise<void> {
  const command = context.ws.config.setup;
  if (!command) return;
  const record: SetupRecord = { litter: readRecord(dir).litter };
  writeState(recordPath(dir), record);
  try {
    await runSetup(context, dir, jobProcessOptions(context, job).onStart);
    record.passed = { command, base };
  } finally {
    const dirty = Object.entries(takeBaseline(context.ws, dir).dirty);
    record.litter = Object.fromEntries(dirty.filter(([path]) => !workersOwn.includes(path)));
    writeState(recordPath(dir), record);
    ignoreSetupLeftovers(context, job, dir);
  }
}

function whyStale({ ws, run }: RunContext, dir: string, base: string): string | undefined {
  const last = readRecord(dir).passed;
  if (last?.command !== ws.config.setup || !resolveCommit(repoOf(ws), last.base))
    return 'this worktree is not prepared';
  const changed =
    last.base === base ? [] : setupInputs(last.command, [...treeChanges(repoOf(ws), last.base, base).keys()]);
  return changed.length ? `${run.target} changed ${some(changed)}` : undefined;
}

/**
 * Runs the setup again if the worktree needs it. A failure is the worker's, and is returned, if the work itself
 * changes what the setup reads. Any other is thrown.
 */
export async function refreshSetup(context: RunContext, job: Job): Promise<string | undefined> {
  const ws = asWorker(context, job);
  const { dir } = job;
  const base = ws.config.setup ? findLease(ws.dirs, job.id)?.base : undefined;
  const reason = dir && base && whyStale(context, dir, base);
  if (!reason) return undefined;

  const tracker = readTracker(ws);
  const { delivered, outOfScope } = readWork(ws, tracker, getIssue(tracker.store, job.id));
  const workersOwn = [...Object.keys(delivered), ...outOfScope];
  // `git submodule update` checks out what the index names, which must be the worker's commit.
  const submodules = checkedOutSubmodules(dir).filter((folder) =>
    workersOwn.some((path) => `${path}/`.startsWith(`${folder}/`)),
  );
  if (submodules.length) stagePaths(repoOf(ws, dir), submodules);

  context.report(job.id, `running setup, since ${reason}`);
  try {
    await setUpWorktree(context, job, { dir, base, workersOwn });
    return undefined;
  } catch (error) {
    if (error instanceof SetupError && setupInputs(ws.config.setup, workersOwn).length) return error.message;
    throw error;
  }
}

/** The setup is written for worktrees, and might undo something in the person's own checkout, so they are only told. */
export function reportStaleCheckout({ ws, report }: RunContext, id: string, delivered: string[]): void {
  const changed = ws.config.setup ? setupInputs(ws.config.setup, delivered) : [];
  if (changed.length)
    report(undefined, `${id} changed ${some(changed)}, so your own checkout may need \`${ws.config.setup}\`.`);
}
