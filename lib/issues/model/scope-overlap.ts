import { load } from '../../files/packages.ts';
import { globRegex, isGlob, scopePath } from './scope.ts';

const isWild = (segment: string): boolean => /[*?]/.test(segment);

/** A plain name with no extension is taken for a folder, unless it looks like `Makefile` or `.env`. */
function segmentLists(path: string): string[][] {
  const alternatives = path.includes('{') ? load('braces').expand(path) : [path];
  return alternatives.map((alternative) => {
    const segments = alternative.split('/');
    // The dots of `[...slug]` start no extension.
    const last = (segments.at(-1) ?? '').replace('[...', '[');
    return /[*?{]/.test(path) || /\.|^[A-Z]+$|^[A-Z]\w*file$/.test(last) ? segments : [...segments, '**'];
  });
}

function namesMatch(glob: string, name: string): boolean {
  return isGlob(glob) && !isWild(name) && globRegex(glob).test(name);
}

function segmentsMeet(a: string, b: string): boolean {
  if (a === b) return true;
  if (!isWild(a) || !isWild(b)) return namesMatch(a, b) || namesMatch(b, a);
  const [startA = '', startB = ''] = [a, b].map((segment) => segment.split(/[*?[]/)[0]);
  const [endA = '', endB = ''] = [a, b].map((segment) => segment.split(/[*?\]]/).at(-1));
  return (startA.startsWith(startB) || startB.startsWith(startA)) && (endA.endsWith(endB) || endB.endsWith(endA));
}

function segmentListsMeet(a: string[], b: string[]): boolean {
  const tried = new Set<number>();
  const meet = (i: number, j: number): boolean => {
    if (i > a.length || j > b.length || tried.has(i * 1024 + j)) return false;
    tried.add(i * 1024 + j);
    const [x, y] = [a[i], b[j]];
    if (x === '**' || y === '**') return meet(i + 1, j) || meet(i, j + 1);
    if (x === undefined || y === undefined) return x === y;
    return segmentsMeet(x, y) && meet(i + 1, j + 1);
  };
  return meet(0, 0);
}

/** The folders before the first wildcard; the whole of a plain path. */
export function fixedPrefix(path: string): string {
  const wild = path.search(/[*?{[]/);
  return wild < 0 ? path : path.slice(0, Math.max(path.lastIndexOf('/', wild), 0));
}

/** Whether some file, existing or not, could be in both. One stem is known to lie under the other. */
function pathsMeet(a: string, b: string): boolean {
  if (a === b || (!isGlob(a) && !isGlob(b)) || a.startsWith(`${b}/`) || b.startsWith(`${a}/`)) return true;
  return segmentLists(a).some((x) => segmentLists(b).some((y) => segmentListsMeet(x, y)));
}

function prefixes(path: string): string[] {
  const found = [''];
  for (let at = path.indexOf('/'); at > 0; at = path.indexOf('/', at + 1)) found.push(path.slice(0, at));
  return path ? [...found, path] : found;
}

export interface ScopeIndex<Owner> {
  add(owner: Owner, scope: string[]): void;
  /** The owners whose scope overlaps this one, each with its overlapping entry. */
  overlapping(scope: string[]): [Owner, string][];
  /** Whether there is any, which takes no longer when there are thousands. */
  overlaps(scope: string[]): boolean;
}

/** Files entries by folder, so that only neighbours are ever compared. */
export function scopeIndex<Owner>(): ScopeIndex<Owner> {
  const at = new Map<string, [Owner, string][]>();
  const below = new Map<string, [Owner, string][]>();
  const file = (map: typeof at, key: string, item: [Owner, string]): void => {
    if (!map.get(key)?.push(item)) map.set(key, [item]);
  };
  /** Shows `stopsAt` each overlapping entry, until it answers true. */
  const search = (scope: string[], stopsAt: (item: [Owner, string]) => boolean): boolean =>
    at.size > 0 &&
    scope.some((entry) => {
      const path = scopePath(entry);
      const own = fixedPrefix(path);
      const ends = (item: [Owner, string]): boolean => pathsMeet(path, item[1]) && stopsAt(item);
      return prefixes(own).some((folder) => at.get(folder)?.some(ends)) || below.get(own)?.some(ends);
    });
  return {
    add(owner, scope) {
      for (const path of scope.map(scopePath)) {
        const folders = prefixes(fixedPrefix(path));
        file(at, folders.pop() ?? '', [owner, path]);
        for (const folder of folders) file(below, folder, [owner, path]);
      }
    },
    overlapping(scope) {
      const found: [Owner, string][] = [];
      search(scope, (item) => {
        found.push(item);
        return false;
      });
      return found;
    },
    overlaps: (scope) => search(scope, () => true),
  };
}
