// What is read from a failed command. test/runners/ runs the real runners; the fixtures here are recorded from them.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { readResults } from '../lib/checks/results/read-results.ts';
import { PROJECT, repo } from './support/repo.ts';

const recorded = (name) => readFileSync(join(PROJECT, 'test/fixtures/runner-output', name), 'utf8');
const folder = (files) => repo({ git: false, init: false, files });
const read = (output, command = 'run', dir = '/repo', ending = 'exit 1') =>
  readResults({ command, ending, output }, dir);
const doubts = (...args) => read(...args).unknown.join('; ');

const JEST =
  'FAIL ./a.test.js\n  ● cart › totals\n\n    boom\n\nTest Suites: 1 failed, 1 total\nTests:       1 failed, 1 total\n';
const MOCHA = '  1) totals\n\n  0 passing (3ms)\n  1 failing\n\n  1) totals:\n     Error: boom\n';
const UNITTEST =
  'FAIL: test_a (t.T)\nAssertionError: 1 != 2\nRan 1 test in 0.1s\n\nFAILED (failures=1, expected failures=2)\n';
const PYTEST = 'FAILED t.py::test_a[a - b] - assert 1 == 2\n1 failed, 2 passed in 0.1s\n';
const VITEST = ' FAIL  a.test.js > totals\nError: boom\n Test Files  1 failed (1)\n      Tests  1 failed (1)\n';
const CARGO = `failures:\n    src/lib.rs - f (line 1)\n
test result: FAILED. 0 passed; 1 failed; 0 ignored\nerror: doctest failed, to rerun pass \`--doc\`\n`;

test('a test has one name, with colours, with CRLF, and beside another runner', () => {
  const cases = [
    [JEST, 'a.test.js > cart > totals'],
    [JEST.replace('FAIL', ' FAIL '), 'a.test.js > cart > totals'],
    [VITEST, 'a.test.js > totals'],
    [MOCHA, 'totals'],
    [UNITTEST, 't.T.test_a'],
    [PYTEST, 't.py > test_a[a - b]'],
    [`${CARGO}error: 1 target failed:\n`, '--doc > src/lib.rs - f'],
    [recorded('go-verbose.txt'), 'example.com/m/a > TestA/empty_cart'],
  ];
  for (const [output, name] of cases)
    for (const form of [output, output.replace(/^.+$/gm, '\x1b[31m$&\x1b[0m'), output.replaceAll('\n', '\r\n')]) {
      const { failing, unknown } = read(form);
      assert.deepEqual({ failing, unknown }, { failing: [name], unknown: [] }, form);
    }
  assert.match(read(recorded('go-verbose.txt')).firstError, /got 1, want 2/);
  const together = read(cases.map(([output]) => output).join(''));
  assert.deepEqual([together.failing, together.unknown], [cases.map(([, name]) => name), []]);
});

test('npm workspaces with the same test file are told apart, and one that names no test is not passed over', () => {
  const { dir } = folder({ 'packages/a/test/add.test.js': '', 'packages/b/test/add.test.js': '' });
  const output = recorded('npm-workspaces.txt').replaceAll('/repo', dir);
  const { failing, unknown, firstError } = read(output, 'npm test --workspaces', dir);
  const names = ['a', 'b'].flatMap((at) => ['adds', 'more'].map((name) => `packages/${at}/test/add.test.js > ${name}`));
  assert.deepEqual([failing, unknown], [names, []]);
  assert.match(firstError, /Expected: 3\nReceived: -1/);
  const broken = `> c@1.0.0 test\n> tsc\nnpm error location ${dir}/packages/c\nnpm error command sh -c tsc\n`;
  assert.match(doubts(broken + output, 'npm test --workspaces', dir), /packages\/c failed, and names no failing test/);
  assert.match(doubts(output.replace('-c jest', '-c jest && tsc'), 'npm test --workspaces', dir), /later step, `tsc`/);
});

