import { readRef } from './checkout.ts';
import { askGit, type Repo } from './run.ts';

/** Undefined on a detached head. A branch with no commit yet has a name too. */
export function currentBranch(repo: Repo): string | undefined {
  const name =
    /^ref: (refs\/heads\/[^.].*)/.exec(readRef(repo.dir, 'HEAD'))?.[1] ?? askGit(repo, ['symbolic-ref', '-q', 'HEAD']);
  return name?.replace(/^refs\/heads\//, '');
}

export function resolveCommit(repo: Repo, name: string): string | undefined {
  const head = name === 'HEAD' ? readRef(repo.dir, name).replace(/^ref: /, '') : name;
  const loose = /^refs\/heads\/(?!.*\.\.)[\w./-]+$/.test(head) ? readRef(repo.dir, head) : '';
  return /^[0-9a-f]{40,}$/.test(loose)
    ? loose
    : askGit(repo, ['rev-parse', '-q', '--verify', '--end-of-options', `${name}^{commit}`]);
}

export function mergeBase(repo: Repo, a: string, b: string): string | undefined {
  return askGit(repo, ['merge-base', '--end-of-options', a, b]);
}

export function isAncestor(repo: Repo, older: string, newer: string): boolean {
  return askGit(repo, ['merge-base', '--is-ancestor', '--end-of-options', older, newer]) !== undefined;
}

/** The full names of the local and remote-tracking branches that have one of these names. */
export function branchesNamed(repo: Repo, names: string[]): string[] {
  if (!names.length) return [];
  const patterns = names.flatMap((name) => [`refs/heads/${name}`, `refs/remotes/*/${name}`]);
  return (askGit(repo, ['for-each-ref', '--format=%(refname)', ...patterns]) ?? '').split('\n').filter(Boolean);
}

export function getSetting(repo: Repo, key: string): string | undefined {
  return askGit(repo, ['config', '--get', key]) || undefined;
}

export function setSetting(repo: Repo, key: string, value: string | undefined): void {
  askGit(repo, ['config', '--local', ...(value === undefined ? ['--unset', key] : [key, value])]);
}
