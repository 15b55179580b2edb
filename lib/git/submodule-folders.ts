// Where submodules are. It reads git's files, so a hook can ask, and a repository with none starts no process.
import { readFileSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { ancestors, within } from '../files/paths.ts';
import { type Checkout, checkoutAt, configValues } from './checkout.ts';

/** The paths that `.gitmodules` names, whether or not they are checked out. */
export function declaredSubmodules(top: string): string[] {
  const file = join(top, '.gitmodules');
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  const written = configValues(readFileSync(file, 'utf8'), 'submodule', 'path');
  const paths = written.map((path) => posix.normalize(path).replace(/\/$/, ''));
  return [...new Set(paths)].filter((path) => within(top, join(top, path)) === path && path !== '');
}

export function checkedOutSubmodules(top: string): string[] {
  return declaredSubmodules(top).filter((path) => checkoutAt(join(top, path)));
}

/** The checkout that has this one as a submodule. A repository that merely lies inside another has none. */
export function superprojectOf({ top }: Checkout): Checkout | undefined {
  for (const folder of ancestors(dirname(top))) {
    const outer = checkoutAt(folder);
    if (outer) return declaredSubmodules(folder).includes(within(folder, top) ?? '') ? outer : undefined;
  }
  return undefined;
}

/** Those of the paths that lie in a submodule, as it names them. */
export function pathsInside(submodule: string, paths: string[]): string[] {
  return paths.filter((path) => path.startsWith(`${submodule}/`)).map((path) => path.slice(submodule.length + 1));
}
