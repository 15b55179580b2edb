import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { test } from 'node:test';
import fg from 'fast-glob';
import * as api from '../lib/index.ts';
import { PROJECT, repo } from './support/repo.ts';

/** A folder imports only from itself and from those before it. */
const LAYERS = [
  'files',
  'git',
  'checks',
  'diff',
  'issues',
  'plans',
  'guard',
  'setup',
  'clients',
  'cli',
  'extras',
  'index.ts',
];

/** The same holds for the rooms inside these folders. */
const ROOMS = {
  issues: ['model', 'store', 'claims', 'evidence', 'rules', 'team', 'actions'],
  plans: ['model', 'layouts', 'reader', 'rules', 'gate', 'seal', 'actions'],
  extras: ['specs', 'import', 'orchestrate', 'audit', 'board'],
};

/** The only files of the core that import an extra. There may be four at most. */
const DOORS_TO_EXTRAS = ['lib/cli/catalog.ts', 'lib/cli/commands/doctor.ts', 'lib/cli/commands/status.ts'];

const read = (file) => readFileSync(join(PROJECT, file), 'utf8');
const SOURCES = fg.sync('lib/**/*.ts', { cwd: PROJECT });
const HOOKS = fg.sync('hooks/*.ts', { cwd: PROJECT });
const folderOf = (file) => file.split('/')[1];
const layerOf = (file) => LAYERS.indexOf(folderOf(file));
const isExtra = (file) => folderOf(file) === 'extras';

/** Types and `import()` count too. */
const importsOf = (file) =>
  [...read(file).matchAll(/(?:from |import\()'(\.[^']+\.ts)'/g)].map(([, path]) =>
    posix.join(posix.dirname(file), path),
  );

function reachedFrom(...entries) {
  const reached = new Set(entries);
  for (const file of reached) for (const target of importsOf(file)) reached.add(target);
  return [...reached];
}

test('imports point only up the list of layers', () => {
  for (const file of SOURCES) {
    assert.ok(layerOf(file) >= 0, file);
    for (const target of importsOf(file).filter((each) => !isExtra(each)))
      assert.ok(layerOf(target) <= layerOf(file), `${file} imports ${target}`);
  }
});

for (const [folder, rooms] of Object.entries(ROOMS))
  test(`imports in ${folder}/ point only up the list of rooms`, () => {
    const inside = (file) => folderOf(file) === folder;
    const roomOf = (file) => rooms.indexOf(file.split('/')[2]);
    for (const file of SOURCES.filter(inside)) {
      assert.ok(roomOf(file) >= 0, `${file} is in no room`);
      for (const target of importsOf(file).filter(inside))
        assert.ok(roomOf(target) <= roomOf(file), `${file} imports ${target}`);
    }
  });

test('the library and the hooks reach no extra, and only the named files of cli/ import one', () => {
  const reached = reachedFrom('lib/index.ts', ...HOOKS);
  assert.ok(reached.includes('lib/issues/rules/gate.ts'));
  assert.deepEqual(reached.filter(isExtra), []);
  const doors = SOURCES.filter((file) => !isExtra(file) && importsOf(file).some(isExtra));
  assert.deepEqual(doors.sort(), DOORS_TO_EXTRAS);
});

test('no files import each other in a circle', () => {
  const cleared = new Set();
  const visit = (file, path) => {
    assert.ok(!path.includes(file), [...path.slice(path.indexOf(file)), file].join(' -> '));
    if (cleared.has(file)) return;
    for (const target of importsOf(file)) visit(target, [...path, file]);
    cleared.add(file);
  };
  for (const file of SOURCES) visit(file, []);
});

test("a hook needs nothing from cli/, and the guard's two halves do not import each other", () => {
  const needed = reachedFrom(...HOOKS);
  assert.ok(needed.includes('lib/guard/answer-event.ts'));
  assert.deepEqual(
    needed.filter((file) => file.startsWith('lib/cli/')),
    [],
  );
  const halfOf = (file) => /^lib\/guard\/(issues|plans)\//.exec(file)?.[1];
  for (const file of SOURCES.filter(halfOf))
    for (const target of importsOf(file).filter(halfOf))
      assert.equal(halfOf(target), halfOf(file), `${file} imports ${target}`);
});

test('only the command line prints, exits or reads the environment, and only git/ starts git', () => {
  const offenders = (pattern, folder) =>
    SOURCES.filter((file) => folderOf(file) !== folder && pattern.test(read(file)));
  assert.deepEqual(offenders(/\bconsole\.|(?<!`)process\.(env|exit|stdout|stderr|argv|cwd)/, 'cli'), []);
  assert.deepEqual(offenders(/files\/stdio\.ts/, 'cli'), ['lib/clients/hook-process.ts']);
  assert.deepEqual(offenders(/\b(git|attemptGit|git(Bytes|Value|List|SaysYes|Lookup))\(|spawn\w*\('git'/, 'git'), []);
});

test('every export is used by another file', () => {
  const texts = new Map(
    fg
      .sync('{lib,hooks,scripts,test}/**/*.ts', { cwd: PROJECT, ignore: ['**/node_modules'] })
      .map((file) => [file, read(file)]),
  );
  const unused = SOURCES.filter((file) => file !== 'lib/index.ts').flatMap((file) => {
    const names = [...read(file).matchAll(/^export (?:async )?(?:function\*?|const|class) (\w+)/gm)].map(
      ([, name]) => name,
    );
    return names
      .filter((name) => ![...texts].some(([other, text]) => other !== file && RegExp(`\\b${name}\\b`).test(text)))
      .map((name) => `${file}: ${name}`);
  });
  assert.deepEqual(unused, []);
});

test('the public API is what the manual lists', () => {
  const functions = read('docs/formats.md')
    .split(/^#+ Functions$/m)[1]
    .split(/^#/m)[0];
  const listed = [...functions.matchAll(/^\| `(\w+)/gm)].map(([, name]) => name);
  assert.deepEqual(Object.keys(api).sort(), listed.sort());
});

// The fixture is never rewritten: a new format gets a new folder beside it.
test('a store and plan of format 1 open whole', () => {
  const r = repo({ init: false });
  cpSync(join(PROJECT, 'test/fixtures/format-1'), r.dir, { recursive: true });
  const holds = (actual, expected, path) => {
    if (!expected || typeof expected !== 'object') return assert.equal(actual, expected, path);
    if (Array.isArray(expected)) assert.equal(actual.length, expected.length, path);
    for (const [key, value] of Object.entries(expected)) holds(actual[key], value, `${path}.${key}`);
  };
  holds(
    { store: r.json('export'), plan: r.json('plan', 'status'), seal: r.json('plan', 'attest', '--show') },
    JSON.parse(r.read('expected.json')),
    '',
  );
  assert.deepEqual(r.rules(), []);
  r.sh('arm claim --next && arm plan advance');
});
