// What exists only in one worktree. `git worktree remove` has a check of its own, but settings and index flags blind it.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { some } from '../files/format.ts';
import { listFolder, realPath } from '../files/paths.ts';
import { textOf } from '../files/text.ts';
import { DELETED, hashFiles } from './changes.ts';
import { checkoutAt } from './checkout.ts';
import { type IndexEntry, indexEntries } from './index-entries.ts';
import { gitList, type Repo } from './run.ts';
import { hasOwnCommits, submoduleClones } from './submodule-commits.ts';

const STATUS = ['status', '--porcelain', '--no-renames', '-z', '-uall', '--ignore-submodules=dirty'];

function editsHiddenFromStatus(repo: Repo, entries: IndexEntry[]): string[] {
  const unwatched = entries.filter((entry) => entry.unwatched);
  const paths = unwatched.map(({ path }) => path);
  const onDisk = hashFiles(repo, paths);
  return unwatched.filter(({ path, id }) => onDisk[path] !== DELETED && onDisk[path] !== id).map(({ path }) => path);
}

/** The uncommitted files and the checked-out submodules of a checkout, at any depth, as paths from its top. */
export function surveyCheckout(repo: Repo): { files: string[]; submodules: string[] } {
  const entries = indexEntries(repo);
  const status = gitList(repo, ['-c', 'core.fsmonitor=', ...STATUS]);
  const files = [...status.map((entry) => entry.slice(3)), ...editsHiddenFromStatus(repo, entries)];
  const submodules: string[] = [];
  for (const { path } of entries.filter(({ isSubmodule }) => isSubmodule)) {
    const dir = join(repo.dir, path);
    const fromTop = (inner: string): string => `${path}/${inner}`;
    if (checkoutAt(dir)) {
      const inner = surveyCheckout({ ...repo, dir });
      files.push(...inner.files.map(fromTop));
      submodules.push(path, ...inner.submodules.map(fromTop));
    } else if (existsSync(dir) && !files.includes(path)) {
      // No git command sees a file in the folder of a submodule that is not checked out.
      files.push(...readdirSync(dir).map(fromTop));
    }
  }
  return { files, submodules };
}

/** Git's record of a worktree, which outlives the worktree's folder. */
function recordOf(commonDir: string, dir: string): string | undefined {
  const records = listFolder(join(commonDir, 'worktrees')).map((name) => join(commonDir, 'worktrees', name));
  return records.find((record) => realPath(dirname(resolve(record, textOf(record, 'gitdir').trim()))) === dir);
}

function submodulesWithOwnCommits(main: Repo, dir: string, checkedOut: string[]): string[] {
  const commonDir = checkoutAt(main.dir)?.commonDir ?? main.dir;
  const clones = new Map<string, { name: string; home?: string }>();
  const record = recordOf(commonDir, dir);
  if (record) {
    for (const name of submoduleClones(record)) clones.set(join(record, name), { name, home: join(commonDir, name) });
  }
  for (const name of checkedOut) {
    const gitDir = checkoutAt(join(dir, name))?.gitDir;
    const home = checkoutAt(join(main.dir, name))?.gitDir;
    if (gitDir) clones.set(gitDir, { name, home: home ?? clones.get(gitDir)?.home });
  }
  return [...clones].filter(([gitDir, { home }]) => hasOwnCommits(main, gitDir, home)).map(([, { name }]) => name);
}

/** The files and submodule commits that would go with a worktree, in words. `litter` may go, like ignored files. */
export function unsavedContent(main: Repo, dir: string, litter: string[]): string | undefined {
  const { files, submodules } = checkoutAt(dir)
    ? surveyCheckout({ ...main, dir })
    : { files: listFolder(dir), submodules: [] };
  const left = files.filter((path) => !litter.includes(path));
  if (left.length) return `uncommitted or untracked files: ${some(left)}`;
  const ahead = submodulesWithOwnCommits(main, dir, submodules);
  return ahead.length ? `submodule commits that exist nowhere else: ${some(ahead)}` : undefined;
}
