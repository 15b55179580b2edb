import { gitValue, MINIMUM_GIT, NoGitError, type Repo } from './run.ts';

/** The numbers of `2.31` and of `git version 2.39.3 (Apple Git-146)` */
const MAJOR_MINOR = /(\d+)\.(\d+)/;

function rank(version: string): number {
  const [, major, minor] = MAJOR_MINOR.exec(version) ?? [];
  return Number(major) * 1000 + Number(minor);
}

/** What is wrong with the installed git, if anything. It costs a process, so only `init` and `doctor` ask. */
export function gitVersionFault(repo: Repo): { message: string; fix: string } | undefined {
  try {
    const version = gitValue(repo, ['version']);
    const isOld = rank(version) < rank(MINIMUM_GIT);
    if (!isOld) return undefined;
    const message = `${version} is too old: it can give wrong answers about worktrees and changed files`;
    return { message, fix: `Install git ${MINIMUM_GIT} or later.` };
  } catch (error) {
    if (error instanceof NoGitError) return { message: error.message, fix: error.fix };
    throw error;
  }
}
