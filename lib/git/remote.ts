import { getSetting, resolveCommit } from './refs.ts';
import { attemptGit, type GitResult, type Repo } from './run.ts';

const TIMEOUT_MS = 20_000;

/** Talks to a remote within a time limit, and with no way to ask for a password or about a host key. */
export function remoteGit(repo: Repo, args: string[]): GitResult {
  const ssh = repo.env.GIT_SSH_COMMAND ?? getSetting(repo, 'core.sshCommand') ?? (repo.env.GIT_SSH ? undefined : 'ssh');
  const env = ssh && /^\S*\bssh(\.exe)?(\s|$)/.test(ssh) ? { GIT_SSH_COMMAND: `${ssh} -o BatchMode=yes` } : {};
  return attemptGit(repo, args, { env, timeout: Number(repo.env.ARM_REMOTE_TIMEOUT) * 1000 || TIMEOUT_MS });
}

export const trackingRef = (remote: string, branch: string): string => `refs/remotes/${remote}/${branch}`;

export function hasRemote(repo: Repo, remote: string): boolean {
  return !remote.startsWith('-') && getSetting(repo, `remote.${remote}.url`) !== undefined;
}

/** The remote's tip, which is undefined if it lacks the branch; or else git's words on why it was not reached. */
export function fetchBranch(repo: Repo, remote: string, branch: string): { tip?: string; failure?: string } {
  const ref = trackingRef(remote, branch);
  const flags = ['-q', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--no-recurse-submodules'];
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
