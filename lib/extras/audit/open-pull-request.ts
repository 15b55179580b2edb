import { ArmError } from '../../files/errors.ts';
import { sha256 } from '../../files/hash.ts';
import { runCommand, tail } from '../../files/run-command.ts';
import { currentBranch, getSetting } from '../../git/refs.ts';
import { forkOwner, pushBranch } from '../../git/remote.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { BODY_BYTES, fitted, type PullRequest } from './pull-request.ts';

const OWN_PART = /<!-- armature (\w+) -->(.*?)<!-- \/armature -->/s;

/** GitHub's editor saves with CRLF, so white space does not count. */
const digest = (text: string): string => sha256(text.replace(/\s/g, '')).slice(0, 12);

/** Replaces the part that Armature wrote. If a person has edited that part, it stays, under the new one. */
function description(body: string, earlier = ''): string {
  const own = OWN_PART.exec(earlier);
  const before = own ? earlier.slice(0, own.index) : earlier;
  const edited = own?.[2] && digest(own[2]) !== own[1] ? `\n\n## Earlier description, edited by hand\n${own[2]}` : '';
  const after = own ? edited + earlier.slice(own.index + own[0].length) : '';
  const text = fitted(body.split('\n'), BODY_BYTES - Buffer.byteLength(before + after));
  const part = `<!-- armature ${digest(text)} -->\n\n${text}\n\n<!-- /armature -->`;
  return [before.trimEnd(), part + after.trimEnd()].filter(Boolean).join('\n\n');
}

/** Pushes the current branch, and has `gh` open its pull request or update it. Returns the address. */
export async function openPullRequest(ws: Workspace, request: PullRequest, base?: string): Promise<string> {
  const repo = repoOf(ws);
  const branch = currentBranch(repo);
  if (!branch || ws.config.protected_branches.includes(branch)) {
    throw new ArmError(
      'refused',
      `A pull request cannot be opened from ${branch ?? 'a detached head'}`,
      'Run `git switch -c BRANCH` first.',
    );
  }
  const remote = getSetting(repo, `branch.${branch}.pushRemote`) ?? getSetting(repo, 'remote.pushDefault') ?? 'origin';
  const failure = pushBranch(repo, remote, branch);
  if (failure !== undefined)
    throw new ArmError('refused', `The push failed: ${tail(failure)}`, 'Mend that, then run the command again.');
  // To `gh`, a bare name is a branch of the repository that receives the pull request.
  const owner = forkOwner(repo, remote);
  const head = owner ? `${owner}:${branch}` : branch;
  const into = base ? ['--base', base] : [];
  const gh = (...args: string[]) =>
    runCommand(['gh', 'pr', ...args], { cwd: repo.dir, env: { ...ws.env, GH_PROMPT_DISABLED: '1' }, timeout: 120_000 });
  const made = await gh(
    'create',
    '--title',
    request.title,
    '--body',
    description(request.body),
    '--head',
    head,
    ...into,
  );
  if (made.ok) return made.stdout.trim();
  const url = /already exists:\s*(https?:\S+)/.exec(made.output)?.[1];
  if (!url) {
    throw new ArmError(
      'refused',
      `${branch} was pushed, but \`gh pr create\` failed (${made.ending}) ${tail(made.output)}`.trim(),
      'Install `gh` and run `gh auth login`, or paste the text that `arm pr` prints.',
    );
  }
  const read = await gh('view', url, '--json', 'body', '--jq', '.body');
  const updated = read.ok ? await gh('edit', url, '--body', description(request.body, read.stdout)) : read;
  if (updated.ok) return url;
  throw new ArmError(
    'refused',
    `${branch} was pushed, but ${url} was not updated (${updated.ending}) ${tail(updated.output)}`.trim(),
    'Run the command again, or paste the text that `arm pr` prints.',
  );
}
