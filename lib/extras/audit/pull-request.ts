import { type Caveat, caveatText, inBrief } from '../../diff/caveat.ts';
import { ArmError } from '../../files/errors.ts';
import { oneLine, some } from '../../files/format.ts';
import { runCommand, tail } from '../../files/run-command.ts';
import { currentBranch, getSetting } from '../../git/refs.ts';
import { forkOwner, pushBranch } from '../../git/remote.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { contractAdditions } from '../../issues/actions/contract-additions.ts';
import { decisionsInForce } from '../../issues/actions/decisions.ts';
import { readCaveats } from '../../issues/actions/show.ts';
import { type Issue, isDelivered, isFinished } from '../../issues/model/issue.ts';
import { getIssue, isContainer, treeOf } from '../../issues/model/issue-index.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';

export interface PullRequest {
  title: string;
  body: string;
  warnings: string[];
  caveats: (Caveat & { id: string })[];
}

function taskLine(issue: Issue): string {
  const { id, title, status, outcome, reason, forced } = issue;
  const result = isDelivered(issue) ? (outcome ?? status) : `${status}${reason ? ` (${reason})` : ''}`;
  return oneLine(`- **${id}** ${title}: ${result}${forced ? ` (forced: ${forced})` : ''}`);
}

export function draftPullRequest(ws: Workspace, id: string): PullRequest {
  const store = loadStore(ws.dirs);
  const story = getIssue(store, id);
  const tree = treeOf(store, story);
  const tasks = tree.filter((issue) => !isContainer(store, issue));
  const decisions = decisionsInForce(ws.dirs).filter((decision) => tree.some((issue) => issue.id === decision.issue));
  const caveats = tree.flatMap((issue) =>
    inBrief(readCaveats(ws, issue)).map((caveat) => ({ id: issue.id, ...caveat })),
  );
  const list = (heading: string, lines: string[]): string =>
    lines.length ? `## ${heading}\n\n${lines.join('\n')}` : '';
  const body = [
    tasks.includes(story) ? story.dod : (story.outcome ?? story.dod),
    list('Tasks', tasks.map(taskLine)),
    list(
      'Caveats',
      caveats.map((caveat) => oneLine(`- **${caveat.id}** ${caveatText(caveat)}`)),
    ),
    list(
      'Added under a claim',
      tree.flatMap((issue) => contractAdditions(ws, issue).map((line) => `- **${issue.id}** ${line}`)),
    ),
    list(
      'Decisions',
      decisions.map(({ topic, choice, rationale }) =>
        oneLine(`- ${topic}: ${choice}${rationale ? ` (${rationale})` : ''}`),
      ),
    ),
    list(
      'Verified',
      [...new Set(tree.flatMap(({ verified = [] }) => verified))].map((command) => `- \`${oneLine(command)}\``),
    ),
  ];
  const unfinished = tasks.filter((issue) => !isFinished(issue)).map((issue) => issue.id);
  const pending = ws.dirs.checkout ? uncommitted(repoOf(ws, ws.dirs.root), [STORE]) : [];
  return {
    title: `${story.type === 'bug' ? 'fix' : 'feat'}(${story.id}): ${oneLine(story.title)}`,
    body: body.filter(Boolean).join('\n\n'),
    caveats,
    warnings: [
      ...(unfinished.length ? [`not finished: ${some(unfinished)}`] : []),
      ...(pending.length
        ? [`uncommitted tracker changes would be left out: ${some(pending)}. Run \`git add ${STORE} && git commit\`.`]
        : []),
    ],
  };
}

/** Pushes the current branch and calls `gh`. Returns what `gh` prints, which is the address. */
export async function openPullRequest(ws: Workspace, { title, body }: PullRequest, base?: string): Promise<string> {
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
  const args = [
    'gh',
    'pr',
    'create',
    '--title',
    title,
    '--body',
    body,
    '--head',
    owner ? `${owner}:${branch}` : branch,
    ...(base ? ['--base', base] : []),
  ];
  const run = await runCommand(args, { cwd: repo.dir, env: { ...ws.env, GH_PROMPT_DISABLED: '1' }, timeout: 120_000 });
  if (run.ok) return run.stdout.trim();
  const message = `${branch} was pushed, but \`gh pr create\` failed (${run.ending}) ${tail(run.output)}`;
  throw new ArmError(
    'refused',
    message.trim(),
    'Install `gh` and run `gh auth login`, or paste the text that `arm pr` prints.',
  );
}
