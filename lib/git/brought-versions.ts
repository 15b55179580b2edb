// The versions of files that a merge, pull, rebase or branch switch has put in a checkout.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Contents, contentsAt } from './changes.ts';
import { checkoutAt } from './checkout.ts';
import { fileEdits, versionsIn } from './file-edits.ts';
import { changedBetween } from './history.ts';
import { mergeBase } from './refs.ts';
import { gitList, type Repo } from './run.ts';

interface HeadMove {
  commit: string;
  /** The reflog's words: `commit (amend): Fix totals`, `pull: Fast-forward` */
  action: string;
}

const isCommit = ({ action }: HeadMove): boolean => /^commit(?: \((?:amend|initial|merge)\))?:/.test(action);

/** How HEAD has moved since it was at a commit at a time, the latest move first. */
export function headMoves(repo: Repo, from: string | undefined, since: number): HeadMove[] {
  const format = ['--date=unix', '--format=%H %gd %gs'];
  const moves: HeadMove[] = [];
  for (const entry of gitList(repo, ['log', '-g', '-500', ...format, '--ignore-missing', 'HEAD', '--'])) {
    const [, commit = '', seconds, action = ''] = /^(\w+) \S*\{(\d+)\} ?(.*)/.exec(entry) ?? [];
    if (commit === from && Number(seconds) * 1000 <= since) break;
    moves.push({ commit, action });
  }
  return moves;
}

/** What the last move that was no `git commit` left in these files, unless `from` or a commit made here had that. */
export function checkedOutVersions(repo: Repo, from: string, moves: HeadMove[], paths: string[]): Contents {
  const landed = moves.find((move) => !isCommit(move));
  if (!landed) return {};
  const commits = moves.filter(isCommit).map(({ commit }) => commit);
  const madeHere = commits.length ? fileEdits(repo, ['--no-walk', ...commits], paths) : undefined;
  const before = contentsAt(repo, from, paths);
  const brought = Object.entries(contentsAt(repo, landed.commit, paths));
  return Object.fromEntries(
    brought.filter(([path, now]) => now !== before[path] && !versionsIn(madeHere?.get(path)).includes(now)),
  );
}

/** The other side's version of the files that it changed, in a merge that stopped before its commit, as at a conflict. */
export function incomingVersions(repo: Repo, from: string, moves: HeadMove[], paths: string[]): Contents {
  const gitDir = checkoutAt(repo.dir)?.gitDir ?? '';
  const underWay = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REBASE_HEAD'].filter((name) => existsSync(join(gitDir, name)));
  const concluded = moves
    .filter(({ action }) => action.startsWith('commit (merge)'))
    .map(({ commit }) => `${commit}^2`);
  const versions: Contents = {};
  for (const tip of [...concluded, ...underWay].filter((each) => mergeBase(repo, from, each))) {
    const changed = new Set(changedBetween(repo, from, tip));
    const theirs = paths.filter((path) => changed.has(path));
    Object.assign(versions, contentsAt(repo, tip, theirs));
  }
  return versions;
}
