import assert from 'node:assert/strict';
import { test } from 'node:test';
import { installCommand, testCommands } from '../lib/checks/project-commands.ts';
import { TOOLCHAINS } from '../lib/checks/toolchains.ts';
import { repo } from './support/repo.ts';

function fit(files) {
  const { dir } = repo({ init: false, git: false, files });
  return { checks: testCommands(dir, Object.keys(files)), setup: installCommand(dir, Object.keys(files)) };
}

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([file, text]) => [`${folder}/${file}`, text]));
const node = (scripts, more = {}) => ({ 'package.json': JSON.stringify({ scripts }), 'a.test.js': '', ...more });
const PYTEST = { 'tests/test_a.py': 'def test_a(): pass' };

test("each toolchain's example gets its command, at the top and in a subfolder, but not among the examples", () => {
  for (const {
    example: [files, command],
  } of TOOLCHAINS) {
    assert.deepEqual(fit(files).checks, [command]);
    assert.deepEqual(fit(under('app', { ...files, 'requirements.txt': '' })).checks, [`cd app && ${command}`]);
    assert.deepEqual(fit(under('examples/a', files)).checks, []);
  }
});

test('a runner is not chosen where the project lacks it, or has no test for it', () => {
  for (const files of [
    { 'requirements.txt': 'flask', ...PYTEST },
    { 'requirements.txt': 'pytest', 'test_connection.py': 'print(1)' },
    { 'manage.py': '', 'shop/tests.py': 'from django.test import TestCase' },
    { 'package.json': '{"scripts":{"test":"react-scripts test"}}' },
    node({ test: 'echo none' }),
    { 'go.mod': '', 'pom.xml': '', 'Package.swift': '', 'Cargo.toml': '', 'A.sln': '' },
  ])
    assert.deepEqual(fit(files).checks, []);
});

test('the command ends, and builds what the tests load', () => {
  const loadsDist = { 'a.test.js': "import '../dist/a.js'" };
  for (const [files, command] of [
    [node({ test: 'vitest run' }), 'npm test'],
    [node({ test: 'vitest' }, { 'pnpm-lock.yaml': '' }), 'pnpm test --run'],
    [node({ test: 'react-scripts test' }), 'npm test -- --watchAll=false'],
    [node({ test: 'CI=true react-scripts test' }), 'npm test'],
    [node({ test: 'ng test' }), 'npm test -- --watch=false'],
    [node({ test: 'npm run test:unit', 'test:unit': 'vitest' }), 'npm run test:unit -- --run'],
    [node({ test: 'node --test --watch', 'test:ci': 'node --test' }), 'npm run test:ci'],
    [node({ test: 'node --test', build: 'tsc' }, loadsDist), 'npm run build && npm test'],
    [node({ test: 'node --test', build: 'tsc', pretest: 'npm run build' }, loadsDist), 'npm test'],
  ])
    assert.deepEqual(fit(files).checks, [command]);
});

test("pytest comes from the project's environment, which the set-up makes in a fresh worktree", () => {
  const project = {
    ...PYTEST,
    'pyproject.toml': '[project]\n[project.optional-dependencies]\nqa = [\n  "pytest>=8",\n]',
  };
  assert.deepEqual(fit({ ...project, 'uv.lock': '' }).checks, ['uv run --extra qa pytest']);
  assert.deepEqual(fit({ ...under('api', project), '.venv/pyvenv.cfg': '' }).checks, [
    'cd api && ../.venv/bin/python -m pytest',
  ]);
  assert.deepEqual(fit({ ...project, '.venv/pyvenv.cfg': '' }), {
    checks: ['.venv/bin/python -m pytest'],
    setup: 'python3 -m venv .venv && .venv/bin/python -m pip install -e ".[qa]"',
  });
});

test('each part gets an entry and its install, and a workspace stands for its members', () => {
  const web = node({ test: 'jest' });
  const parts = { 'go.mod': '', 'a_test.go': '', ...under('apps/web', { ...web, 'package-lock.json': '' }) };
  const r = repo({ files: parts });
  r.ok('init', '--yes');
  assert.deepEqual(r.ws().config.checks, ['go test ./...', 'cd apps/web && npm test']);
  assert.equal(r.ws().config.setup, 'cd apps/web && npm ci && cd ../..');
  assert.deepEqual(fit({ ...node({ test: 'turbo test' }), ...under('apps/web', web) }).checks, ['npm test']);
});

test('init names the scripts that it left out, with a line that adds them', () => {
  const r = repo({ files: node({ test: 'npm run lint && jest', lint: 'eslint', build: 'tsc' }) });
  const [line] = /check: \[.*/.exec(r.ok('init', '--yes')) ?? [];
  r.config(line);
  assert.deepEqual(r.ws().config.checks, ['npm test', 'npm run build']);
  assert.equal(r.ws().config.check, 'npm test && npm run build');
});

test('init and doctor say that there is no check, and doctor warns of one that watches', () => {
  const r = repo();
  assert.match(r.ok('init', '--yes'), /No test command was found/);
  assert.match(r.ok('doctor', '--strict'), /No check is set/);
  r.write('web/package.json', '{"scripts":{"test":"vitest"}}');
  r.config('check: cd web && npm test');
  r.fails(1, /`vitest` watches[\s\S]*`cd web && npm test -- --run`/, 'doctor', '--strict');
  r.config('check: cd web && npm test -- --run');
  assert.doesNotMatch(r.ok('doctor', '--strict'), /No check/);
});

test("Xcode's test folder is a companion, and one that only ends in the same letters is not", () => {
  const r = repo({ init: false, files: { 'ShopTests/Mock.swift': '', 'contests/a.swift': '' } });
  const { companions } = r.json('init', '--yes').settings;
  assert.deepEqual(
    companions.filter((glob) => /shop|contests/i.test(glob)),
    ['**/ShopTests/**'],
  );
});
