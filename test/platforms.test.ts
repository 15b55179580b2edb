import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readFailures } from '../lib/checks/results/locate-failures.ts';
import { isMissingTool } from '../lib/extras/orchestrate/go/missing-tool.ts';
import { platformShellWord } from '../lib/files/format.ts';
import { pathCandidates } from '../lib/files/paths.ts';
import { readStartTime, startTimeQuestion } from '../lib/files/process-table.ts';
import { comparePlaces } from '../lib/files/processes.ts';

test('a word is quoted for the shell that runs it', () => {
  for (const [text, windows] of [
    ['src/a.js', 'src/a.js'],
    ["C:/Ann O'Lee/a&b.js", `"C:/Ann O'Lee/a&b.js"`],
    ['C:\\my dir\\', '"C:\\my dir\\\\"'],
    ['say "hi"', '"say ""hi"""'],
    ['a%OS%b', '"a"^%"OS"^%"b"'],
    ['', '""'],
  ])
    assert.equal(platformShellWord(text, 'win32'), windows);
  assert.equal(platformShellWord('a b', 'darwin'), "'a b'");
});

test('PATH on Windows has drive letters, quotes and endings', () => {
  const env = { Path: 'C:\\npm;;"D:\\a;b"', PathExt: '.EXE;.CMD' };
  const expected = ['C:\\npm\\gh.EXE', 'C:\\npm\\gh.CMD', 'D:\\a;b\\gh.EXE', 'D:\\a;b\\gh.CMD'];
  assert.deepEqual(pathCandidates('gh', env, 'win32'), expected);
  assert.deepEqual(pathCandidates('gh.exe', { PATH: 'C:\\bin' }, 'win32'), ['C:\\bin\\gh.exe']);
  assert.deepEqual(pathCandidates('gh', { PATH: '/bin:/opt' }, 'darwin'), ['/bin/gh', '/opt/gh']);
});

test('files are found in the output of tools on Windows', () => {
  for (const [isTest, output] of [
    [false, 'src\\a.ts(3,1): error TS2322: no'],
    [false, 'c:\\Ann Lee (2)\\shop\\src\\a.ts\r\n  3:10  error  no\r\n'],
    [false, 'C:/Ann Lee (2)/shop/src/a.ts:3:1: no'],
    [true, "not ok 1 - adds\r\n  location: 'C:\\\\Ann Lee (2)\\\\shop\\\\src\\\\a.ts:3:1'"],
    [true, 'not ok 1 - adds\n  at file:///C:/Ann%20Lee%20(2)/shop/src/a.ts:3:1'],
    [true, 'FAIL .\\src\\a.ts'],
  ]) {
    const failures = readFailures(output, isTest, 'C:\\Ann Lee (2)\\shop', ['src/a.ts'], 'win32');
    assert.deepEqual(
      failures.map(({ file }) => file),
      ['src/a.ts'],
      output,
    );
    assert.notEqual(failures[0].message, 'the command failed');
  }
  assert.equal(readFailures('D:\\other\\src\\a.ts:3: no', false, 'C:\\shop', ['src/a.ts'], 'win32')[0].file, undefined);
});

test('a missing tool is told from one that fails', () => {
  for (const [platform, command, ending, output, missing] of [
    ['linux', 'cargo test', 'exit 127', '', true],
    ['linux', 'cargo test', 'exit 1', '', false],
    ['win32', 'python -m mypy', 'exit 9009', '', true],
    ['win32', 'npm test', 'exit 1', "> jest\r\n'jest' is not recognized as an internal or external command,", true],
    ['win32', 'cargo test', 'exit 1', 'Der Befehl "cargo" ist entweder falsch geschrieben oder', true],
    ['win32', 'npm test', 'exit 1', "expected 'npm'", false],
    ['win32', 'npm test', 'exit 127', '127 tests failed', false],
  ])
    assert.equal(
      isMissingTool(command, { ending, output }, (name) => name === 'npm', platform),
      missing,
      output,
    );
});

test('start times are read from ps and PowerShell, and anything else is no answer', () => {
  const time = Date.UTC(2026, 2, 3, 9, 15, 2);
  assert.equal(readStartTime('Tue Mar  3 09:15:02 2026    \n', 'darwin'), time);
  assert.equal(readStartTime('2026-03-03T09:15:02.1234567Z\r\n', 'win32'), time + 123);
  for (const platform of ['darwin', 'win32'])
    for (const output of ['', 'error 1']) assert.equal(readStartTime(output, platform), undefined);
  assert.match(startTimeQuestion(42, 'win32').args.at(-1), /Get-Process -Id 42\b/);
});

test('a renamed host is the same machine, and another PID namespace is not', () => {
  const here = { machine: 'home pid:[1]', boot: 'a' };
  for (const [mark, place] of [
    [{ machine: 'cafe pid:[1]', boot: 'a' }, 'same'],
    [{ machine: 'cafe pid:[1]' }, 'same'],
    [{ machine: 'home pid:[1]', boot: 'b' }, 'rebooted'],
    [{ machine: 'server pid:[1]', boot: 'b' }, 'elsewhere'],
    [{ machine: 'home pid:[2]', boot: 'a' }, 'elsewhere'],
    [{ machine: 'home' }, 'elsewhere'],
  ])
    assert.equal(comparePlaces(mark, here), place);
  assert.equal(comparePlaces({ machine: 'cafe.local' }, { machine: 'home.local' }), 'same');
});
