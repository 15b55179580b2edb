import type { StdioOptions } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { load } from './packages.ts';
import { GROUP_ENV, killGroup, killGroupOnExit, millisecondsUntilProvable } from './processes.ts';

export type Env = Record<string, string | undefined>;

export interface RunOptions {
  cwd: string;
  env: Env;
  timeout: number;
  input?: string;
  signal?: AbortSignal;
  /** It ends even if this process is killed, except on Windows. */
  tied?: boolean;
  onStart?: (pid: number) => void;
  onOutput?: (text: string, from: 'stdout' | 'stderr') => void;
}

export interface RunResult {
  ok: boolean;
  /** `exit 1`, `timed out after 60s`, `interrupted` */
  ending: string;
  /** The end of standard output and standard error, interleaved. */
  output: string;
  stdout: string;
  milliseconds: number;
}

export const KEPT_CHARACTERS = 1_000_000;
const GRACE_MS = 1000;

/** Runs a shell command line, or an argument list without a shell. Nothing that it starts outlives it. */
export function runCommand(command: string | string[], options: RunOptions): Promise<RunResult> {
  const { cwd, signal } = options;
  const env = options.onStart ? { ...options.env, ...GROUP_ENV } : options.env;
  const began = Date.now();
  const [program = '', ...args] = typeof command === 'string' ? [command] : command;
  const shell = typeof command === 'string';
  const detached = process.platform !== 'win32';
  const stdio: StdioOptions = [options.input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
  // On Windows npm installs a program as a `.cmd` file, which Node cannot start without a shell.
  // With a shell, cross-spawn would report every exit 1 as a missing program.
  const { spawn } = load(process.platform === 'win32' && !shell ? 'cross-spawn' : 'node:child_process');
  const child = spawn(program, args, {
    cwd,
    env,
    shell,
    detached,
    stdio,
    windowsHide: true,
  });
  const untie = options.tied && detached && child.pid ? killGroupOnExit(child.pid) : undefined;
  let exited = false;
  const kill = (how?: 'SIGTERM'): void => {
    if (child.pid && !exited) killGroup(child.pid, how);
  };
  const timers: NodeJS.Timeout[] = [];
  let output = '';
  let stdout = '';
  let cut: string | undefined;

  const end = (why: string): void => {
    cut ??= why;
    kill('SIGTERM');
    timers.push(setTimeout(kill, GRACE_MS));
  };
  const interrupt = (): void => end('interrupted');
  const limit = Math.min(options.timeout, 2 ** 31 - 1);
  timers.push(setTimeout(() => end(`timed out after ${options.timeout / 1000}s`), limit));
  signal?.addEventListener('abort', interrupt);
  if (signal?.aborted) interrupt();
  if (child.pid) options.onStart?.(child.pid);

  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output = keepEnd(output + text);
      if (stream === child.stdout) stdout = keepEnd(stdout + text);
      options.onOutput?.(text, stream === child.stdout ? 'stdout' : 'stderr');
    });
  }
  const sendInput = (): void => void child.stdin?.on('error', () => {}).end(options.input);
  // An agent waits for its input, so it does nothing until a later run could prove that it is ours.
  const delay = child.pid && options.onStart ? millisecondsUntilProvable(child.pid) : 0;
  if (delay) timers.push(setTimeout(sendInput, delay));
  else sendInput();

  return new Promise((resolve) => {
    const finish = (code: number | null, ending: string): void => {
      timers.forEach(clearTimeout);
      signal?.removeEventListener('abort', interrupt);
      resolve({ ok: code === 0 && !cut, ending: cut ?? ending, output, stdout, milliseconds: Date.now() - began });
    };
    child.on('error', (error) => finish(null, `could not start: ${error.message}`));
    child.on('exit', () => {
      // A group keeps its number while it has members. On Windows the number is free for any process at once.
      if (detached) kill();
      untie?.();
      exited = true;
      // A daemon that left the group can hold the pipes open for ever.
      timers.push(setTimeout(() => [child.stdout?.destroy(), child.stderr?.destroy()], GRACE_MS));
    });
    child.on('close', (code, killedBy) => finish(code, killedBy ? `killed by ${killedBy}` : `exit ${code}`));
  });
}

function keepEnd(text: string): string {
  return text.length > 2 * KEPT_CHARACTERS ? text.slice(-KEPT_CHARACTERS) : text;
}

export function tail(output: string, lines = 30): string {
  // Some test runners colour their output even in a pipe, and the codes would be printed as noise.
  return stripVTControlCharacters(output).slice(-6000).trimEnd().split('\n').slice(-lines).join('\n');
}
