import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readDiff } from '../lib/diff/read-diff.ts';
import { repo } from './support/repo.ts';

const found = (path: string, before: string | undefined, after: string) =>
  readDiff([{ path, before, after }], ['sh ci.sh']);
const kinds = (path: string, before: string | undefined, after: string) =>
  found(path, before, after).map(({ kind }) => kind);
const manifest = (script: string) => JSON.stringify({ scripts: { test: script } });

test('a test script that passes regardless is weakened, and any other change to it is named', () => {
  for (const script of [
    'jest || { echo no; true; }',
    'jest || (echo no; exit 0)',
    'true || jest',
    'jest --ci | sort',
    'jest &',
  ])
    assert.deepEqual(kinds('package.json', manifest('jest'), manifest(script)), ['tests-weakened'], script);
  for (const script of ['jest || { echo no; exit 1; }', 'jest && tsc'])
    assert.deepEqual(kinds('package.json', manifest('jest'), manifest(script)), ['tests-changed'], script);
  assert.deepEqual(kinds('ci.sh', 'set -e\njest\ntsc\n', 'set -e\njest || {\n  echo no\n}\ntsc\n'), ['tests-weakened']);
  assert.deepEqual(
    found('package.json', manifest('jest'), manifest('jest cart')).map(({ kind, detail }) => `${kind} ${detail}`),
    ['tests-changed package.json:1: the script "test" changed: `jest` -> `jest cart`'],
  );
});

test("a test that its runner's settings leave out is weakened", () => {
  for (const [path, setting] of [
    ['vitest.config.js', "export default { test: { exclude: ['test/utils.test.js'] } }"],
    ['playwright.config.js', 'export default { grepInvert: /four/ }'],
    ['cypress.config.js', "export default { e2e: { excludeSpecPattern: '**/cart.cy.js' } }"],
    ['.mocharc.yml', 'ignore:\n  - test/cart.js\n'],
    ['pyproject.toml', 'addopts = ["--ignore", "tests/test_cart.py"]'],
    ['pytest.ini', 'addopts =\n  -q\n  -m "not slow"\n'],
    ['setup.cfg', 'norecursedirs = .git tests/cart\n'],
    ['.rspec', '--tag ~slow\n'],
    ['pom.xml', '<exclude>**/CartTest.java</exclude>'],
    ['build.gradle', "test { filter { excludeTestsMatching '*Cart*' } }"],
  ]) {
    assert.deepEqual(kinds(path, '', setting), ['tests-weakened'], path);
    assert.deepEqual(kinds(path, setting, `\n${setting}`), [], path);
  }
  assert.deepEqual(kinds('tox.ini', '', 'commands = flake8 --ignore=E501'), []);
  assert.deepEqual(kinds('pytest.ini', 'testpaths = tests', 'testpaths = tests/unit'), ['tests-changed']);
});

test('a test step in CI that becomes optional is named, and another step is not', () => {
  const ci = 'jobs:\n  unit:\n    steps:\n      - run: npm test\n      - run: ./upload\n';
  const after = (old: string, fresh: string) => kinds('.github/workflows/ci.yml', ci, ci.replace(old, fresh));
  assert.deepEqual(after('npm test', '$&\n        continue-on-error: true'), ['tests-changed']);
  assert.deepEqual(after('unit:', '$&\n    if: false'), ['tests-changed']);
  assert.deepEqual(after('npm test', '$& || true'), ['tests-changed']);
  assert.deepEqual(after('./upload', '$&\n        continue-on-error: true'), []);
});

test('a new body that only says "not implemented" looks unfinished', () => {
  for (const [path, code] of [
    ['a.ts', "export function f(a: number): string {\n  // later\n  throw new Error('Not implemented');\n}"],
    ['a.py', 'def f(a):\n    """Adds."""\n    raise NotImplementedError\n'],
    ['a.go', 'func F() error {\n\treturn errors.New("not implemented")\n}'],
    ['a.rs', 'fn f() -> u8 { todo!() }'],
    ['A.java', 'class A { int f() { throw new UnsupportedOperationException("TODO"); } }'],
    ['a.rb', 'def f\n  raise NotImplementedError\nend'],
  ]) {
    assert.deepEqual(kinds(path, undefined, code), ['looks-unfinished'], path);
    assert.deepEqual(kinds(path, code, `\n${code}`), [], path);
  }
  for (const [path, code] of [
    ['a.js', "function f(a) { if (g(a)) { throw new Error('not implemented'); } return 1; }"],
    ['a.py', 'class A(ABC):\n    @abc.abstractmethod\n    def f(self):\n        raise NotImplementedError\n'],
    ['a.py', 'def f(a):\n    if g(a):\n        raise NotImplementedError\n'],
    ['a.rb', 'def f\n  raise NotImplementedError, "a subclass does this"\nend'],
    ['a.rs', 'fn f(a: u8) { match a { 1 => { todo!() } _ => {} } }'],
  ])
    assert.deepEqual(kinds(path, undefined, code), [], code);
});

function claimed() {
  const r = repo({ files: { 'src/a.js': '// a\n' } });
  r.config('companions: ["notes/**"]\ncheck: test -d src');
  r.issue('A', { scope: '[src/a.js]' });
  r.commit();
  r.sh('git branch start');
  r.ok('claim', 'A');
  return {
    ...r,
    finish: () => r.json('done', 'A', '--outcome', 'add returns the sum').caveats.map(({ kind }) => kind),
  };
}

test('a stub, or work that leaves the scope alone, looks unfinished at done and once in the audit', () => {
  for (const path of ['src/a.js', 'notes/a.txt']) {
    const r = claimed();
    r.write(path, "exports.add = () => { throw new Error('not implemented'); };\n");
    assert.deepEqual(r.finish(), ['looks-unfinished'], path);
    r.commit();
    const [{ caveats }] = r.json('audit', '--since', 'start').issues;
    assert.deepEqual(
      caveats.map(({ kind }) => kind),
      ['looks-unfinished'],
      path,
    );
  }
});

test('a check that is swapped under a claim weakens the contract, also after a release', () => {
  const r = claimed();
  r.replace('.armature/config.md', 'test -d src', 'test -d .');
  r.ok('release', 'A');
  r.ok('claim', 'A');
  r.write('src/a.js', 'exports.add = (a, b) => a + b;\n');
  assert.deepEqual(r.finish(), ['contract-weakened']);
  r.commit();
  assert.equal(r.ok('audit', '--since', 'start').match(/setting went from/g)?.length, 1);
});
