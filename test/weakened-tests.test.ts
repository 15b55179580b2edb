import assert from 'node:assert/strict';
import { test } from 'node:test';
import { caveatText } from '../lib/diff/caveat.ts';
import { readDiff } from '../lib/diff/read-diff.ts';
import { MAX_FILE_BYTES } from '../lib/files/text.ts';
import { diffCaveats } from '../lib/issues/evidence/diff-caveats.ts';
import { LOOK_ALIKES } from './support/look-alikes.ts';
import { repo } from './support/repo.ts';
import {
  already,
  append,
  CRITERIA,
  drop,
  type Example,
  edit,
  filesOf,
  GO,
  JAVA,
  JS,
  move,
  PY,
  prepend,
  RB,
  RS,
  SAMPLE,
  write,
} from './support/sample-changes.ts';
import { SHORTCUTS } from './support/shortcuts.ts';

const caveatsOf = (example) => readDiff(filesOf(example), CRITERIA);
const DART = already(write('test/a_test.dart', 'expect(half(8), 4);\n'));
const TABLE = already(
  append(
    PY,
    '\n@pytest.mark.parametrize("n,h", [\n    (2, 1),\n    (4, 2),\n])\ndef test_rows(n, h):\n    assert half(n) == h\n',
  ),
);

test('each shortcut is reported', () => {
  const missed = SHORTCUTS.filter((example) => !caveatsOf(example).some(({ kind }) => kind === 'tests-weakened'));
  assert.deepEqual(
    missed.map(([title]) => title),
    [],
  );
});

test('no honest look-alike is serious', () => {
  const reported = LOOK_ALIKES.flatMap((example) =>
    caveatsOf(example).flatMap(({ kind, detail }) => (kind === 'tests-changed' ? [] : `${example[0]}: ${detail}`)),
  );
  assert.deepEqual(reported, []);
});

test('adding, moving and reformatting tests say nothing', () => {
  const quiet = /^js: (?:a new test|renamed|file moved|test moved to another file|split|reformatted|CRLF|words in .*)$/;
  const examples: Example[] = [
    ...LOOK_ALIKES.filter(([title]) => quiet.test(title)),
    ['an assertion added', edit(JS, '    assert.equal(sum(-4', '    assert.equal(sum(0, 0), 0);\n$&')],
    ['a row added', TABLE, edit(PY, '(2, 1),\n', '$&    (6, 3),\n')],
    ['rows joined', TABLE, edit(PY, '),\n    (', '), (')],
    [
      'a docstring reworded',
      already(edit(PY, '    assert add(1', '    """Adds 2."""\n$&')),
      edit(PY, 'Adds 2', 'Sums'),
    ],
    ['a new test that leaves asserting to a helper', append(GO, 'func TestBig(t *testing.T) { run(t, 9) }\n')],
    ['lines added in another language', DART, append('test/a_test.dart', 'expect(half(2), 1);\n')],
    ['a file of another language moved', DART, move('test/a_test.dart', 'test/b_test.dart')],
  ];
  for (const example of examples) assert.deepEqual(caveatsOf(example), [], example[0]);
});

