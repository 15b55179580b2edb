import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Env } from '../files/run-command.ts';
import { hooksFolder } from './index-file.ts';
import { getSetting, resolveCommit } from './refs.ts';
import { attemptGit, type GitOptions, type GitResult, gitList, type Repo } from './run.ts';

const TIMEOUT_MS = 20_000;

/** A pre-push hook often runs the project's tests. */
const PRE_PUSH_MS = 30 * 60_000;

/** `ssh`, `/usr/bin/ssh -i key` */
const OPENSSH_COMMAND = /^\S*\bssh(\.exe)?(\s|$)/;

const timeLimit = (repo: Repo): number => Number(repo.env.ARM_REMOTE_TIMEOUT) * 1000 || TIMEOUT_MS;

/** `SSH_ASKPASS` alone is often a desktop's dialog. Forcing it is how a script supplies a passphrase. */
function sshEnv(repo: Repo): Env {
  if (repo.env.SSH_ASKPASS_REQUIRE === 'force') return { SSH_ASKPASS_REQUIRE: 'force' };
  const ssh = repo.env.GIT_SSH_COMMAND ?? getSetting(repo, 'core.sshCommand') ?? (repo.env.GIT_SSH ? undefined : 'ssh');
  return ssh && OPENSSH_COMMAND.test(ssh) ? { GIT_SSH_COMMAND: `${ssh} -o BatchMode=yes` } : {};
}

/** Talks to a remote within a time limit. It never prompts, but an editor's or CI's askpass program may answer. */
export function remoteGit(repo: Repo, args: string[], options: GitOptions = {}): GitResult {
  const askpass = repo.env.GIT_ASKPASS ?? getSetting(repo, 'core.askPass') ?? '';
  return attemptGit(repo, args, {
    timeout: timeLimit(repo),
    ...options,
    env: { ...sshEnv(repo), GIT_ASKPASS: askpass },
  });
}

export const trackingRef = (remote: string, branch: string): string => `refs/remotes/${remote}/${branch}`;

export function hasRemote(repo: Repo, remote: string): boolean {
  return !remote.startsWith('-') && getSetting(repo, `remote.${remote}.url`) !== undefined;
}

export const FETCH_FLAGS = ['-q', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--no-recurse-submodules'];

/** Unlike `--unshallow`, a depth deepens only the branch that is asked for. */
const WHOLE_HISTORY = '--depth=1000000000';

export interface Fetched {
  /** Undefined if the remote lacks the branch. */
  tip?: string;
  /** Git's words on why the remote was not reached. */
  failure?: string;
}

export function fetchBranch(repo: Repo, remote: string, branch: string, { wholeHistory = false } = {}): Fetched {
  const ref = trackingRef(remote, branch);
  const flags = wholeHistory ? [...FETCH_FLAGS, WHOLE_HISTORY] : FETCH_FLAGS;
  const result = remoteGit(repo, ['fetch', ...flags, '--', remote, `+refs/heads/${branch}:${ref}`]);
  if (result.ok) return { tip: resolveCommit(repo, ref) };
  return /couldn't find remote ref/.test(result.stderr) ? {} : { failure: result.stderr };
}

export interface Push {
  /** `behind`: somebody else pushed first. `unknown`: no answer came, so it may have landed. */
  outcome: 'accepted' | 'behind' | 'declined' | 'unknown';
  detail: string;
}

/** Git's words when somebody else pushed first: `[rejected] (fetch first)`, `cannot lock ref` */
const LOST_RACE = /^\[rejected\]|cannot lock ref|failed to (update|lock)|incorrect old value|reference already exists/;

/** Lines that add nothing to the cause: `hint: ...`, `To origin` */
const PUSH_CHATTER = /^(hint:|error: failed to push|To ).*\n?/gm;

/** Never forced. The pre-push hook is skipped, since it is there for the code. */
export function pushCommit(repo: Repo, remote: string, commit: string, branch: string): Push {
  const result = remoteGit(repo, [
    'push',
    '--porcelain',
    '--no-verify',
    '--no-follow-tags',
    '--recurse-submodules=no',
    '--',
    remote,
    `${commit}:refs/heads/${branch}`,
  ]);
  const verdict = /^!\t.*\t(.*)$/m.exec(result.stdout)?.[1] ?? '';
  const detail = [result.stderr.replace(PUSH_CHATTER, '').trim(), verdict].filter(Boolean).join('\n');
  if (result.ok) return { outcome: 'accepted', detail };
  if (LOST_RACE.test(verdict)) return { outcome: 'behind', detail };
  return { outcome: verdict.startsWith('[remote rejected]') ? 'declined' : 'unknown', detail };
}

/** Pushes a branch of the user's code, through their pre-push hook. Returns what was printed if it failed. */
export function pushBranch(repo: Repo, remote: string, branch: string): string | undefined {
  const hasHook = existsSync(resolve(repo.dir, hooksFolder(repo), 'pre-push'));
  const timeout = timeLimit(repo) + (hasHook ? PRE_PUSH_MS : 0);
  const result = remoteGit(repo, ['push', '--set-upstream', '--', remote, `refs/heads/${branch}`], { timeout });
  return result.ok ? undefined : `${result.stdout}${result.stderr}`;
}

/** `https://host/owner/name.git`, `ssh://git@host:22/owner/name`, `git@host:owner/name.git` */
const HOSTED_URL = /^(?:(?:https?|ssh|git):\/\/[^/]+\/|[^/:]{2,}:\/?)([^/]+)\/[^/]+\/?$/;

const ownerInUrl = (url: string | undefined): string | undefined => HOSTED_URL.exec(url ?? '')?.[1];

/** Who owns the repository that a remote pushes to, if this clone also fetches from somebody else's. */
export function forkOwner(repo: Repo, remote: string): string | undefined {
  const ownerOf = (name: string, key: string): string | undefined =>
    ownerInUrl(getSetting(repo, `remote.${name}.${key}`));
  const owner = ownerOf(remote, 'pushurl') ?? ownerOf(remote, 'url');
  const remotes = gitList(repo, ['remote']);
  const owners = remotes.flatMap((name) => ownerOf(name, 'url') ?? []);
  return owners.some((other) => other.toLowerCase() !== owner?.toLowerCase()) ? owner : undefined;
}
