import { TEST_FOLDERS } from '../../checks/test-files.ts';
import { ArmError, ReadError } from '../../files/errors.ts';
import { slug, some } from '../../files/format.ts';
import { asList } from '../../files/frontmatter.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { isBookkeeping, scopeFault } from '../model/scope.ts';
import { scopeIndex } from '../model/scope-overlap.ts';
import { type Dirs, STORE } from '../store/dirs.ts';
import { loadRecords, type RecordKind } from '../store/record-files.ts';
import { withStoreLock } from '../store/store-lock.ts';
import { writeBatch } from '../store/write-batch.ts';

export interface Workstream {
  name: string;
  paths: string[];
}

export const WORKSTREAMS: RecordKind<Workstream> = {
  folder: 'workstreams',
  read({ fields }, name) {
    const paths = asList(fields.paths ?? fields.owns ?? fields.scope);
    if (paths.length && !paths.some(scopeFault)) return { name, paths };
    throw new ReadError('a workstream needs `paths`', 'List the paths or globs that it owns in the frontmatter.');
  },
};

export const listWorkstreams = (dirs: Dirs): Workstream[] => loadRecords(dirs, WORKSTREAMS).records;

function getWorkstream(dirs: Dirs, name: string): Workstream {
  const found = listWorkstreams(dirs).find((each) => idKey(each.name) === idKey(name));
  if (found) return found;
  throw new ArmError(
    'not-found',
    `There is no workstream ${name}`,
    'See `arm workstreams`, or `arm workstreams propose`.',
  );
}

/** An issue is in the workstream that it names, or else in each that its scope touches. */
export function membership({ name, paths }: Workstream): (issue: Pick<Issue, 'scope' | 'workstream'>) => boolean {
  const owned = scopeIndex<string>();
  owned.add(name, paths);
  return ({ workstream, scope }) => (workstream ? idKey(workstream) === idKey(name) : owned.overlaps(scope));
}

export function inWorkstream<T extends Pick<Issue, 'scope' | 'workstream'>>(
  dirs: Dirs,
  name: string | undefined,
  issues: T[],
): T[] {
  return name === undefined ? issues : issues.filter(membership(getWorkstream(dirs, name)));
}

/** What a worker on this issue owns, and what it does not. */
export function ownership(dirs: Dirs, issue: Issue): string[] {
  return listWorkstreams(dirs).map((stream) => {
    const paths = some(stream.paths, 10);
    return membership(stream)(issue)
      ? `Your workstream, ${stream.name}, owns ${paths}.`
      : `You do not own ${paths}, which belongs to ${stream.name}.`;
  });
}

/** Folders such as `src`, whose subfolders are the real parts of a project. */
const SOURCE_ROOTS = /^(src|lib|app|apps|packages|services|crates|internal|cmd|pkg|modules)$/;

/** One for each top-level folder, or for each folder in one such as `src/`, together with its tests. */
export function proposeWorkstreams(files: string[]): Workstream[] {
  const paths = files.filter((file) => !file.startsWith('.') && !isBookkeeping(file)).map((file) => file.split('/'));
  const nested = (parts: string[]): boolean =>
    parts.length > 2 && (SOURCE_ROOTS.test(parts[0] ?? '') || TEST_FOLDERS.includes(parts[0] ?? ''));
  const split = new Set(paths.filter(nested).map(([top]) => top));
  const owned = new Map<string, Set<string>>();
  for (const parts of paths.filter((each) => each.length > 1)) {
    const folders = parts.slice(0, nested(parts) ? 2 : 1);
    const name = slug(folders.at(-1) ?? '');
    if (name)
      owned.set(
        name,
        (owned.get(name) ?? new Set()).add(
          `${folders.join('/')}/${!nested(parts) && split.has(parts[0]) ? '*' : '**'}`,
        ),
      );
  }
  return [...owned].map(([name, each]) => ({ name, paths: [...each] }));
}

/** One that exists is left as it is. */
export function saveWorkstreams(dirs: Dirs, streams: Workstream[]): void {
  const create = streams.map(({ name, paths }): [string, string] => [
    `${STORE}/workstreams/${name}.md`,
    renderDocument({ paths }, ''),
  ]);
  withStoreLock(dirs, () => writeBatch(dirs, { create, remove: [] }));
}
