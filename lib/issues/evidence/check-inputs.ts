// What a command's result may depend on besides the work itself. `done` spares a second run only if all of it is the same.

import { join } from 'node:path';
import { sha256 } from '../../files/hash.ts';
import { listFolder } from '../../files/paths.ts';
import { listIgnored } from '../../git/changes.ts';
import { isBookkeeping } from '../model/scope.ts';
import { STORE } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { takeBaseline, walkFiles } from './baseline.ts';
import { statOf } from './change-times.ts';

/** These differ between two commands of one shell. Any other may matter, as in `SKIP_SLOW=1 arm verify`. */
const PASSING_VARIABLE = /^(?:_|PWD|OLDPWD|SHLVL|ARM_.*)$/;

const changeTimes = (dir: string, paths: string[]) => paths.map((path) => [path, statOf(join(dir, path))?.ctimeMs]);

/** HEAD and every tracked or untracked file, whoever changed it. */
export function sourcesDigest(ws: Workspace, dir: string): string {
  if (!ws.dirs.checkout)
    return sha256(
      JSON.stringify(
        changeTimes(
          dir,
          walkFiles(dir).filter((path) => !isBookkeeping(path)),
        ),
      ),
    );
  const baseline = takeBaseline(ws, dir);
  const modes = Object.keys(baseline.dirty).map((path) => statOf(join(dir, path))?.mode);
  return sha256(JSON.stringify([baseline, modes]));
}

function namesIn(folder: string): string[] {
  try {
    return listFolder(folder);
  } catch {
    // A database's volume may belong to root, and then the commands cannot read it either.
    return [];
  }
}

/** `.env`, and the top of `node_modules/`, which an install changes. To go deeper would take seconds. */
function ignoredPaths(ws: Workspace, dir: string): string[] {
  if (!ws.dirs.checkout) return [];
  return listIgnored(repoOf(ws, dir))
    .filter((path) => !isBookkeeping(path))
    .flatMap((path) => (path.endsWith('/') ? namesIn(join(dir, path)).map((name) => path + name) : path));
}

/** The sources, with the ignored files, the environment, and the store's settings. */
export function inputsDigest(ws: Workspace, dir: string, sources = sourcesDigest(ws, dir)): string {
  const env = Object.entries(ws.env).filter(([name]) => !PASSING_VARIABLE.test(name));
  const store = join(ws.dirs.root, STORE);
  const settings = changeTimes(
    store,
    listFolder(store).filter((name) => name.endsWith('.md')),
  );
  return sha256(JSON.stringify([dir, sources, changeTimes(dir, ignoredPaths(ws, dir)), env.sort(), settings]));
}
