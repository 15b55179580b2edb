import { branchInFiles, refInFiles } from './ref-files.ts';
import { git, gitList, gitLookup, gitSaysYes, NoGitError, type Repo } from './run.ts';

/** Undefined on a detached head. A branch with no commit yet has a name too. */
export function currentBranch(repo: Repo): string | undefined {
  const known = branchInFiles(repo.dir);
  if (known) return known.branch;
  return gitLookup(repo, ['symbolic-ref', '-q', 'HEAD'], { no: 1 })?.replace(/^refs\/heads\//, '');
}

export function resolveCommit(repo: Repo, name: string): string | undefined {
  const known = refInFiles(repo.dir, name);
  if (known) return known.commit;
  return gitLookup(repo, ['rev-parse', '-q', '--verify', '--end-of-options', `${name}^{commit}`], { no: 1 });
}

/** A commit that is not here, as before the first one or beyond a shallow clone's end, is related to no other. */
function ifBothExist<T>(repo: Repo, commits: [string, string], ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (commits.every((commit) => resolveCommit(repo, commit))) throw error;
    return undefined;
  }
}

export function mergeBase(repo: Repo, a: string, b: string): string | undefined {
  return ifBothExist(repo, [a, b], () => gitLookup(repo, ['merge-base', '--end-of-options', a, b], { no: 1 }));
}

export function isAncestor(repo: Repo, older: string, newer: string): boolean {
  const args = ['merge-base', '--is-ancestor', '--end-of-options', older, newer];
  return ifBothExist(repo, [older, newer], () => gitSaysYes(repo, args, { no: 1 })) ?? false;
}

/** The full names of the local and remote-tracking branches that have one of these names. */
export function branchesNamed(repo: Repo, names: string[]): string[] {
  if (!names.length) return [];
  const patterns = names.flatMap((name) => [`refs/heads/${name}`, `refs/remotes/*/${name}`]);
  return gitList(repo, ['for-each-ref', '--format=%(refname)', ...patterns]);
}

/** On a machine without git, nothing is set. */
export function getSetting(repo: Repo, key: string): string | undefined {
  try {
    return gitLookup(repo, ['config', '--get', key], { no: 1 })?.trim() || undefined;
  } catch (error) {
    if (error instanceof NoGitError) return undefined;
    throw error;
  }
}

export function setSetting(repo: Repo, key: string, value: string | undefined): void {
  // Exit code 5 says that there was nothing to unset.
  if (value === undefined) gitSaysYes(repo, ['config', '--local', '--unset-all', key], { no: 5 });
  else git(repo, ['config', '--local', '--replace-all', key, value]);
}
