import { getSetting } from './refs.ts';
import { type GitResult, type Repo, tryGit } from './run.ts';

const TIMEOUT_MS = 60_000;

/** Talks to a remote within a time limit, and with no way to ask for a password or about a host key. */
export function remoteGit(repo: Repo, args: string[]): GitResult {
  const ssh = repo.env.GIT_SSH_COMMAND ?? getSetting(repo, 'core.sshCommand') ?? (repo.env.GIT_SSH ? undefined : 'ssh');
  const env = ssh && /^\S*\bssh(\.exe)?(\s|$)/.test(ssh) ? { GIT_SSH_COMMAND: `${ssh} -o BatchMode=yes` } : {};
  return tryGit(repo, args, { env, timeout: Number(repo.env.ARM_REMOTE_TIMEOUT) * 1000 || TIMEOUT_MS });
}
