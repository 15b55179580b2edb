import { readFileSync, readlinkSync } from 'node:fs';
import { errorCode } from './errors.ts';
import { load } from './packages.ts';

/** Enough to tell later whether a process still runs, although its number may be reused. */
export interface ProcessMark {
  pid: number;
  machine: string;
  started?: string;
}

/** Sandboxes number their processes apart, so each PID namespace counts as a machine. */
function thisMachine(): string {
  const host = load('node:os').hostname();
  try {
    return `${host} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return host;
  }
}

function linuxStatus(pid: number): { zombie: boolean; started?: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { zombie: fields[0] === 'Z', started: fields[19] };
  } catch {
    return undefined;
  }
}

export function markProcess(pid: number): ProcessMark {
  return { pid, machine: thisMachine(), started: linuxStatus(pid)?.started };
}

/** Undefined when this machine cannot tell. */
export function isRunning(mark: Partial<ProcessMark> | undefined): boolean | undefined {
  if (!mark?.pid || mark.pid < 0 || mark.machine !== thisMachine()) return undefined;
  try {
    process.kill(mark.pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return false;
  }
  const status = linuxStatus(mark.pid);
  return !status || (!status.zombie && (!mark.started || status.started === mark.started));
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

/** Ends the group that a marked process led, unless its number now belongs to another process. */
export function killMarked(mark: ProcessMark): void {
  const now = linuxStatus(mark.pid);
  if (isRunning(mark) !== undefined && (!now || now.started === mark.started)) killGroup(mark.pid);
}
