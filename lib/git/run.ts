import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { randomName } from '../files/hash.ts';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';

/** Where git runs, and with what environment. */
export interface Repo {
  dir: string;
  env: Env;
}

export interface GitOptions {
  input?: string | Uint8Array;
  env?: Env;
  timeout?: number;
}

export interface GitResult {
  ok: boolean;
  status: number | null;
  bytes: Uint8Array;
  stdout: string;
  stderr: string;
}

/** Git exports these to its own hooks, where they would point every call at one repository. */
const REPOSITORY_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX'];

/** No prompt, no editor, no translated messages. */
const NON_INTERACTIVE: Env = {
  GIT_TERMINAL_PROMPT: '0',
  GCM_INTERACTIVE: 'never',
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  GIT_EDITOR: 'true',
  GIT_OPTIONAL_LOCKS: '0',
  LANGUAGE: 'en',
};

export function gitEnv(repo: Repo): Env {
  const env = { ...repo.env, ...NON_INTERACTIVE };
  for (const name of REPOSITORY_VARIABLES) delete env[name];
  return env;
}

/** In Codex's sandbox Node cannot close a child's input, which is a socket, so git would wait for ever. A file ends. */
function inputFile(env: Env, input: GitOptions['input']): number | undefined {
  if (!input?.length || !env.CODEX_SANDBOX_NETWORK_DISABLED) return undefined;
  const path = join(load('node:os').tmpdir(), `arm-input-${randomName(12)}`);
  writeFileSync(path, input, { flag: 'wx', mode: 0o600 });
  const descriptor = openSync(path, 'r');
  rmSync(path);
  return descriptor;
}

export function tryGit(repo: Repo, args: string[], options: GitOptions = {}): GitResult {
  const env = gitEnv(repo);
  const file = inputFile(env, options.input);
  const input = file === undefined && options.input?.length ? options.input : undefined;
  const result = load('node:child_process').spawnSync('git', args, {
    cwd: repo.dir,
    env: { ...env, ...options.env },
    input,
    stdio: [file ?? (input ? 'pipe' : 'ignore'), 'pipe', 'pipe'],
    timeout: options.timeout,
    maxBuffer: 1 << 30,
    windowsHide: true,
  });
  if (file !== undefined) closeSync(file);
  const bytes = result.stdout ?? Buffer.alloc(0);
  const stderr = `${result.stderr ?? ''}`.trim() || (result.error?.message ?? '');
  return { ok: result.status === 0, status: result.status, bytes, stdout: bytes.toString(), stderr };
}

/** Standard output without its last line break. Throws with git's own words when it fails. */
export function git(repo: Repo, args: string[], options?: GitOptions): string {
  const result = tryGit(repo, args, options);
  if (result.ok) return result.stdout.replace(/\n$/, '');
  const name = args.find((arg) => /^[a-z][a-z-]+$/.test(arg));
  const message = `git ${name} failed: ${result.stderr || result.stdout.trim()}`;
  throw new ArmError('refused', message, `Mend what git reports in ${repo.dir}, then try again.`);
}

/** Standard output, or undefined when git says no. */
export function askGit(repo: Repo, args: string[]): string | undefined {
  const result = tryGit(repo, args);
  return result.ok ? result.stdout.trim() : undefined;
}

/** The entries of `-z` output. */
export function nulSeparated(output: string): string[] {
  return output.split('\0').filter(Boolean);
}

/** A pathspec that means this very path. */
export function literalPathspec(path: string): string {
  return `:(literal)${path}`;
}
