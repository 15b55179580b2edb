// The branch that a run merges into, and the worktrees that it works in.

import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { ACCEPT_COMMAND } from '../../checks/excuse.ts';
import { describeFailure } from '../../checks/run.ts';
import { ArmError } from '../../files/errors.ts';
import { shellWord, timestamp } from '../../files/format.ts';
import { listFolder, realPath } from '../../files/paths.ts';
import { textOf } from '../../files/text.ts';
import { remove } from '../../files/write.ts';
import { checkoutAt } from '../../git/checkout.ts';
import { switchToNew, tryMerge } from '../../git/commits.ts';
import { copyIncludedFiles } from '../../git/included-files.ts';
import { currentBranch, mergeBase, resolveCommit, upstreamAhead } from '../../git/refs.ts';
import { widenSparseCheckout } from '../../git/sparse.ts';
import { addWorktree, discardWorktree, listWorktrees } from '../../git/worktrees.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { runChecks } from '../../issues/actions/verify.ts';
import { updateLease } from '../../issues/claims/lease-files.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { compileScope, covers } from '../../issues/model/scope.ts';
import { checksOf } from '../../issues/store/config.ts';
import { excuseKnown } from '../../issues/store/known-failures-file.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { newWorktreePath, whyFolderIsUnusable } from '../../issues/store/worktrees-folder.ts';
import { checkCommitMessage } from './check-commits.ts';
import { type RunContext, updateJob } from './run-context.ts';
import { ignoreSetupLeftovers, refreshSetup, runSetup, setUpWorktree } from './run-setup.ts';
import type { Job, RunOptions } from './state.ts';
import { requireSubmodules } from './submodule-work.ts';

export function tipOf(ws: Workspace, branch: string): string {
  const tip = resolveCommit(repoOf(ws), `refs/heads/${branch}`);
  if (tip) return tip;
  throw new ArmError('not-found', `The branch ${branch} has no commit`, 'Create the branch, or make a first commit.');
}

/** `from` names the protected branch that the checkout must first leave. */
export function chooseTarget(
  ws: Workspace,
  { into, parent }: RunOptions,
  story = parent,
): { target: string; from?: string } {
  const branch = into ?? (ws.dirs.checkout && currentBranch(repoOf(ws)));
  if (!branch)
    throw new ArmError(
      'refused',
      'There is no current branch to merge into',
      'Check out a branch of a git repository, or give --into.',
    );
  tipOf(ws, branch);
  if (into || !ws.config.protected_branches.includes(branch)) return { target: branch };
  // Git cannot keep `feat/x` beside a branch called `feat`.
  const prefix = resolveCommit(repoOf(ws), 'refs/heads/feat') ? 'feat-' : 'feat/';
  const name = prefix + (story ?? timestamp(ws.now()).slice(0, 10));
  let target = name;
  for (let number = 2; resolveCommit(repoOf(ws), `refs/heads/${target}`); number++) target = `${name}-${number}`;
  return { target, from: branch };
}

export function enterTarget(context: RunContext, story: string | undefined): void {
  const { target, from } = chooseTarget(context.ws, context.run.options, story);
  context.run.target = target;
  if (!from) return;
  switchToNew(repoOf(context.ws), target);
  context.report(undefined, `${from} is protected, so the checkout is now on the new branch ${target}.`);
}

/** `vitest: not found`, `Cannot find module 'x'`, `No module named pytest` */
const MISSING_DEPENDENCY = /not found|cannot find (?:module|package)|no module named|ENOENT|no such file/i;

/** Before any agent is paid for: can the project's check run in a fresh worktree? */
export async function preflight(context: RunContext): Promise<void> {
  const { ws, run, signal } = context;
  if (resolveCommit(repoOf(ws), 'refs/heads/task')) {
    throw new ArmError(
      'refused',
      'Git cannot make `task/<ID>` branches beside a branch called task',
      'Rename it with `git branch -m task NAME`.',
    );
  }
  const unusable = whyFolderIsUnusable(ws);
  if (unusable) context.report(undefined, `Warning: ${unusable}.`);
  const upstream = upstreamAhead(repoOf(ws), run.target);
  if (upstream)
    context.report(undefined, `Warning: ${run.target} is behind ${upstream}, so the workers start from older code.`);
  const checks = checksOf(ws.config);
  // Under a filter such as git-crypt, the worktree itself may be what cannot be made.
  const hasFilter = textOf(ws.dirs.worktree, '.gitattributes').includes('filter=');
  if (!checks.length && !ws.config.setup && !hasFilter) return;
  const dir = newWorktreePath(ws, `.preflight-${run.id}`);
  addWorktree(repoOf(ws), dir, undefined, tipOf(ws, run.target));
  try {
    await runSetup(context, dir);
    const results = await runChecks(ws, dir, checks, { signal });
    const excused = excuseKnown(ws, results);
    const failures = results.filter((_, index) => !excused[index]?.passed);
    if (!failures.length || signal.aborted) return;
    for (const fresh of failures) {
      const cannotRun =
        !/^exit (?!12[67])/.test(fresh.ending) || (fresh.unknown && MISSING_DEPENDENCY.test(fresh.output));
      if (!cannotRun && !(await runChecks(ws, ws.dirs.worktree, [fresh.command], { signal }))[0]?.passed) continue;
      const fix =
        'Commit what it needs, list ignored files in .worktreeinclude, or set `setup` in .armature/config.md to a command that prepares a worktree, such as `npm ci`.';
      throw new ArmError(
        'refused',
        `The project's check cannot run in a fresh worktree, so no agent was started: ${describeFailure(fresh)}`,
        fix,
      );
    }
    const unless = `unless you list the failing tests with ${ACCEPT_COMMAND}`;
    context.report(
      undefined,
      `The check already fails on ${run.target}. Only work that makes it pass can be merged, ${unless}.`,
    );
  } finally {
    discardWorktree(repoOf(ws), dir);
  }
}

