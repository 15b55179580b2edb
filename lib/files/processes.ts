import { errorCode } from './errors.ts';
import { load } from './packages.ts';
import { askStartTime, bootId, groupHasVariable, linuxStatus, pidNamespace } from './process-table.ts';

/** Enough to tell later whether a process still runs, although its number may be reused. */
export interface ProcessMark {
  pid: number;
  /** The host's name, and on Linux the PID namespace: `laptop pid:[4026531836]`. */
  machine: string;
  boot?: string;
  /** The start time that /proc gives. */
  started?: string;
  /** Without /proc: when it was marked. A process that started later is another one. */
  seenAt?: number;
  /** Without /proc, for the leader of a group: its start time. */
  startedAt?: number;
  /** For the leader of a group: the `ARM_STARTED_BY` that its members inherit. */
  startedBy?: string;
  /** It cannot be seen from here, and the person has said that it has ended. */
  ended?: boolean;
}

type Place = Partial<Pick<ProcessMark, 'machine' | 'boot'>>;

/** Goes into the environment of a marked group, and proves whose it is once its leader has gone. */
export const GROUP_ENV = { ARM_STARTED_BY: `${process.pid}-${Date.now()}` };

/** `ps` rounds start times, and a clock may be corrected a little. */
const CLOCK_SLACK_MS = 5000;

function thisPlace(): Pick<ProcessMark, 'machine' | 'boot'> {
  const machine = [load('node:os').hostname(), pidNamespace()].filter(Boolean).join(' ');
  return { machine, boot: bootId() };
}

const namespaceOf = ({ machine }: Place): string | undefined => machine?.match(/pid:\[\d+\]$/)?.[0];

/** Whether a mark's number means anything here. A host's name changes with the network, so it only breaks a tie. */
export function comparePlaces(mark: Place, here: Place): 'same' | 'rebooted' | 'elsewhere' {
  if (typeof mark.machine !== 'string' || namespaceOf(mark) !== namespaceOf(here)) return 'elsewhere';
  if (!mark.boot || !here.boot || mark.boot === here.boot) return 'same';
  return mark.machine === here.machine ? 'rebooted' : 'elsewhere';
}

/** It starts no process. */
export function markProcess(pid: number): ProcessMark {
  const started = linuxStatus(pid)?.started;
  return { pid, ...thisPlace(), ...(started ? { started } : { seenAt: Date.now() }) };
}

/** Marks a process that `runCommand` has just started, with the proof that `killMarked` needs. */
export function markGroup(pid: number): ProcessMark {
  const mark = markProcess(pid);
  return { ...mark, startedBy: GROUP_ENV.ARM_STARTED_BY, startedAt: mark.started ? undefined : askStartTime(pid) };
}

/** `ps` gives start times to the second, so only a process that is older than that has one to itself. */
export function millisecondsUntilProvable(pid: number): number {
  return process.platform === 'win32' || linuxStatus(pid) ? 0 : 1000;
}

/** To `kill`, 0 and negative numbers mean whole groups. */
const isPid = (pid: unknown): pid is number => Number.isInteger(pid) && Number(pid) > 0;

/** Undefined when this machine cannot tell. It starts no process, so without /proc a reused number passes. */
export function isRunning(mark: Partial<ProcessMark> | undefined): boolean | undefined {
  if (!isPid(mark?.pid)) return undefined;
  if (mark.ended) return false;
  const place = comparePlaces(mark, thisPlace());
  if (place === 'elsewhere') return undefined;
  if (place === 'rebooted') return false;
  try {
    process.kill(mark.pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return false;
  }
  const status = linuxStatus(mark.pid);
  return !status || (!status.zombie && (!mark.started || status.started === mark.started));
}

/** When each mark was last found to be its process's. Waiters ask many times a second. */
const confirmedAt = new Map<string, number>();
const CONFIRMED_FOR_MS = 5000;

/** As `isRunning`, but it notices a reused number without /proc too, for which it may start a process. */
export function isReallyRunning(mark: Partial<ProcessMark> | undefined): boolean | undefined {
  const running = isRunning(mark);
  if (!running || !mark?.pid || !mark.seenAt) return running;
  const key = `${mark.pid} ${mark.seenAt}`;
  if (Date.now() - (confirmedAt.get(key) ?? mark.seenAt) < CONFIRMED_FOR_MS) return true;
  const startedAt = askStartTime(mark.pid);
  if (startedAt !== undefined && startedAt > mark.seenAt + CLOCK_SLACK_MS) return false;
  confirmedAt.set(key, Date.now());
  return true;
}

/** Whether a process is on record, but in a sandbox, a container or a machine that cannot be looked into from here. */
export function isOutOfSight(mark: Partial<ProcessMark> | undefined): boolean {
  return isPid(mark?.pid) && isRunning(mark) === undefined;
}

export const OUT_OF_SIGHT_FIX = 'If it has ended, run `arm stop --ended`.';

export function describeOutOfSight({ pid, machine }: Partial<ProcessMark>): string {
  return `process ${pid} of a sandbox, container or machine that cannot be seen from here (${machine})`;
}

/** Ends a process that was started as the leader of its own group, and all that it started. */
export function killGroup(pid: number, signal: 'SIGTERM' | 'SIGKILL' = 'SIGKILL'): void {
  try {
    if (process.platform !== 'win32') process.kill(-pid, signal);
    else load('node:child_process').spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
  } catch {
    // It has ended already.
  }
}

/** SIGKILL runs no handler, so a shell waits for its pipe from this process to close. Returns what calls that off. */
export function killGroupOnExit(pid: number): () => void {
  const script = `read _; kill -s KILL -- -${pid}`;
  const watcher = load('node:child_process').spawn('/bin/sh', ['-c', script], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.on('error', () => {});
  return () => void watcher.kill('SIGKILL');
}

function isProvenOurs(mark: ProcessMark): boolean {
  // The group -1 is every process of the user.
  if (!isPid(mark.pid) || mark.pid === 1 || comparePlaces(mark, thisPlace()) !== 'same') return false;
  if (mark.startedAt) return askStartTime(mark.pid) === mark.startedAt;
  const leader = linuxStatus(mark.pid);
  if (leader) return leader.started === mark.started;
  return mark.startedBy !== undefined && groupHasVariable(mark.pid, `ARM_STARTED_BY=${mark.startedBy}`);
}

/** Ends the group that a marked process led. Without proof that it is still that group, it is left alone. */
export function killMarked(mark: ProcessMark): void {
  if (isProvenOurs(mark)) killGroup(mark.pid);
}
