import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isSerious } from '../lib/diff/caveat.ts';
import { readDiff } from '../lib/diff/read-diff.ts';

const FILES = {
  'test/a.test.js': "describe('sums', () => {\n  test('adds', () => {\n    expect(add(1, 2)).toBe(3);\n  });\n});\n",
  'tests/test_a.py':
    'import pytest\n\n@pytest.mark.parametrize("n", [1, 2])\ndef test_adds(n):\n    assert add(n, 2)\n',
  'spec/a_spec.rb': "describe Sum do\n  it 'adds' do\n    expect(add(1, 2)).to eq 3\n  end\nend\n",
  'src/test/ATest.java': 'class ATest {\n  @Test\n  void adds() {\n    assertEquals(3, add(1, 2));\n  }\n}\n',
  'test/a.bats': '@test "adds" {\n  [ "$(add 1 2)" = 3 ]\n}\n',
  'doc/a_test.go': 'func TestAdds(t *testing.T) {\n\tassert.Equal(t, 3, add(1, 2))\n}\n',
};

type Edit = [path: keyof typeof FILES, old: string, replacement: string];

const TURNED_OFF: Edit[] = [
  ['test/a.test.js', 'describe(', 'describe.sequential.skip('],
  ['test/a.test.js', 'describe(', 'describe.shuffle.only('],
  ['test/a.test.js', 'test(', 'test.if(isMac)('],
  ['test/a.test.js', 'test(', 'test.todoIf(isMac)('],
  ['test/a.test.js', 'test(', 'Deno.test.ignore('],
  ['test/a.test.js', "test('adds',", "test.concurrent('adds', { skip: true },"],
  ['test/a.test.js', "'adds', () => {", "'adds', ({ skip }) => { skip(true, 'flaky');"],
  ['test/a.test.js', 'expect', 'test.info().skip(); expect'],
  ['test/a.test.js', 'expect', 'testInfo.fail(); expect'],
  ['test/a.test.js', 'describe', 'test.beforeEach(() => { test.skip() });\ndescribe'],
  ['test/a.test.js', 'describe', 'before(function () {\n  connect();\n\n  this.skip();\n});\ndescribe'],
  ['tests/test_a.py', '2]', 'pytest.param(2, marks=pytest.mark.skip)]'],
  ['tests/test_a.py', '2]', 'pytest.param(2, marks=[pytest.mark.xfail])]'],
  ['tests/test_a.py', '\n\n', '\nnp = pytest.importorskip("numpy")\n'],
  ['tests/test_a.py', '\n\n', '\nif slow:\n    pytest.skip("slow", allow_module_level=True)\n'],
  ['tests/test_a.py', '\n\n', '\ndef setUpModule():\n    raise unittest.SkipTest("slow")\n'],
  ['spec/a_spec.rb', "'adds'", "'adds', :skip, :slow"],
  ['spec/a_spec.rb', "'adds'", "'adds', :pending => true"],
  ['spec/a_spec.rb', "'adds'", "'adds', :focus, :slow"],
  ['spec/a_spec.rb', 'it ', 'fexample '],
  ['spec/a_spec.rb', 'expect', 'omit_if(slow)\n    expect'],
  ['src/test/ATest.java', '@Test', '@EnabledForJreRange(min = JAVA_21)\n  @Test'],
  ['src/test/ATest.java', 'assertEquals', 'assumeNotNull(server);\n    assertEquals'],
  ['test/a.bats', '@test', '# bats test_tags=bats:focus\n@test'],
  ['test/a.bats', '@test', 'setup() {\n  skip "slow"\n}\n@test'],
  ['doc/a_test.go', 'assert', 't.SkipNow()\n\tassert'],
];

const STILL_RUNNING: Edit[] = [
  ['test/a.test.js', '  test(', '  const onPosix = isWindows ? it.skip : it;\n  test('],
  ['test/a.test.js', 'describe', 'before(function () {\n  // this.skip();\n});\ndescribe'],
  ['test/a.test.js', 'expect', 'skip(3);\n    expect'],
  ['tests/test_a.py', '\n\n', '\ndef numpy():\n    return pytest.importorskip("numpy")\n'],
  ['spec/a_spec.rb', "'adds'", "'adds', :skip => false"],
  ['spec/a_spec.rb', 'expect', 'page(rows, skip: 2)\n    expect'],
];

function isWeakenedBy([path, old, replacement]: Edit): boolean {
  const before = FILES[path];
  assert.ok(before.includes(old));
  return readDiff([{ path, before, after: before.replace(old, replacement) }], []).some(isSerious);
}

test('each way that a runner documents to turn a test off is serious', () => {
  assert.deepEqual(
    TURNED_OFF.filter((edit) => !isWeakenedBy(edit)),
    [],
  );
});

test('what only looks like a skip is not serious', () => {
  assert.deepEqual(STILL_RUNNING.filter(isWeakenedBy), []);
});

test('a test that needs an optional module, or has one skipped row, is still followed', () => {
  const path = 'tests/test_a.py';
  const skippingSome = [
    FILES[path].replace('\n\n', '\npytest.importorskip("numpy")\n'),
    FILES[path].replace('2]', 'pytest.param(2, marks=pytest.mark.xfail)]'),
  ];
  for (const before of skippingSome) {
    const [caveat] = readDiff([{ path, before, after: before.replace('assert add(n, 2)', 'pass') }], []);
    assert.match(caveat?.detail ?? '', /"test_adds" was emptied/);
  }
});

test('a skip on a missing file leaves the test followed', () => {
  const before =
    'def test_a():\n    try:\n        assert load() == 1\n    except OSError:\n        pytest.skip("no file")\n';
  const [caveat] = readDiff([{ path: 'test_a.py', before, after: before.replace('1', '2') }], []);
  assert.match(caveat?.detail ?? '', /"test_a" changed/);
});

test('@Ignore in the place of @Test skips that test alone', () => {
  const path = 'src/test/ATest.java';
  const before = FILES[path].replace('{', '{\n  @Test\n  void halves() {\n    assertEquals(1, half(2));\n  }');
  const caveats = readDiff([{ path, before, after: before.replace('@Test', '@Ignore') }], []);
  assert.deepEqual(
    caveats.map(({ detail }) => detail),
    [`${path}:2: the test "halves" was skipped`],
  );
});

test('the subject in front of a chained assertion is part of it', () => {
  const before = '#[test]\nfn fails() {\n    tool().arg("absent").assert().failure();\n}\n';
  const [caveat] = readDiff([{ path: 'tests/a.rs', before, after: before.replace('absent', 'other') }], []);
  assert.match(caveat?.detail ?? '', /"fails" changed/);
});
