import { existsSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { load } from '../../../files/packages.ts';
import { realPath, within } from '../../../files/paths.ts';
import { listFiles } from '../../../git/changes.ts';
import { repoOf, type Workspace } from '../../../issues/store/workspace.ts';

/** The files that a plan's paths are looked up in. */
export interface ProjectFiles {
  /** The path from the top of the worktree, or undefined if it leads outside. */
  inside(path: string): string | undefined;
  has(path: string): boolean;
  /** The files and folders whose path ends with this one. */
  endingWith(path: string): string[];
}

function listProject(ws: Workspace): string[] {
  if (ws.dirs.checkout) return listFiles(repoOf(ws));
  const options = { cwd: ws.dirs.worktree, deep: 8, followSymbolicLinks: false, suppressErrors: true };
  return load('fast-glob').sync('**', { ...options, ignore: ['**/node_modules'] });
}

function groupByName(files: string[]): Map<string, Set<string>> {
  const byName = new Map<string, Set<string>>();
  for (const file of files) {
    for (let path = file; path !== '.'; path = posix.dirname(path)) {
      const name = posix.basename(path);
      byName.set(name, (byName.get(name) ?? new Set<string>()).add(path));
    }
  }
  return byName;
}

/** The project is listed once, and only if a path is not found as it is written. */
export function projectFiles(ws: Workspace): ProjectFiles {
  const { worktree } = ws.dirs;
  let byName: Map<string, Set<string>> | undefined;
  return {
    inside: (path) => (path.startsWith('~') ? undefined : within(worktree, realPath(resolve(worktree, path)))),
    has: (path) => existsSync(resolve(worktree, path)),
    endingWith(path) {
      byName ??= groupByName(listProject(ws));
      const slash = path.endsWith('/') ? '/' : '';
      const candidates = [...(byName.get(posix.basename(path)) ?? [])].map((each) => each + slash);
      return candidates.filter((each) => `/${each}`.endsWith(`/${path}`));
    },
  };
}
