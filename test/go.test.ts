import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { readFailures } from '../lib/orchestrate/go/read-failures.ts';
import { repo, until } from './support/repo.ts';

const suite = (name, cases) =>
  `const { test } = require('node:test');\nconst f = require('../src/${name}');\n${cases.map((each, n) => `test('case ${n}', () => require('assert').equal(${each}));\n`).join('')}`;

const BUGS = {
  'package.json': '{"scripts": {"test": "node --test test/*.js"}}',
  'src/add.js': 'module.exports = (a, b) => a - b;\n',
  'src/size.js': 'module.exports = (list) => list.items.length;\n',
  'test/add.js': suite(
    'add',
    [1, 2, 3, 4, 5].map((n) => `f(1, ${n}), ${n + 1}`),
  ),
  'test/size.js': suite('size', ['f([7]), 1']),
};

const FIXER = `cat > ../../../brief.txt; if grep -q src/add.js ../../../brief.txt; then sed -i 's/a - b/a + b/' src/add.js; else sed -i 's/.items//' src/size.js; fi`;

function withGh(r, output) {
  r.write(join(r.env.HOME, 'bin/gh'), `#!/bin/sh\necho '${output}'\n`);
  chmodSync(join(r.env.HOME, 'bin/gh'), 0o755);
  return r;
}

const project = (files = {}) => withGh(repo({ files: { ...BUGS, ...files } }), '[]');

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

test('go mends two seeded bugs, though each alone leaves the check red', () => {
  const r = project();
  r.config('check: npm test');
  assert.match(r.ok('go', 'Pass $(touch pwned)', '--workers', '1', '--command', FIXER), /GOAL ACHIEVED after 1 cycle/);
  r.sh('npm test');
  assert.match(r.read('../brief.txt'), /Pass \$\(touch pwned\)/);
  assert.match(r.read(r.json('status').last_report), /^# GOAL ACHIEVED[\s\S]*\| 1 \| 6 \| 2 \| 2 \| 0 \| 0 \|/);
  assert.deepEqual([r.json('judge').verdict, r.sh('git status --porcelain')], ['GOAL ACHIEVED', '']);
});

test('go stalls with a worker that does nothing, and is blocked when nothing can start', () => {
  const r = project();
  r.fails(1, /STALLED after 2 cycles/, 'go', '--command', 'true', '--retries', '0');
  r.fails(1, /BLOCKED after 1 cycle/, 'go', '--command', 'true');
  r.fails(2, /from 1 to 100/, 'go', '--cycles', '0');
});

test("only one go runs in a clone, and a dead one's work is resumed", async () => {
  const r = project();
  const run = r.start(
    'go',
    '--workers',
    '1',
    '--command',
    `test -f ../../../began || { touch ../../../began; sleep 60; }; ${FIXER}`,
  );
  await until(() => r.exists('../began'));
  r.fails(4, /running here already/, 'go');
  run.child.kill('SIGKILL');
  await run;
  assert.match(r.ok('resume'), /GOAL ACHIEVED/);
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
