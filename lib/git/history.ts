import { askGit, git, nulSeparated, type Repo } from './run.ts';

/** The latest commits that change something outside one folder. */
export function recentCommits(repo: Repo, most: number, except: string): { id: string; subject: string }[] {
  const log =
    askGit(repo, ['log', `-${most}`, '--no-show-signature', '--format=%h %s', '--', '.', `:(exclude)${except}`]) ?? '';
  return [...log.matchAll(/^(\w+) (.*)$/gm)].map(([, id = '', subject = '']) => ({ id, subject }));
}

/** `git diff --stat` of all that is uncommitted, leaving out the store and plans. */
export function diffStat(repo: Repo): string {
  const excluded = ['.armature', '.plan', '.planning'].map((folder) => `:(exclude)${folder}`);
  return (
    askGit(repo, [
      '-c',
      'core.quotePath=false',
      'diff',
      '--stat=100',
      '--stat-count=30',
      '--no-color',
      'HEAD',
      '--',
      '.',
      ...excluded,
    ]) ?? ''
  );
}

export function changedBetween(repo: Repo, from: string | undefined, to: string): string[] {
  return nulSeparated(
    git(
      repo,
      from
        ? ['diff', '--name-only', '--no-renames', '-z', `${from}...${to}`, '--']
        : ['ls-tree', '-r', '--name-only', '-z', to],
    ),
  );
}

/** What HEAD has taken in since `base`: the other parents of its merges, and the other branches that it holds. */
export function mergedInto(repo: Repo, base: string | undefined, ownBranch: string | undefined): string[] {
  const merges =
    askGit(repo, ['rev-list', '-20', '--merges', '--first-parent', '--parents', base ? `${base}..HEAD` : 'HEAD']) ?? '';
  const filter = ['--merged=HEAD', ...(base ? [`--no-merged=${base}`] : []), '--count=20', '--format=%(refname)'];
  const branches = (askGit(repo, ['for-each-ref', ...filter, 'refs/heads', 'refs/remotes']) ?? '').split('\n');
  const parents = merges.split('\n').flatMap((line) => line.split(' ').slice(2));
  return [...parents, ...branches.filter((ref) => ref && ref !== `refs/heads/${ownBranch}`)];
}

export function hasCommitsTouching(repo: Repo, path: string): boolean {
  return Boolean(askGit(repo, ['rev-list', '-1', '--all', '--', path]));
}

/** The files that commits by anybody but this clone's author have changed between two commits. */
export function changedByOtherAuthors(repo: Repo, from: string, to: string): string[] {
  const own = /<(.*)>/.exec(askGit(repo, ['var', 'GIT_AUTHOR_IDENT']) ?? '')?.[1];
  const log = askGit(repo, ['log', '--no-show-signature', '--no-merges', '--format=%H %ae', `${from}..${to}`]) ?? '';
  const theirs = [...log.matchAll(/^(\w+) (.*)$/gm)].flatMap(([, id = '', email]) => (email === own ? [] : id));
  if (!own || !theirs.length) return [];
  const names = ['show', '--no-show-signature', '--format=', '--name-only', '--no-renames', '-z'];
  return nulSeparated(git(repo, [...names, ...theirs.slice(0, 500), '--']));
}
