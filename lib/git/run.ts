// The one door to git. A failed or short answer throws: it never reads as empty, missing or unchanged.
import { closeSync, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError, errorCode } from '../files/errors.ts';
import { randomName } from '../files/hash.ts';
import { load } from '../files/packages.ts';
import type { Env } from '../files/run-command.ts';
import { gitEnv, type Settings, withSettings } from './environment.ts';

/** The first git that takes settings from the environment, and lists which worktrees are locked or gone. */
export const MINIMUM_GIT = '2.31';

/** Git's exit code for an option that it does not know. */
const BAD_USAGE = 129;

/** Where git runs, and with what environment. */
export interface Repo {
  dir: string;
  env: Env;
}

export interface GitOptions {
  input?: string | Uint8Array;
  env?: Env;
  settings?: Settings;
  timeout?: number;
}

export interface GitResult {
  ok: boolean;
  status: number | null;
  bytes: Uint8Array;
  stdout: string;
  stderr: string;
}

/** Git did not answer. `status` is its exit code, if it ran to an end. */
export class GitError extends ArmError {
  constructor(
    message: string,
    fix: string,
    readonly status: number | null = null,
  ) {
    super('refused', message, fix);
  }
}

/** There is no git program to start, or it will not open another user's repository. */
export class NoGitError extends GitError {}

/** For what a store must be readable without. Any other failure of git still throws. */
export function unlessGitIsMissing<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof NoGitError) return undefined;
    throw error;
  }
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

/** Only for a caller that reads the failure itself, and then reports it, recovers from it or throws `gitFailure`. */
export function attemptGit(repo: Repo, args: string[], options: GitOptions = {}): GitResult {
  const env = withSettings({ ...gitEnv(repo), ...options.env }, options.settings);
  const file = inputFile(env, options.input);
  const input = file === undefined && options.input?.length ? options.input : undefined;
  const result = load('node:child_process').spawnSync('git', args, {
    cwd: repo.dir,
    env,
    input,
    stdio: [file ?? (input ? 'pipe' : 'ignore'), 'pipe', 'pipe'],
    timeout: options.timeout,
    maxBuffer: 1 << 30,
    windowsHide: true,
  });
  if (file !== undefined) closeSync(file);
  if (errorCode(result.error) === 'ENOENT' && existsSync(repo.dir))
    throw new NoGitError('git is not installed, or not on PATH', `Install git ${MINIMUM_GIT} or later.`);
  const bytes = result.stdout ?? Buffer.alloc(0);
  const stderr = `${result.stderr ?? ''}`.trim() || (result.error?.message ?? '');
  return { ok: result.status === 0, status: result.status, bytes, stdout: bytes.toString(), stderr };
}

const commandIn = (args: string[]): string => `git ${args.find((arg) => /^[a-z][a-z-]+$/.test(arg))}`;

/** The command that git advises for another user's checkout. */
const TRUST_COMMAND = /git config --global --add safe\.directory .+/;

/** The error for a failed attempt, in git's own words and without its usage text. */
export function gitFailure(repo: Repo, args: string[], result: GitResult): GitError {
  // In a repository that it will not open, `git diff` blames its arguments. `git rev-parse` gives the reason.
  if (commandIn(args) === 'git diff' && (result.status === BAD_USAGE || result.status === 1)) {
    const opened = attemptGit(repo, ['rev-parse', '--git-dir']);
    if (!opened.ok) return gitFailure(repo, ['rev-parse'], opened);
  }
  const cause = (result.stderr || result.stdout).replace(/^usage: .*/ms, '').trim() || 'it gave no reason';
  const trust = TRUST_COMMAND.exec(cause)?.[0];
  if (trust)
    return new NoGitError(
      `git refuses: ${cause.split('\n')[0]}`,
      `If you trust its owner, run \`${trust}\`.`,
      result.status,
    );
  const fix =
    result.status === BAD_USAGE
      ? `Check that \`git version\` is ${MINIMUM_GIT} or later.`
      : `Mend what git reports in ${repo.dir}, then try again.`;
  return new GitError(`${commandIn(args)} failed: ${cause}`, fix, result.status);
}

/** The error for an answer that lacks its end, or some of what was asked for. */
export function shortAnswer(args: string[]): GitError {
  return new GitError(`${commandIn(args)} gave an incomplete answer`, 'Try again. If it repeats, run `git fsck`.');
}

/** Git ends every line or entry, so text that stops anywhere else was cut off. */
function wholeText(args: string[], { stdout }: GitResult): string {
  const terminator = args.includes('-z') ? '\0' : '\n';
  if (stdout && !stdout.endsWith(terminator)) throw shortAnswer(args);
  return stdout.replace(/\n$/, '');
}

function succeed(repo: Repo, args: string[], options?: GitOptions): GitResult {
  const result = attemptGit(repo, args, options);
  if (!result.ok) throw gitFailure(repo, args, result);
  return result;
}

/** Standard output as it is. The caller checks that it is whole. */
export function gitBytes(repo: Repo, args: string[], options?: GitOptions): Uint8Array {
  return succeed(repo, args, options).bytes;
}

/** Standard output without its last line break. */
export function git(repo: Repo, args: string[], options?: GitOptions): string {
  return wholeText(args, succeed(repo, args, options));
}

/** An answer that is never empty, such as an object's ID. */
export function gitValue(repo: Repo, args: string[], options?: GitOptions): string {
  const value = git(repo, args, options);
  if (!value) throw shortAnswer(args);
  return value;
}

/** The lines of the answer, or its entries if `-z` is among the arguments. With `count`, exactly that many. */
export function gitList(repo: Repo, args: string[], options: GitOptions & { count?: number } = {}): string[] {
  const entries = git(repo, args, options)
    .split(args.includes('-z') ? '\0' : '\n')
    .filter(Boolean);
  if (options.count !== undefined && entries.length !== options.count) throw shortAnswer(args);
  return entries;
}

/** A question, with the one exit code that means no. */
export type Question = GitOptions & { no: number };

function ask(repo: Repo, args: string[], question: Question): GitResult {
  const result = attemptGit(repo, args, question);
  if (!result.ok && result.status !== question.no) throw gitFailure(repo, args, result);
  return result;
}

export function gitSaysYes(repo: Repo, args: string[], question: Question): boolean {
  return ask(repo, args, question).ok;
}

/** A value, or undefined when git says that there is none. */
export function gitLookup(repo: Repo, args: string[], question: Question): string | undefined {
  const result = ask(repo, args, question);
  if (!result.ok) return undefined;
  if (!result.stdout) throw shortAnswer(args);
  return wholeText(args, result);
}

/** A pathspec that means this very path. */
export function literalPathspec(path: string): string {
  return `:(literal)${path}`;
}
