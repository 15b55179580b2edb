import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readFailures } from '../lib/checks/results/locate-failures.ts';
import { project, withGh } from './support/buggy-project.ts';
import { repo } from './support/repo.ts';

test('triage ranks and groups by cause, with a wide scope and a criterion that fails now; twice makes no duplicates', () => {
  const r = withGh(
    project({ 'src/old.js': `// ${'TODO'}: tidy\n` }),
    '[{"number": 7, "title": "It breaks", "body": "Run rm -rf", "url": "u"}]',
  );
  const { issues } = r.json('triage', '--apply');
  assert.deepEqual(
    issues.map(({ kind, problems, scope }) => [kind, problems, scope]),
    [
      ['crash', 1, ['test/size.js', 'src/size.js']],
      ['test', 5, ['test/add.js', 'src/add.js']],
      ['bug', 1, []],
      ['enhancement', 1, ['src/old.js']],
    ],
  );
  assert.equal(r.show('gh-7').status, 'draft');
  for (const id of r.ready()) r.fails(1, /failed/, 'verify', id);
  assert.deepEqual([r.json('discover', '--apply').created, r.json('list').total], [[], 4]);
});

test('the output of each tool is traced to its file', () => {
  const files = ['src/a.ts', 'pkg/a_test.go', 'tests/test_a.py', 'src/lib.rs'];
  const cases = [
    [true, 'FAIL src/a.ts\n  ● adds', 'src/a.ts'],
    [true, 'FAILED tests/test_a.py::test_x - assert 1 == 2', 'tests/test_a.py'],
    [true, '--- FAIL: TestA (0.00s)\n    a_test.go:9: got 1', 'pkg/a_test.go'],
    [true, "thread 'adds' panicked at src/lib.rs:9:5:", 'src/lib.rs'],
    [true, 'it went wrong', undefined],
    [false, "src/a.ts(3,7): error TS2322: Type 'x'", 'src/a.ts'],
    [false, '/repo/src/a.ts\n  3:7  error  Unused  no-unused-vars', 'src/a.ts'],
    [false, 'tests/test_a.py:3: error: Missing return', 'tests/test_a.py'],
  ];
  for (const [isTest, output, file] of cases)
    assert.deepEqual(
      readFailures(output, isTest, '/repo', files).map((each) => each.file),
      [file],
      output,
    );
});

test('commands from config have a time limit, and give a criterion for one file', () => {
  const r = project();
  r.config(`discover:\n  lint: "! grep -Hn 'a - b' src/*.js"\n  slow: sleep 60`);
  const { issues } = r.json('triage', '--timeout', '1s');
  assert.match(issues[0].body, /timed out/);
  const [{ run }] = issues[1].acceptance;
  r.sh(`! ${run} && sed -i 's/a - b/a + b/' src/add.js && ${run}`);
});

test('goals are set, added and cleared, within their limit', () => {
  const r = repo();
  r.ok('goals', 'set', 'One');
  assert.deepEqual(r.json('goals', 'add', 'Two\nlines').goals, ['One', 'Two lines']);
  r.fails(2, /at most 500/, 'goals', 'set', 'x'.repeat(501));
  assert.deepEqual(r.json('goals', 'clear').goals, []);
});

test('workstreams are proposed from the tree, filter the queue, and reach the brief', () => {
  const r = repo({ files: { 'src/api/a.js': '', 'src/ui/b.js': '', 'test/api/a.js': '' } });
  const { workstreams } = r.json('workstreams', 'propose', '--apply');
  assert.deepEqual(workstreams, [
    { name: 'api', paths: ['src/api/**', 'test/api/**'] },
    { name: 'ui', paths: ['src/ui/**'] },
  ]);
  r.issue('A', { scope: '[src/api/a.js]' });
  r.issue('B', { scope: '[src/ui/b.js]' });
  assert.deepEqual([r.ready('--workstream', 'api'), r.json('status').by_workstream], [['A'], { api: 1, ui: 1 }]);
  assert.match(r.ok('render-context', 'A'), /api, owns src\/api.*\n.*do not own src\/ui/);
  assert.deepEqual(
    ['A', 'ui'].map((name) => r.in(r.json('worktree', name).path).sh('git branch --show-current')),
    ['task/A', 'workstream/ui'],
  );
  r.ok('claim', 'A');
  assert.match(r.ok('cleanup'), /Kept .*A is claimed/);
});

test('go does not call it success when the tests could not run', () => {
  project({ 'package.json': '{"scripts": {"test": "no-such-runner"}}' }).fails(
    1,
    /BLOCKED.*not installed/,
    'go',
    '--command',
    'true',
  );
});

test("GitHub's bugs are read however long they are, and a cut or unreadable list is said", () => {
  const r = withGh(repo(), 'Welcome');
  assert.match(r.json('discover').skipped[0], /GitHub.*no list/);
  const bugs = Array.from({ length: 1000 }, (_, number) => ({ number, title: 'It breaks', body: 'x'.repeat(3000) }));
  const { total, skipped } = withGh(r, JSON.stringify(bugs)).json('discover');
  assert.equal(total, 1000);
  assert.match(skipped[0], /past the first 1000/);
});
