// How an issue records the files that it delivered, so that any clone can look for them.
import type { Contents } from '../../git/changes.ts';
import { formatFingerprint, quickHash } from '../../git/fingerprint.ts';
import { resolveCommit } from '../../git/refs.ts';
import { type Delivery, deliveredFiles } from '../../git/reviewed-landing.ts';
import type { Repo } from '../../git/run.ts';
import { deliveryLine } from '../model/delivery.ts';
import type { Issue } from '../model/issue.ts';
import { canBeWork, compileScope, covers } from '../model/scope.ts';

type DeliveryKeys = Pick<Issue, 'delivered' | 'fingerprints' | 'delivered_total' | 'delivered_groups'>;

/** A larger delivery lists only a sample. Both lists together stay well inside the limit on frontmatter. */
const MAX_LISTED_FILES = 500;
const MAX_LISTED_CHARACTERS = 50_000;
const SAMPLE_FILES = 50;

/** Files are counted in groups, so that somebody else's change seldom makes up for a file that is missing. */
const GROUPS = 64;

/** `3b18e512dba7 src/a.js` or `added:0a1b2 src/a.js` */
const VALUE_AND_PATH = /^([\w:]+) (.+)$/s;

function countByGroup(issue: Issue, paths: string[]): number[] {
  const patterns = compileScope(issue.scope.length ? issue.scope : ['**']);
  const counts = new Array<number>(GROUPS).fill(0);
  for (const path of paths.filter((each) => covers(patterns, each) && canBeWork(patterns, each))) {
    const group = quickHash(path) % GROUPS;
    counts[group] = (counts[group] ?? 0) + 1;
  }
  return counts;
}

/** Evenly spread, with the first and the last. */
function sampleOf(paths: string[]): string[] {
  const step = (paths.length - 1) / (SAMPLE_FILES - 1);
  const picked = new Set(Array.from({ length: SAMPLE_FILES }, (_, index) => Math.round(index * step)));
  return paths.filter((_, index) => picked.has(index));
}

export function deliveryKeys(repo: Repo, issue: Issue, contents: Contents, base: string | undefined): DeliveryKeys {
  const paths = Object.keys(contents);
  if (!paths.length) return {};
  const isLarge = paths.length > MAX_LISTED_FILES || paths.join('').length > MAX_LISTED_CHARACTERS;
  const listed = isLarge ? sampleOf(paths) : paths;
  const files = deliveredFiles(repo, { contents, base, fingerprints: {} }, listed);
  const fingerprints = files.flatMap(({ path, fingerprint }) =>
    fingerprint ? `${formatFingerprint(fingerprint)} ${path}` : [],
  );
  return {
    delivered: files.map(({ path, delivered }) => deliveryLine(path, delivered)),
    fingerprints: fingerprints.length ? fingerprints : undefined,
    delivered_total: isLarge ? `${paths.length} files` : undefined,
    delivered_groups: isLarge ? countByGroup(issue, paths).join(' ') : undefined,
  };
}

function byPath(lines: string[] = []): Record<string, string> {
  const matches = lines.map((line) => VALUE_AND_PATH.exec(line));
  return Object.fromEntries(matches.flatMap((match) => (match ? [[match[2], match[1]]] : [])));
}

export function readDelivery(repo: Repo, issue: Issue): Delivery {
  // Only in the main checkout is the issue's file committed together with the work.
  const doneAt = issue.done_in === 'main' ? issue.done_at?.replace(/\W/g, '.') : undefined;
  return {
    contents: byPath(issue.delivered),
    fingerprints: byPath(issue.fingerprints),
    base: issue.base && resolveCommit(repo, issue.base),
    record: doneAt ? { file: issue.file, line: `^done_at:.*${doneAt}` } : undefined,
  };
}

/** The fewest files of a large delivery that are not among the `changed` ones. */
export function shortfall(issue: Issue, changed: string[]): number {
  const found = countByGroup(issue, [...new Set(changed)]);
  const expected = issue.delivered_groups?.split(/\s+/).map(Number) ?? [];
  return expected.reduce((total, count, group) => total + Math.max(0, count - (found[group] ?? 0)), 0);
}
