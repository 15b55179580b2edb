import { changedTracked } from './changes.ts';
import { currentBranch, mergeBase, resolveCommit } from './refs.ts';
import { git, gitList, gitLookup, literalPathspec, type Repo } from './run.ts';
import { uncommittedOperation } from './versions.ts';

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

/** The files in HEAD's commits from that second on. */
export function committedSince(repo: Repo, time: number): string[] {
  const since = `--max-age=${Math.floor(time / 1000)}`;
  return gitList(repo, [
    'log',
    since,
    '--format=',
    '--name-only',
    '--no-renames',
    '-z',
    '--ignore-missing',
    'HEAD',
    '--',
  ]);
}

export function changedBetween(repo: Repo, from: string | undefined, to: string): string[] {
  if (!from) return gitList(repo, ['ls-tree', '-r', '--name-only', '-z', to]);
  return gitList(repo, ['diff', '--name-only', '--no-renames', '-z', `${from}...${to}`, '--']);
}

/** The two sides of each merge on HEAD's own line since `base`, and of one that has not been committed yet. */
export function mergesSince(repo: Repo, base: string | undefined): { ours: string; theirs: string }[] {
  const range = base ? `${base}..HEAD` : 'HEAD';
  const merges = gitList(repo, ['rev-list', '-20', '--merges', '--first-parent', '--parents', range, '--']);
  const pending = uncommittedOperation(repo) === 'merge' ? [['HEAD', 'MERGE_HEAD']] : [];
  const parents = [...pending, ...merges.map((line) => line.split(' ').slice(1))];
  return parents.flatMap(([ours = '', ...others]) => others.map((theirs) => ({ ours, theirs })));
}

/** The other branches that HEAD has taken in since `base`. */
export function branchesMergedSince(repo: Repo, base: string | undefined, ownBranch: string | undefined): string[] {
  const filter = ['--merged=HEAD', ...(base ? [`--no-merged=${base}`] : []), '--count=20', '--format=%(refname)'];
  const branches = gitList(repo, ['for-each-ref', ...filter, 'refs/heads', 'refs/remotes']);
  return branches.filter((ref) => ref !== `refs/heads/${ownBranch}`);
}

/** The reflog's words for a move of HEAD that wrote a commit, where a checkout or a fast-forward only finds one. */
const WROTE_COMMIT = /^(commit|cherry-pick|revert|am\b|(rebase|pull)[^:]*\((?!start|finish|abort))/;

/**
 * Whether this checkout wrote a commit of a range since it stood at `base`, at the time `since`. If the reflog does not
 * go back that far, it may have.
 */
export function mayHaveWritten(repo: Repo, range: string, base: string | undefined, since: number): boolean {
  const log = git(repo, ['log', '-g', '-500', '--date=unix', '--format=%H %gd %gs', 'HEAD', '--']);
  const moves = [...log.matchAll(/^(\w+) \S*\{(\d+)\} (.*)$/gm)];
  const began = moves.findIndex(([, commit, seconds]) => commit === base && Number(seconds) * 1000 <= since);
  if (began < 0) return true;
  const commits = new Set(gitList(repo, ['rev-list', range, '--']));
  return moves.slice(0, began).some(([, commit = '', , how = '']) => commits.has(commit) && WROTE_COMMIT.test(how));
}

/** The ancestor of a commit at which the current branch was made. A clone's first branch has none. */
export function branchStart(repo: Repo, commit: string): string | undefined {
  const branch = currentBranch(repo);
  const log = branch ? git(repo, ['log', '-g', '--format=%H %gs', `refs/heads/${branch}`, '--']) : '';
  const created = /^(\w+) branch: Created from/m.exec(log)?.[1];
  return created && mergeBase(repo, created, commit);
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
