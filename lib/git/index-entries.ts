import { gitList, type Repo } from './run.ts';

export interface IndexEntry {
  path: string;
  id: string;
  isSubmodule: boolean;
  /** Marked skip-worktree, as is each file outside a sparse checkout. */
  skipped: boolean;
  /** Marked skip-worktree or assume-unchanged, so `git status` never looks at the file. */
  unwatched: boolean;
}

const SUBMODULE_MODE = '160000';

export function indexEntries(repo: Repo, folder = '.'): IndexEntry[] {
  return gitList(repo, ['ls-files', '-z', '--stage', '-v', '--', folder]).map((line) => {
    const tab = line.indexOf('\t');
    const [tag = '', mode, id = ''] = line.slice(0, tab).split(' ');
    const skipped = tag.toUpperCase() === 'S';
    const unwatched = skipped || tag === tag.toLowerCase();
    return { path: line.slice(tab + 1), id, isSubmodule: mode === SUBMODULE_MODE, skipped, unwatched };
  });
}
