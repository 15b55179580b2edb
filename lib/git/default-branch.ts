import { gitList, gitLookup, type Repo } from './run.ts';

export const USUAL_NAMES = ['main', 'master', 'trunk', 'develop'];

/** `origin`, or else the first remote. */
export function mainRemote(repo: Repo): string | undefined {
  const remotes = gitList(repo, ['remote']);
  return remotes.includes('origin') ? 'origin' : remotes[0];
}

/** As far as this clone knows, without the network. Git records it at a clone, but not at `git remote add`. */
export function defaultBranch(repo: Repo, remote: string): string | undefined {
  const prefix = `refs/remotes/${remote}/`;
  const recorded = gitLookup(repo, ['symbolic-ref', '-q', `${prefix}HEAD`], { no: 1 });
  if (recorded?.startsWith(prefix)) return recorded.slice(prefix.length);
  const fetched = gitList(repo, ['for-each-ref', '--format=%(refname)', prefix]);
  return USUAL_NAMES.find((name) => fetched.includes(prefix + name));
}
