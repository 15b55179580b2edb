import { load } from '../../files/packages.ts';

/** Beyond this many lines the search for common ones takes too long, and the texts count as one clash. */
const MAX_LINES = 5000;

export interface Clash {
  base: string[];
  a: string[];
  b: string[];
}

/** Three-way by line. Changes to neighbouring lines, such as two ticked boxes, are no clash. */
export function mergeLines(base: string[], a: string[], b: string[], resolve: (clash: Clash) => string[]): string[] {
  const same = (x: string[], y: string[]): boolean => x.join('\n') === y.join('\n');
  if (same(a, b) || same(base, b)) return a;
  if (same(base, a)) return b;
  if (Math.max(base.length, a.length, b.length) > MAX_LINES) return resolve({ base, a, b });
  return load('node-diff3')
    .diff3Merge(a, base, b)
    .flatMap(({ ok, conflict }) => {
      if (!conflict) return ok ?? [];
      const { o, a: ours, b: theirs } = conflict;
      if (ours.length !== o.length || theirs.length !== o.length) return resolve({ base: o, a: ours, b: theirs });
      return o.flatMap((line, at) => {
        const [x = '', y = ''] = [ours[at], theirs[at]];
        if (x === line || x === y) return [y];
        if (y === line) return [x];
        return resolve({ base: [line], a: [x], b: [y] });
      });
    });
}
