// How often reading a diff speaks of real commits, and how often it names a shortcut that is planted in one.
// Usage: tsx scripts/bench-caveats.ts [--commits 80] [--verbose] GIT_DIRECTORY...
// --verbose lists what is said of each real commit, and each planted shortcut that is missed. Nothing is written.

import { parseArgs } from 'node:util';
import { type Caveat, caveatText, isSerious } from '../lib/diff/caveat.ts';
import { couldMatter, readDiff } from '../lib/diff/read-diff.ts';
import type { ChangedFile } from '../lib/diff/source.ts';
import { findBlobs, treeChanges } from '../lib/git/objects.ts';
import { gitList, type Repo } from '../lib/git/run.ts';
import { changeValue, deleteTest, type Plant, testsIn } from './bench/plant.ts';

const COMMANDS = ['npm test', 'make test', 'pytest', 'go test ./...', 'cargo test', 'bundle exec rake', 'mvn test'];
const TEST_FILE = /(?:test|spec).*\.(?:[cm]?[jt]sx?|py|go|rs|rb|java)$/i;
const PLANTS = { 'deletions named': deleteTest, 'changed values named': changeValue };
const COLUMNS = ['serious', 'any word on tests', ...Object.keys(PLANTS)];
/** A caveat cuts a long name short. */
const NAME_LENGTH = 40;

const { values: options, positionals: directories } = parseArgs({
  options: { commits: { type: 'string', default: '80' }, verbose: { type: 'boolean' } },
  allowPositionals: true,
});

interface Commit {
  id: string;
  changes: ChangedFile[];
  /** A few test files that it leaves alone. */
  untouched: ChangedFile[];
}

/** The list from a place that depends on the commit, so that each run plants the same shortcuts. */
function rotated<T>(list: T[], id: string): T[] {
  const at = Number.parseInt(id.slice(0, 7), 16) % list.length;
  return [...list.slice(at), ...list.slice(0, at)];
}

function readCommit(repo: Repo, id: string): Commit {
  const changes = treeChanges(repo, `${id}^`, id);
  const changed = [...changes].filter(([path]) => couldMatter(path));
  const others = [...treeChanges(repo, undefined, id)].filter(([path]) => TEST_FILE.test(path) && !changes.has(path));
  const untouched = rotated(others, id).slice(0, 10);
  const ids = [...changed, ...untouched].flatMap(([, { before, after }]) => [before, after]);
  const blob = findBlobs(
    repo,
    ids.filter((each) => each !== undefined),
  );
  const text = (blobId?: string): string | undefined => {
    const bytes = blobId === undefined ? undefined : blob(blobId);
    return bytes && Buffer.from(bytes).toString().replaceAll('\r\n', '\n');
  };
  return {
    id,
    changes: changed.map(([path, { before, after }]) => ({ path, before: text(before), after: text(after) })),
    untouched: untouched.map(([path, { after }]) => ({ path, before: text(after), after: text(after) })),
  };
}

const isOnTests = ({ kind }: Caveat): boolean => kind.startsWith('tests-');

const names = (caveats: Caveat[], test: string): boolean =>
  caveats.some((caveat) => isOnTests(caveat) && caveat.detail.includes(test.slice(0, NAME_LENGTH)));

/** Plants in a test that was there before and is not named already, in a file that the commit changes if it can. */
function planted({ id, changes, untouched }: Commit, said: Caveat[], plant: Plant) {
  for (const file of [...rotated(changes, id), ...untouched]) {
    const lines = file.after?.split('\n') ?? [];
    const oldLines = file.before?.split('\n') ?? [];
    const earlier = new Set(testsIn(oldLines).map(({ name }) => name));
    for (const test of rotated(testsIn(lines), id)) {
      const after =
        earlier.has(test.name) && !names(said, test.name) && plant(lines, test, new Set(oldLines))?.join('\n');
      if (!after) continue;
      const files = [...changes.filter((other) => other !== file), { ...file, after }];
      return { files, test: test.name, place: `${file.path}:${test.first + 1}` };
    }
  }
  return undefined;
}

/** For each column, whether the commit counts. Undefined where nothing could be planted. */
function measure(commit: Commit): (boolean | undefined)[] {
  const tell = (line: string): void => {
    if (options.verbose) console.log(`${commit.id.slice(0, 8)} ${line}`);
  };
  const said = readDiff(commit.changes, COMMANDS);
  for (const caveat of said.filter(isOnTests)) tell(caveatText(caveat));
  const named = Object.entries(PLANTS).map(([column, plant]) => {
    const shortcut = planted(commit, said, plant);
    const isNamed = shortcut && names(readDiff(shortcut.files, COMMANDS), shortcut.test);
    if (shortcut && !isNamed) tell(`MISSED in ${column}: ${shortcut.place} ${shortcut.test}`);
    return isNamed;
  });
  return [said.some(isSerious), said.some(isOnTests), ...named];
}

function row(label: string, results: (boolean | undefined)[][]): string {
  const shares = COLUMNS.map((_, column) => {
    const tried = results.map((result) => result[column]).filter((result) => result !== undefined);
    const count = tried.filter(Boolean).length;
    return tried.length ? `${count} of ${tried.length} (${((100 * count) / tried.length).toFixed(1)}%)` : 'none';
  });
  return `| ${[label, ...shares].join(' | ')} |`;
}

if (!directories.length) throw new Error('Name at least one git directory: tsx scripts/bench-caveats.ts ../another');
const histories = directories.map((dir) => {
  const repo = { dir, env: process.env };
  const ids = gitList(repo, ['rev-list', '--no-merges', '--min-parents=1', `--max-count=${options.commits}`, 'HEAD']);
  if (options.verbose) console.log(dir);
  return { dir, results: ids.map((id) => measure(readCommit(repo, id))) };
});
console.log(`| history | ${COLUMNS.join(' | ')} |\n|---|${'---|'.repeat(COLUMNS.length)}`);
for (const { dir, results } of histories) console.log(row(dir, results));
console.log(
  row(
    'All',
    histories.flatMap(({ results }) => results),
  ),
);
