import { changedTracked } from './changes.ts';
import { resolveCommit } from './refs.ts';
import { git, gitList, gitLookup, literalPathspec, type Repo } from './run.ts';

/** The latest commits that change something outside one folder. */
export function recentCommits(repo: Repo, most: number, except: string): { id: string; subject: string }[] {
  const log = git(repo, [
    'log',
    `-${most}`,
    '--format=%h %s',
    '--ignore-missing',
    'HEAD',
    '--',
    '.',
    `:(exclude)${except}`,
  ]);
  return [...log.matchAll(/^(\w+) (.*)$/gm)].map(([, id = '', subject = '']) => ({ id, subject }));
}

const STAT_FILES = 30;

/** `git diff --stat` of all that is uncommitted, leaving out the store and plans. */
export function diffStat(repo: Repo): string {
  const excluded = ['.armature', '.plan', '.planning'].map((folder) => `:(exclude)${folder}`);
  const changed = resolveCommit(repo, 'HEAD') ? changedTracked(repo, 'HEAD', '.', ...excluded) : [];
  if (!changed.length) return '';
  const stat = git(repo, ['diff', '--stat=100', 'HEAD', '--', ...changed.slice(0, STAT_FILES).map(literalPathspec)]);
  return stat.trim() + (changed.length > STAT_FILES ? `\n and ${changed.length - STAT_FILES} more` : '');
}

export function changedBetween(repo: Repo, from: string | undefined, to: string): string[] {
  if (!from) return gitList(repo, ['ls-tree', '-r', '--name-only', '-z', to]);
  return gitList(repo, ['diff', '--name-only', '--no-renames', '-z', `${from}...${to}`, '--']);
}

/** What HEAD has taken in since `base`: the other parents of its merges, and the other branches that it holds. */
export function mergedInto(repo: Repo, base: string | undefined, ownBranch: string | undefined): string[] {
  if (!resolveCommit(repo, 'HEAD')) return [];
  const range = base ? `${base}..HEAD` : 'HEAD';
  const merges = gitList(repo, ['rev-list', '-20', '--merges', '--first-parent', '--parents', range, '--']);
  const filter = ['--merged=HEAD', ...(base ? [`--no-merged=${base}`] : []), '--count=20', '--format=%(refname)'];
  const branches = gitList(repo, ['for-each-ref', ...filter, 'refs/heads', 'refs/remotes']);
  const parents = merges.flatMap((line) => line.split(' ').slice(2));
  return [...parents, ...branches.filter((ref) => ref !== `refs/heads/${ownBranch}`)];
}

export function hasCommitsTouching(repo: Repo, path: string): boolean {
  return Boolean(git(repo, ['rev-list', '-1', '--all', '--', path]));
}

/** The files that commits by anybody but this clone's author have changed between two commits. */
export function changedByOtherAuthors(repo: Repo, from: string, to: string): string[] {
  // Git dies, with 128, when it knows no author.
  const own = /<(.*)>/.exec(gitLookup(repo, ['var', 'GIT_AUTHOR_IDENT'], { no: 128 }) ?? '')?.[1];
  const log = git(repo, ['log', '--no-merges', '--format=%H %ae', `${from}..${to}`, '--']);
  const theirs = [...log.matchAll(/^(\w+) (.*)$/gm)].flatMap(([, id = '', email]) => (email === own ? [] : id));
  if (!own || !theirs.length) return [];
  const names = ['show', '--format=', '--name-only', '--no-renames', '-z'];
  return gitList(repo, [...names, ...theirs.slice(0, 500), '--']);
}
