// The fixtures are the output of jest 29 and vitest 3 under npm 10, of Go 1.19, and of pytest.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';

const empty = (...files) => Object.fromEntries(files.map((file) => [file, '']));

/** The causes that triage finds in a runner's output, by their first file. */
function replay(name, files) {
  const r = repo({ files });
  const output = readFileSync(join(PROJECT, `test/fixtures/runner-output/${name}.txt`), 'utf8');
  r.write('../output.txt', output.replaceAll('/repo', r.dir));
  r.config('discover:\n  test: cat ../output.txt; false');
  return Object.fromEntries(r.json('triage').issues.map((cause) => [cause.scope[0], cause]));
}

const scopes = (causes) =>
  Object.values(causes)
    .map(({ scope }) => scope.join(' '))
    .sort();

test('a failure of jest or vitest is put in its npm workspace, though every package has that file', () => {
  const inPackage = (folder) => ({
    ...empty(`${folder}package.json`, `${folder}src/add.js`),
    [`${folder}test/add.test.js`]: 'require("../src/add")',
  });
  const causes = replay('npm-workspaces', {
    ...inPackage(''),
    ...inPackage('packages/a/'),
    ...inPackage('packages/b/'),
  });
  assert.deepEqual(scopes(causes), [
    'packages/a/test/add.test.js packages/a/src/add.js',
    'packages/b/test/add.test.js packages/b/src/add.js',
  ]);
  assert.match(causes['packages/a/test/add.test.js'].body, /Expected: 3\n *Received: -1/);
  assert.match(causes['packages/b/test/add.test.js'].body, /expected -1 to be 3/);
});

test('Go files with one name are told apart, with subtests and a package that does not build', () => {
  const sources = ['', 'api/', 'bad/', 'web/', 'well/'].flatMap((at) => [`${at}handler.go`, `${at}handler_test.go`]);
  const causes = replay('go', { 'go.mod': 'module example.com/m\n', ...empty(...sources) });
  assert.deepEqual(scopes(causes), ['api/*.go', 'bad/*.go', 'web/*.go']);
  assert.match(causes['api/*.go'].body, /got 1, want 2/);
});

test('a pytest collection error has its cause, and the module that failed to load', () => {
  const causes = replay('pytest', {
    ...empty('app/auth.py', 'app/calc.py', 'tests/test_auth.py', 'tests/test_s.py'),
    'tests/test_calc.py': 'from app.calc import f',
  });
  assert.deepEqual(scopes(causes), [
    'tests/test_auth.py app/auth.py',
    'tests/test_calc.py app/calc.py',
    'tests/test_s.py app/**',
  ]);
  assert.equal(causes['tests/test_auth.py'].kind, 'crash');
  assert.match(causes['tests/test_auth.py'].body, /No module named 'nope'/);
  assert.match(causes['tests/test_calc.py'].body, /assert f\(\) == 2\n *E +assert 1 == 2/);
});

const nodeProject = (flags = '') => ({
  'package.json': JSON.stringify({ scripts: { test: `node --test ${flags}` } }),
  'src/a.js': 'exports.a = 41;',
  'test/a.test.js': `require('node:test')('a', () => require('assert').equal(require('../src/a').a, 42));`,
  'test/later.test.js': `require('node:test')('later', { todo: true }, () => { throw new TypeError('no'); });`,
});

for (const reporter of ['tap', 'spec']) {
  test(`node's ${reporter} reporter: the assertion is quoted, and a TODO test is no problem`, () => {
    const { issues } = repo({ files: nodeProject(`--test-reporter=${reporter}`) }).json('triage');
    assert.deepEqual(scopes(issues), ['test/a.test.js src/a.js']);
    assert.match(issues[0].body, /41 == 42/);
  });
}

test("a failure in a worktree inside the checkout is not the project's", () => {
  const r = repo({ files: nodeProject() });
  r.sh('git worktree add -q -b kept trees/A && echo trees > .git/info/exclude');
  assert.deepEqual(scopes(r.json('triage').issues), ['test/a.test.js src/a.js']);
  r.write('src/a.js', 'exports.a = 42;');
  assert.match(r.ok('triage', '--apply'), /nothing new[\s\S]*fails only in the worktree trees\/A/);
});

test('a failure that names no file gets the source folders, or else stays a draft', () => {
  for (const [files, expected] of [
    [empty('src/a.c', 'docs/a.md'), ['open', ['src/**']]],
    [empty('main.c'), ['draft', []]],
  ]) {
    const r = repo({ files });
    r.config('require: []\ncheck: echo it failed; false');
    const { status, scope } = r.show(r.json('triage', '--apply').created[0]);
    assert.deepEqual([status, scope], expected);
  }
});

test("discovery runs the project's check in place of the test command that it would guess", () => {
  const r = repo({ files: { 'package.json': '{"scripts": {"test": "echo guessed; false"}}' } });
  r.config('check: echo configured; false');
  const { out } = r.arm('discover');
  assert.match(out, /configured/);
  assert.doesNotMatch(out, /guessed|npm test/);
});
