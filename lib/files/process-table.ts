// What the operating system says about a process: /proc where there is one, and otherwise `ps` or PowerShell.
import { readFileSync, readlinkSync } from 'node:fs';
import { load } from './packages.ts';
import { listFolder } from './paths.ts';

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return undefined;
  }
}

/** `pid:[4026531836]`. Sandboxes and containers each have their own, and number their processes apart. */
export function pidNamespace(): string | undefined {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return undefined;
  }
}

export function bootId(): string | undefined {
  return readProc('sys/kernel/random/boot_id')?.trim();
}

/** `started` counts clock ticks since the boot. */
export function linuxStatus(pid: number): { zombie: boolean; group: number; started?: string } | undefined {
  const stat = readProc(`${pid}/stat`);
  if (!stat) return undefined;
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { zombie: fields[0] === 'Z', group: Number(fields[2]), started: fields[19] };
}

/** Whether a member of a process group has `NAME=value` in its environment. Without /proc the answer is no. */
export function groupHasVariable(group: number, variable: string): boolean {
  return listFolder('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && linuxStatus(pid)?.group === group)
    .some((pid) => readProc(`${pid}/environ`)?.split('\0').includes(variable));
}

interface Question {
  program: string;
  args: string[];
  env?: Record<string, string>;
}

/** The command that prints when a process started, in UTC and whatever the user's language. */
export function startTimeQuestion(pid: number, platform: NodeJS.Platform): Question {
  if (platform === 'win32') {
    const script = `(Get-Process -Id ${pid}).StartTime.ToUniversalTime().ToString('o')`;
    return { program: 'powershell.exe', args: ['-NoProfile', '-NonInteractive', '-Command', script] };
  }
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC0' };
  return { program: 'ps', args: ['-o', 'lstart=', '-p', String(pid)], env };
}

/** `Tue Mar  3 09:15:02 2026` */
const PS_TIME = /^\w{3} \w{3} +\d+ \d\d:\d\d:\d\d \d{4}$/;
/** `2026-03-03T09:15:02.1234567Z` */
const POWERSHELL_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export function readStartTime(output: string, platform: NodeJS.Platform): number | undefined {
  const text = output.trim();
  if (platform === 'win32') return POWERSHELL_TIME.test(text) ? Date.parse(text) : undefined;
  return PS_TIME.test(text) ? Date.parse(`${text} UTC`) : undefined;
}

/** In milliseconds since 1970. It starts a process, so a hook's fast path never asks. */
export function askStartTime(pid: number): number | undefined {
  const { program, args, env } = startTimeQuestion(pid, process.platform);
  const options = { env, encoding: 'utf8', timeout: 10_000, windowsHide: true } as const;
  const { status, stdout } = load('node:child_process').spawnSync(program, args, options);
  return status === 0 ? readStartTime(stdout, process.platform) : undefined;
}