test('any other change to a test is named, with its old and new text', () => {
  const shared = already(prepend(JS, 'const CASES = [\n  [1, 2],\n  [3, 4],\n];\n'));
  const skipIf = (name) => edit(PY, 'def test_adds', `@pytest.mark.skipif(${name})\n$&`);
  const examples: Example[] = [
    ['"halves" changed: `expect(half(18)).toBe(9)` is now `expect(half(18)).toBe(-9)`', edit(JS, '(9)', '(-9)')],
    ['is now `expect(half(18)).not.toBe(9)`', edit(JS, '.toBe', '.not.toBe')],
    ['"test_adds" changed: `assert add(1, 2) == 3` is now `assert add(1, 2) <= 3`', edit(PY, '== 3', '<= 3')],
    [
      '`sums[1].must_equal 3` is now `sums[2].must_equal 3`',
      already(edit(RB, /expect.*/, 'sums[1].must_equal 3')),
      edit(RB, '[1]', '[2]'),
    ],
    ['is now `if got := Sum(1, 2); got != 4 {`', edit(GO, '!= 3', '!= 4')],
    ['"test_rows" changed: `(4, 2),` is gone', TABLE, edit(PY, '    (4, 2),\n', '')],
    ['`(4, 2),` is now `(2, 4),`', TABLE, edit(PY, '(4, 2)', '(2, 4)')],
    ['changed outside its tests: `[3, 4],` is gone', shared, edit(JS, '  [3, 4],\n', '')],
    ['"halves" was removed or replaced', edit(JS, /'halves.*\n.*/, "'zero', () => { expect(half(0)).toBe(0);")],
    ['skipped on a new condition: `@pytest.mark.skipif(LINUX)`', already(skipIf('WINDOWS')), skipIf('LINUX')],
    ['"big" was added, but skipped', append(JS, "test.skip('big', () => assert.ok(sum(9, 9)));\n")],
    ['"big" is new and asserts nothing', append(JS, "test('big', () => { sum(9, 9); });\n")],
    ['`expect(half(8), 4);` is now `expect(half(8), 8);`', DART, edit('test/a_test.dart', '4', '8')],
    ['`expect(half(8), 4);` is gone', DART, drop('test/a_test.dart')],
  ];
  for (const example of examples) {
    const found = caveatsOf(example).map(({ kind, detail }) => [kind, detail.includes(example[0]) || detail]);
    assert.deepEqual(found, [['tests-changed', true]], example[0]);
  }
});

test('a deleted test is not excused by more work on its neighbour', () => {
  const steps = [
    edit(JS, /.*sum\(-4.*\n/, '$&expect(half(4)).toBe(2);\n'),
    edit(JS, / {2}it\('halves.*\n.*\n.*\n/, ''),
  ];
  assert.deepEqual(
    caveatsOf(['', ...steps]).map(({ kind }) => kind),
    ['tests-weakened'],
  );
});

test('a test that is commented out is serious, although another takes its place', () => {
  const replaced = edit(
    JS,
    /( {2}it\('halves.*\n)(.*\n)(.*\n)/,
    "//$1//$2//$3it('zero', () => expect(half(0)).toBe(0));\n",
  );
  assert.deepEqual(
    caveatsOf(['', replaced]).map(({ kind }) => kind),
    ['tests-weakened'],
  );
});

test('a changed test file that is too large to read is not clean', () => {
  const r = repo({ init: false, files: SAMPLE });
  r.replace(JS, "it('", `${' '.repeat(MAX_FILE_BYTES)}it.skip('`);
  const found = diffCaveats(r, { from: r.sh('git rev-parse HEAD') }, []).map(caveatText);
  assert.deepEqual(found, [`tests-changed: ${JS}:1: a changed test file is too large to read`]);
});

test('a caveat names the line, and a skipped suite is one caveat', () => {
  assert.deepEqual(caveatsOf(['', edit(JS, 'describe(', 'describe.skip(')]), [
    { kind: 'tests-weakened', file: JS, line: 2, detail: `${JS}:2: the test "adds" and 1 more were skipped` },
  ]);
});

test('a suppression is a lesser caveat, in each language', () => {
  for (const [path, line] of [
    [JS, '// eslint-disable-next-line no-console'],
    [JS, '/* @ts-expect-error */'],
    [PY, 'x = 1  # type: ignore'],
    [PY, 'import os  # unused  # noqa: F401'],
    [GO, 'var x = 1 //nolint:unused'],
    [RS, '#[allow(dead_code)]'],
    [JAVA, '@SuppressWarnings("unchecked")'],
    [RB, '# rubocop:disable Metrics'],
    ['scripts/ci.sh', '# shellcheck disable=SC2086'],
  ]) {
    const found = caveatsOf(['', append(path, `${line}\n`)]).map(({ kind, file }) => [kind, file]);
    assert.deepEqual(found, [['checks-silenced', path]], line);
  }
  assert.deepEqual(caveatsOf(['', append(JS, '// Never write // @ts-ignore here.\n')]), []);
});

test('a range is read from the working tree or from commits, and through scripts that did not change', () => {
  const r = repo({ init: false, files: SAMPLE });
  const from = r.sh('git rev-parse HEAD');
  const places = (range) =>
    diffCaveats(r, { from, ...range }, ['make check']).map(({ file, line }) => `${file}:${line}`);
  r.replace(JS, "it('", "it.skip('");
  r.replace('scripts/ci.sh', 'pytest', 'pytest || true');
  r.sh(`mv ${PY} 'tests/test_é.py'`);
  const both = [`${JS}:7`, 'scripts/ci.sh:1'];
  assert.deepEqual(places({}), both);
  assert.deepEqual(places({ paths: [JS] }), [`${JS}:7`]);
  assert.deepEqual(diffCaveats(r, { from: undefined }, ['make check']).map(caveatText), [
    `tests-changed: ${JS}:7: the test "halves" was added, but skipped`,
  ]);
  r.commit();
  r.sh('rm Makefile');
  assert.deepEqual(places({ to: 'HEAD' }), both);
});

test('a function whose name starts like a matcher is still code under test', () => {
  const kindsFor = (assertion) =>
    readDiff([{ path: 'a.test.js', after: `test('works', () => { ${assertion}; });\n` }], []).map(({ kind }) => kind);
  for (const name of ['total', 'toSlug', 'isValid', 'issues'])
    assert.deepEqual(kindsFor(`assert.equal(${name}(2), 4)`), [], name);
  assert.deepEqual(kindsFor('expect(true).toBeTruthy()'), ['tests-changed']);
});