test('a list of failures that may be incomplete says why', () => {
  for (const [why, ...args] of [
    [/names no failing test/, 'it went wrong'],
    [/counts 2 failures, but its output names 1/, JEST.replace(/ {7}1/, ' 2')],
    [/counts 0 failures/, JEST.slice(0, JEST.indexOf('Test Suites'))],
    [/timed out after 5s/, JEST, 'jest', '/repo', 'timed out after 5s'],
    [/too long/, `${'.\n'.repeat(500_000)}${JEST}`],
    [/stopped early/, JEST.replace('1 total', '1 of 2 total')],
    [/stopped early/, VITEST.replace(/\(1\)\n$/, '(4)\n')],
    [/outside any test/, `${VITEST}     Errors  1 error\n`],
    [/stopping after 1/, `!!!! stopping after 1 failures !!!!\n${PYTEST}`],
    [/--no-fail-fast/, CARGO],
    [/first failure \(-b\)/, MOCHA, 'npx mocha -b'],
    [/bail in .mocharc.yml/, MOCHA, 'mocha', folder({ '.mocharc.yml': 'bail: true' }).dir],
    [/first failure \(-f\)/, UNITTEST, 'python -m unittest -f'],
    [/-failfast/, recorded('go-verbose.txt'), 'go test -failfast ./...'],
    [/hook did not load or run/, MOCHA.replaceAll('totals', '"before all" hook')],
    [/m\/b did not load or run/, recorded('go-panic.txt')],
    [/m\/bad > bad\/handler.go did not load/, recorded('go.txt')],
    [/test_auth.py did not load/, recorded('pytest.txt')],
    [/coverage/, `Jest: "global" coverage threshold for lines (90%) not met: 50%\n${JEST}`],
    [/after the tests \(a.ts\(1,1\): error TS1/, `${JEST}a.ts(1,1): error TS1005\n`, 'make test'],
  ])
    assert.match(doubts(...args), why);
});

test('the tests must be the last step of the command, also inside a script', () => {
  const scripts = { test: 'npm run unit && eslint .', unit: 'jest', built: 'tsc && jest', e2e: 'jest', poste2e: 'tsc' };
  const { dir } = folder({ 'package.json': JSON.stringify({ scripts }), 'check.sh': 'set -e\njest\nmypy .\necho ok' });
  for (const command of [
    'npm test',
    'yarn e2e',
    'sh check.sh',
    'jest a && jest b',
    'jest && pytest',
    'run-s unit lint',
  ])
    assert.match(doubts(JEST, command, dir), /may have failed or not run/, command);
  for (const command of ['npm run built', 'cd app && jest', 'tsc && make test', 'jest || exit 1'])
    assert.equal(doubts(JEST, command, dir), '', command);
});

test('JUnit files count only if the run wrote them, and name all that they count', () => {
  const report = recorded('junit-pytest.xml');
  const r = folder({ 'build/TEST-new.xml': report, 'build/TEST-old.xml': report.replaceAll('test_a', 'stale') });
  utimesSync(r.path('build/TEST-old.xml'), 1, 1);
  const results = (command = 'mvn test') =>
    readResults({ command, ending: 'exit 1', output: 'BUILD FAILURE', milliseconds: 600_000 }, r.dir);
  const { failing, unknown, firstError } = results();
  assert.deepEqual([failing, unknown], [['tests.test_a.T > test_a', 'tests.test_a.T > test_s'], []]);
  assert.match(firstError, /> +self.assertEqual\(1,2\)\nE +AssertionError: 1 != 2/);
  assert.match(results('./gradlew test').unknown.join(), /--continue/);
  for (const partial of [report.replace('failures="2"', 'failures="3"'), report.slice(0, -40)]) {
    r.write('build/TEST-new.xml', partial);
    assert.match(results().unknown.join(), /TEST-new.xml does not name all/);
  }
});

const SUITE = `const { describe, it } = require('node:test');
  describe('cart', () => describe('tax', () => it('rounds # cents', () => require('assert').equal(1, 2))));
  it('outer', (t) => t.test('inner', () => { throw new Error('no'); }));
  it('later', { todo: true }, () => { throw new Error('no'); });
  for (let i = 0; i < 12; i++) it('other ' + i, () => {});`;

for (const reporter of ['tap', 'spec'])
  test(`a refusal leads with the failing tests of node's ${reporter} reporter, and names the whole output`, () => {
    const r = repo({ files: { 'a.test.js': SUITE } });
    r.config(`check: node --test --test-reporter=${reporter}`);
    r.issue('A');
    const [{ unknown, log }] = r.json('verify', 'A').results;
    assert.equal(unknown, undefined);
    assert.match(r.read(log), /other 0/);
    const text = r.fails(1, /First error:\n.*1 == 2/, 'verify', 'A');
    assert.match(
      text,
      /:\n2 failing tests:\n {2}a.test.js > cart > tax > rounds # cents\n {2}a.test.js > outer > inner\n/,
    );
    assert.match(text, /Whole output: .armature\/run\/checks\/\w+.log/);
    assert.doesNotMatch(text, /other 11|another claim/);
  });

test('an error far above the end of unknown output is shown, and the kept output is bounded', () => {
  const r = repo();
  const many = Array.from({ length: 22 }, (_, at) => `{run: "echo ${at}; false"}`);
  r.issue('A', { acceptance: '[{run: "echo a.c:1: error: no; seq 100; false"}]' });
  r.issue('B', { acceptance: `[${many}, {run: "seq 400000; false"}]` });
  r.fails(1, /First error:\n {2}a.c:1: error: no[\s\S]*\n {2}100\n/, 'verify', 'A');
  const kept = r.read(r.json('verify', 'B').results.at(-1).log);
  assert.ok(kept.length < 1_001_000 && kept.startsWith('[The output was too long') && kept.endsWith('400000\n'));
  assert.equal(readdirSync(r.path('.armature/run/checks')).length, 20);
});

test('another claim is named as a possible cause only once it has changed files in this checkout', () => {
  const r = repo();
  r.config('check: "false"');
  for (const id of ['A', 'B']) r.issue(id);
  r.commit();
  for (const id of ['A', 'B']) r.as(id).ok('claim', id);
  r.write('src/A.js', 'a');
  assert.doesNotMatch(r.as('A').fails(1, /failed/, 'verify', 'A'), /another claim/);
  r.write('src/B.js', 'b');
  r.as('A').fails(1, /another claim .*: B \(src\/B.js\)\./, 'done', 'A', '--outcome', 'Built A with a test');
});
