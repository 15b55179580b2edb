// What git knows of the commits between a branch's base and its tip.
import { parseRawDiff, RAW_FORMAT } from './raw-diff.ts';
import { git, gitList, gitValue, type Repo } from './run.ts';

/** One commit's version of one file. `blob` is undefined where the commit deleted it. */
export interface FileVersion {
  commit: string;
  /** When it was committed, in seconds. */
  time: number;
  author: string;
  path: string;
  blob?: string;
}

export function isShallow(repo: Repo): boolean {
  return gitValue(repo, ['rev-parse', '--is-shallow-repository']) === 'true';
}

/** Whether a shallow clone lacks the parents of some commit in the range. */
export function isCutShort(repo: Repo, range: string): boolean {
  return isShallow(repo) && git(repo, ['rev-list', '--max-parents=0', range, '--']) !== '';
}

export function commitsIn(repo: Repo, range: string): string[] {
  return gitList(repo, ['rev-list', range, '--']);
}

/** When the branch left its base, in seconds. Author dates count, since a rebase keeps them. */
export function forkTime(repo: Repo, base: string, head: string): number {
  const log = (...args: string[]): string[] => gitList(repo, ['log', ...args, '--']);
  const times = [...log('--boundary', '--format=%at', `${base}..${head}`), ...log('-1', '--format=%ct', base)];
  return times.map(Number).reduce((a, b) => Math.min(a, b));
}

/** The names, without a remote's, of the branches that a filter of `git for-each-ref` selects. */
export function branchNames(repo: Repo, filter: string[]): string[] {
  const refs = gitList(repo, ['for-each-ref', '--format=%(refname)', ...filter, 'refs/heads', 'refs/remotes']);
  return refs.map((ref) => ref.replace(/^refs\/(heads|remotes\/[^/]+)\//, ''));
}

/** Every version that the range's commits gave the files under some paths, parents first. Merges are left out. */
export function fileVersions(repo: Repo, range: string, paths: string[]): FileVersion[] {
  const format = ['--format=%x01%H %ct %an', ...RAW_FORMAT, '--root'];
  const order = ['--full-history', '--no-merges', '--date-order', '--reverse'];
  const log = git(repo, ['log', ...format, ...order, range, '--', ...paths]);
  return log.split('\x01').flatMap((entry) => {
    const [, commit = '', time, author = ''] = /^(\w+) (\d+) ([^\0\n]*)/.exec(entry) ?? [];
    return parseRawDiff(entry).map(({ path, after }) => ({ commit, time: Number(time), author, path, blob: after }));
  });
}

/** `100644 blob <blob>`, a tab, then the path */
const TREE_ENTRY = /\d+ blob (\w+)\t([^\0]+)\0/g;

/** The blob of each file under some paths of a commit. */
export function blobsAt(repo: Repo, commit: string, paths: string[]): Map<string, string> {
  const listing = git(repo, ['ls-tree', '-r', '-z', commit, '--', ...paths]);
  return new Map([...listing.matchAll(TREE_ENTRY)].map(([, blob = '', path = '']) => [path, blob]));
}
