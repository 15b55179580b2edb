import { branchInFiles, refInFiles } from './ref-files.ts';
import { git, gitList, gitLookup, gitSaysYes, type Repo, unlessGitIsMissing } from './run.ts';

/** Undefined on a detached head. A branch with no commit yet has a name too. */
export function currentBranch(repo: Repo): string | undefined {
  const known = branchInFiles(repo.dir);
  if (known) return known.branch;
  return gitLookup(repo, ['symbolic-ref', '-q', 'HEAD'], { no: 1 })?.replace(/^refs\/heads\//, '');
}

/** A commit as an issue records it, `1f0294f179ee`, which is often still HEAD. */
const STORED_ID = /^[0-9a-f]{12,}$/;

export function resolveCommit(repo: Repo, name: string): string | undefined {
  const known = refInFiles(repo.dir, name);
  if (known) return known.commit;
  const head = STORED_ID.test(name) ? refInFiles(repo.dir, 'HEAD')?.commit : undefined;
  if (head?.startsWith(name)) return head;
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

/** The branch's upstream as it was last fetched, if that has commits which the branch lacks. */
export function upstreamAhead(repo: Repo, branch: string): string | undefined {
  const line = git(repo, ['for-each-ref', '--format=%(upstream:short) %(upstream:trackshort)', `refs/heads/${branch}`]);
  return /^(\S+) </.exec(line)?.[1];
}

/** The full names of the local and remote-tracking branches that have one of these names. */
export function branchesNamed(repo: Repo, names: string[]): string[] {
  if (!names.length) return [];
  const patterns = names.flatMap((name) => [`refs/heads/${name}`, `refs/remotes/*/${name}`]);
  return gitList(repo, ['for-each-ref', '--format=%(refname)', ...patterns]);
}

/** On a machine without git, nothing is set. */
function readConfig(repo: Repo, args: string[]): string | undefined {
  return unlessGitIsMissing(() => gitLookup(repo, ['config', ...args], { no: 1 }));
}

export function getSetting(repo: Repo, key: string): string | undefined {
  return readConfig(repo, ['--get', key])?.trim() || undefined;
}

/** Several settings with one process. Keys are in lower case. Git lists each as its key, a line break and its value. */
export function getSettings(repo: Repo, keys: string[]): (string | undefined)[] {
  const pattern = `^(${keys.join('|').replaceAll('.', '\\.')})$`;
  const entries = readConfig(repo, ['-z', '--get-regexp', pattern])?.split('\0') ?? [];
  return keys.map((key) => entries.findLast((entry) => entry.startsWith(`${key}\n`))?.slice(key.length + 1));
}

export function setSetting(repo: Repo, key: string, value: string | undefined): void {
  // Exit code 5 says that there was nothing to unset.
  if (value === undefined) gitSaysYes(repo, ['config', '--local', '--unset-all', key], { no: 5 });
  else git(repo, ['config', '--local', '--replace-all', key, value]);
}
