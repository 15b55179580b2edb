import { markGroup } from '../../files/processes.ts';
import type { Env } from '../../files/run-command.ts';
import { findLease } from '../../issues/claims/lease-files.ts';
import { actingAs, type Workspace } from '../../issues/store/workspace.ts';
import { type Job, type Run, saveRun } from './state.ts';

/** One event of an agent at work: as its log shows it, and in a few words if the agent did something. */
export interface Progress {
  text: string;
  action?: string;
}

/** What a worker is started with: `commands` are its issue's, and `allow` the person's additions. */
export interface AgentTask {
  store: string;
  commands: string[];
  allow?: string[];
  model?: string;
}

/** How to start an agent client headless. */
export interface Harness {
  command(task: AgentTask): string[];
  /** The same client, able to read and unable to edit. */
  reviewCommand(model?: string): string[];
  /** Permissions that no flag can give: a worker's, or without a task a reviewer's. */
  env?(task?: AgentTask): Env;
  /** The flag that names a file for `usage`, in a client that prints no tokens. */
  usageFlag?: string;
  /** Reads one line of output, if it is an event of work in progress. */
  progress?(event: Record<string, unknown>): Progress | undefined;
  /** What the client says of its run on standard output. */
  report(stdout: string, usage?: object): { cost?: number; tokens?: number; said?: string; denied?: string[] };
}

export type SupervisorChoice =
  { action: 'continue' | 'retry' | 'skip' | 'stop' } | { action: 'reorder' | 'exclude'; ids: string[] };

export type Checkpoint =
  | { kind: 'start'; id: string; queue: string[] }
  | { kind: 'merge'; id: string; target: string; commit: string; files: string[]; caveats: string[] }
  | { kind: 'failure'; id: string; failure: string; next: 'retry' | 'block' };

/** The edge of a run: the clients that it can start, and the person who watches it. */
export interface RunHost {
  harnesses: Record<string, Harness>;
  signal: AbortSignal;
  /** A milestone. `ended` says that nothing more will come of this issue. */
  report(id: string | undefined, message: string, ended?: boolean): void;
  output?(id: string, text: string): void;
  /** What an issue's agent did last, or what has been reported of its cost. */
  activity?(id: string, news: { action: string } | { cost: number }): void;
  /** Asks the person. Without it the run is autonomous. */
  supervise?(checkpoint: Checkpoint): Promise<SupervisorChoice>;
  /** Asked before an issue starts, once the run has merged something. True if the issue was closed instead. */
  closeIfNeedless?(id: string): Promise<boolean>;
  /** Whether something around the run wants it to end. */
  stopWanted?(): boolean;
}

/** What every step of a run works with. */
export interface RunContext extends RunHost {
  ws: Workspace;
  run: Run;
}

/** Each job has a worker of its own, so that hooks keep parallel agents apart. */
export function asWorker({ ws }: RunContext, job: Job): Workspace {
  return actingAs(ws, { worker: job.worker, named: true });
}

export const holds = ({ ws }: RunContext, job: Job): boolean => findLease(ws.dirs, job.id)?.worker === job.worker;

export function updateJob(context: RunContext, job: Job, changes: Partial<Job>): void {
  Object.assign(job, changes);
  saveRun(context.ws.dirs, context.run);
  context.activity?.(job.id, { cost: job.cost });
}

/** Options for a command of a job, so that Ctrl-C ends it and a resumed run can find it. */
export function jobProcessOptions(context: RunContext, job: Job): { signal: AbortSignal; onStart(pid: number): void } {
  return { signal: context.signal, onStart: (pid) => updateJob(context, job, { process: markGroup(pid) }) };
}
