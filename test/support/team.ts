import { chmodSync } from 'node:fs';
import { at, repo } from './repo.ts';

/** Clones of one bare remote that share a store. All have the same git user. */
export function team(size, issues = { T1: {} }) {
  const first = repo({ init: false });
  first.sh('git clone -q --bare . ../remote.git && git remote add origin ../remote.git');
  for (const [id, fields] of Object.entries(issues)) first.issue(id, fields);
  first.ok('init', '--dual-branch', '--remote', 'origin');
  const others = Array.from({ length: size - 1 }, (_, n) => {
    first.sh(`git clone -q ../remote.git ../clone${n}`);
    const clone = at(first.path(`../clone${n}`), first.env);
    clone.ok('init');
    return clone;
  });
  return [first, ...others];
}

export const storeTree = (r) => r.sh('git -C .armature status --porcelain; git rev-parse _armature');

export function script(r, file, text) {
  r.write(file, text);
  chmodSync(r.path(file), 0o755);
}

export const notes = (r, id = 'T1') =>
  r
    .show(id)
    .log.filter((entry) => entry.note)
    .map((entry) => entry.text)
    .sort();

/** Another clone of a team's remote, where `arm init` has not run. Git honours `--depth` and `--filter` only for a URL. */
export function cloneOf(r, flags) {
  r.sh(`git clone -q ${flags} "file://$PWD/../remote.git" ../narrow`);
  return at(r.path('../narrow'), r.env);
}