export function setBase(ws: Workspace, id: string, base: string, worktree: string): void {
  withStoreLock(ws.dirs, () => updateLease(ws.dirs, id, (lease) => ({ ...lease, base, worktree })));
}

/** A process that was killed in a worktree may have left git's locks there. */
function clearGitLocks(dir: string): void {
  const gitDir = checkoutAt(dir)?.gitDir ?? dir;
  for (const name of listFolder(gitDir).filter((each) => gitDir !== dir && each.endsWith('.lock')))
    remove(join(gitDir, name));
}

/** Git links by absolute path, so a checkout that was moved or copied lists worktrees that answer to its old place. */
function requireOwnWorktree({ dirs }: Workspace, dir: string): void {
  const link = checkoutAt(dir);
  if (!link || realPath(link.gitDir).startsWith(realPath(dirs.checkout?.commonDir ?? dirs.root) + sep)) return;
  throw new ArmError(
    'refused',
    `The worktree ${dir} belongs to the repository at ${link.gitDir}.`,
    `If this checkout was moved, run \`git worktree repair ${shellWord(dir)}\`.`,
  );
}

/** Makes the job's worktree, or takes up the one that earlier work on the issue left. */
export async function prepareWorktree(context: RunContext, job: Job): Promise<string> {
  const { ws, run } = context;
  const repo = repoOf(ws, ws.dirs.root);
  const branch = taskBranch(job.id);
  const tip = tipOf(ws, run.target);
  const earlier = resolveCommit(repo, `refs/heads/${branch}`);
  const listed = earlier ? listWorktrees(repo).find((each) => each.branch === branch && !each.missing) : undefined;
  if (listed?.dir === ws.dirs.root)
    throw new ArmError('refused', `${branch} is checked out in the main checkout`, 'Switch it to another branch.');
  if (listed) requireOwnWorktree(ws, listed.dir);
  const dir = listed?.dir ?? newWorktreePath(ws, job.id);
  // Git locks a worktree while it makes it, so a locked one of an unprepared job is half made.
  const halfMade = listed?.locked && job.dir === dir && !job.prepared;
  if (halfMade) discardWorktree(repo, dir);
  const fresh = !listed || halfMade || !existsSync(dir);
  const unfinished = job.dir === dir && !job.prepared;
  updateJob(context, job, { dir, prepared: !fresh && !unfinished, inherited: job.inherited ?? !fresh });
  if (fresh) addWorktree(repo, dir, branch, tip);
  else {
    clearGitLocks(dir);
    copyIncludedFiles(repo, dir);
  }
  // What blocked the earlier work may since have been mended on the target.
  if (earlier && !job.attempts && !tryMerge(repoOf(ws, dir), tip))
    context.report(job.id, `its earlier work clashes with ${run.target}, so it goes on from where that began`, true);
  const base = earlier ? (mergeBase(repoOf(ws, dir), 'HEAD', tip) ?? tip) : tip;
  setBase(ws, job.id, base, dir);
  const { scope } = getIssue(loadStore(ws.dirs), job.id);
  const patterns = compileScope(scope);
  widenSparseCheckout(repoOf(ws, dir), (path) => covers(patterns, path));
  if (job.prepared) ignoreSetupLeftovers(context, job, dir);
  else await setUpWorktree(context, job, { dir, base });
  requireSubmodules(ws, dir, scope);
  updateJob(context, job, { prepared: true });
  // If the earlier work breaks the setup, its worker must start in order to mend it.
  const isSetupBroken = await refreshSetup(context, job);
  if (!isSetupBroken && job.step === 'working') await checkCommitMessage(context, job, dir);
  return dir;
}
