// Work in a submodule is merged as a commit of that submodule, which the issue's own commit points at.
import { join } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { checkoutAt } from '../../git/checkout.ts';
import type { Repo } from '../../git/run.ts';
import { copySubmoduleHead } from '../../git/submodule-commits.ts';
import { declaredSubmodules } from '../../git/submodule-folders.ts';
import { surveyCheckout } from '../../git/unsaved-work.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { compileScope } from '../../issues/model/scope.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import type { RunContext } from './run-context.ts';

const isWithin = (folder: string, path: string): boolean => path === folder || path.startsWith(`${folder}/`);

/** The submodules that these paths name, or lie in. */
function submodulesTouched(repo: Repo, paths: string[]): string[] {
  return declaredSubmodules(repo.dir).filter((folder) => paths.some((path) => isWithin(folder, path)));
}

/** Before an agent is paid for: each submodule in the scope has a clone to work in, and one to keep the work in. */
export function requireSubmodules(ws: Workspace, dir: string, scope: string[]): void {
  const paths = compileScope(scope).map(([entry = '']) => entry);
  for (const path of submodulesTouched(repoOf(ws, dir), paths)) {
    const refusal = (problem: string, fix: string): ArmError =>
      new ArmError('refused', `No agent was started, since the submodule ${path} ${problem}.`, fix);
    if (!checkoutAt(join(dir, path)))
      throw refusal(
        'is empty in its worktree',
        'Add `git submodule update --init` to `setup` in .armature/config.md, and run it in that worktree.',
      );
    if (!checkoutAt(join(ws.dirs.root, path)))
      throw refusal('is empty in the main checkout, which keeps its commits', 'Run `git submodule update --init`.');
  }
}

/** The paths that commit the delivered files: a submodule stands for all in it, so that must be committed there. */
export function pathsToCommit(repo: Repo, delivered: string[]): string[] {
  const submodules = submodulesTouched(repo, delivered);
  if (!submodules.length) return delivered;
  const inSubmodule = (path: string): boolean => submodules.some((folder) => path.startsWith(`${folder}/`));
  const loose = surveyCheckout(repo).files.filter(
    (path) => inSubmodule(path) && delivered.some((file) => isWithin(path, file)),
  );
  if (loose.length) {
    const message = `These files are in a submodule, and are not committed there: ${some(loose, 20)}.`;
    throw new ArmError('refused', `${message} Commit them inside it.`, 'Only its commits can be merged.');
  }
  return [...new Set([...delivered.filter((path) => !inSubmodule(path)), ...submodules])];
}

/** Gives the main checkout the submodule commits that the work points at, before the target moves to it. */
export function saveSubmoduleCommits({ ws, report }: RunContext, id: string, dir: string, delivered: string[]): void {
  const changed = submodulesTouched(repoOf(ws, dir), delivered);
  if (!changed.length) return;
  const { submodules } = surveyCheckout(repoOf(ws, dir));
  for (const path of submodules.filter((each) => changed.some((folder) => isWithin(folder, each)))) {
    const branch = copySubmoduleHead(repoOf(ws, join(dir, path)), join(ws.dirs.root, path), taskBranch(id));
    if (branch)
      report(undefined, `${id} made commits in ${path}. Push its branch ${branch}, and run \`git submodule update\`.`);
  }
}
