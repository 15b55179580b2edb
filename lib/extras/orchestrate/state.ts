import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../../files/paths.ts';
import { isReallyRunning, type ProcessMark } from '../../files/processes.ts';
import { readState, remove, writeScratch, writeState } from '../../files/write.ts';
import type { Contents } from '../../git/changes.ts';
import { type Dirs, runPath } from '../../issues/store/dirs.ts';

/** Who judges the work before its merge: a shell command, or else a client. */
export interface Reviewer {
  command?: string;
  harness?: string;
  model?: string;
}

/** All that a run was asked to do. It is saved, so that `resume` can go on with it. */
export interface RunOptions {
  ids: string[];
  parent?: string;
  workstream?: string;
  harness?: string;
  model?: string;
  command?: string;
  /** Commands that workers may run, besides those of the `worker_allow` setting. */
  allow?: string[];
  /** For each attempt, in milliseconds. */
  timeout: number;
  retries: number;
  workers: number;
  maxCost?: number;
  into?: string;
  review?: Reviewer;
  /** These two replace the settings of the same name. */
  check?: string;
  setup?: string;
}

/** `left` is work that was given back: the run was interrupted, or the claim went to somebody else. */
export type Step = 'working' | 'merging' | 'merged' | 'blocked' | 'left';

export interface Job {
  id: string;
  worker: string;
  /** Its issue's file, once it is claimed. */
  file?: string;
  step: Step;
  attempts: number;
  /** What went wrong last, for the next prompt or the summary. */
  failure?: string;
  /** The files of a conflict or red merge that went back to a worker. That happens once. */
  clash?: string[];
  dir?: string;
  prepared?: boolean;
  /** The worktree was there before, so what git ignores in it may be somebody's. */
  inherited?: boolean;
  /** What the setup left in the worktree. */
  litter?: string[];
  /** The commands when it was claimed. Nobody watches a worker, so it may not amend them away. */
  commands?: string[];
  /** A sentence for each contract that was weakened while its agent ran. */
  putBack?: string[];
  /** The process group that runs for it now. */
  process?: ProcessMark;
  /** Saved before the target moves to it, so that a resumed run can tell whether it did. */
  commit?: string;
  /** The agent's closing words. */
  said?: string;
  /** What the client did not let the agent do, over all attempts. */
  denied?: string[];
  /** The issue was given back through no fault of its worker. This is where `resume` takes it up. */
  paused?: { step: Step; failure?: string; dirtyAtClaim?: Contents; idle?: boolean };
  /** It stays with the job, so that whichever run takes the work over has it reviewed. */
  review?: Reviewer;
  /** The person was asked about its merge, and has not answered. */
  awaitsPerson?: boolean;
  cost: number;
  tokens: number;
}

export interface Run {
  id: string;
  owner: ProcessMark;
  started: number;
  options: RunOptions;
  target: string;
  /** What the checkout that holds the store must stay on. No branch means a detached HEAD. */
  checkout?: { branch?: string };
  jobs: Job[];
  /** Paused jobs of earlier runs, until their issues come up. */
  waiting?: Job[];
  /** The latest issues in a row that failed with no change. */
  idle?: string[];
  /** Why it ended early. */
  stopped?: string;
  /** It stopped for a failure, and not because it was told to. */
  failed?: boolean;
  ended?: boolean;
}

export const isActive = (job: Job): boolean => job.step === 'working' || job.step === 'merging';
export const isLive = (run: Pick<Run, 'owner' | 'ended'>): boolean =>
  !run.ended && isReallyRunning(run.owner) !== false;
export const costOf = (jobs: Job[]): number => jobs.reduce((total, job) => total + job.cost, 0);

const runsFolder = (dirs: Dirs): string => join(dirs.run, 'runs');

export function saveRun(dirs: Dirs, run: Run): void {
  writeState(runPath(dirs, 'runs', `${run.id}.json`), run);
}

export function forgetRun(dirs: Dirs, { id }: Pick<Run, 'id'>): void {
  for (const ending of ['json', 'stop']) remove(join(runsFolder(dirs), `${id}.${ending}`));
}

/** Oldest first. */
export function readRuns(dirs: Dirs): Run[] {
  const saved = listFolder(runsFolder(dirs))
    .filter((name) => /^\w+\.json$/.test(name))
    .map((name) => readState<Run>(join(runsFolder(dirs), name)));
  return saved
    .filter((run): run is Run => Array.isArray(run?.jobs) && run.options !== undefined)
    .sort((a, b) => a.started - b.started);
}

export function requestStop(dirs: Dirs, id: string): void {
  writeScratch(runPath(dirs, 'runs', `${id}.stop`), '');
}

export function stopRequested(dirs: Dirs, id: string): boolean {
  return existsSync(join(runsFolder(dirs), `${id}.stop`));
}
