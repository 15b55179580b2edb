import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runCommands } from '../lib/extras/specs/run-lines.ts';
import { repo } from './support/repo.ts';
import { CURSOR, KIRO, OPENSPEC, SPEC_KIT, SUPERPOWERS, TASK_LISTS } from './support/task-lists.ts';

function tasksFrom(r, file: string) {
  const { created, incomplete } = r.json('decompose-apply', '--from-plan', file);
  assert.deepEqual(incomplete, []);
  return created.slice(1).map(r.show);
}

test("spec-kit's tasks wait for those before them, but not for their [P] neighbours unless they share a file", () => {
  const r = repo({ files: { ...TASK_LISTS, 'specs/002-other/spec.md': '' } });
  r.replace(SPEC_KIT, 'Create the cell', 'Create the cell of spec.md');
  r.replace(SPEC_KIT, 'Phase 1: Setup', 'Phase 1: Setup ✅');
  r.replace(SPEC_KIT, 'Tests for User Story 1', 'Groundwork');
  const short = (id: string) => id.replace('001-late-fees-', '');
  const tasks = tasksFrom(r, SPEC_KIT);
  assert.deepEqual(
    tasks.map(({ id, scope, blocked_by }) => [short(id), scope.join(), blocked_by.map(short).join()]),
    [
      ['t002', 'src/round.js (new)', ''],
      ['t003', 'test/round.test.js (new)', 't002'],
      ['t004', 'test/cell.test.js (new)', 't002'],
      ['t005', 'src/cell.js (new)', 't003,t004'],
      ['t006', 'src/fees.js', 't003,t004'],
      ['t007', 'src/fees.js', 't003,t004,t006'],
      ['t008', 'src/table.js', 't005,t006,t007,t002'],
    ],
  );
  assert.equal(tasks[2].title, 'Test the cell in test/cell.test.js');
  r.ok('dag-transition', '--issue', '001-late-fees');
  assert.deepEqual(r.ready().map(short), ['t002']);
  assert.deepEqual(r.json('decompose-apply', '--from-plan', SPEC_KIT).created, []);
});

test('the phases of the other task lists become issues with a whole contract', () => {
  const r = repo({ files: TASK_LISTS });
  const contracts = (file: string) => tasksFrom(r, file).map(({ scope, acceptance }) => [scope, acceptance]);
  assert.deepEqual(contracts(SUPERPOWERS), [
    [['src/round.js (new)', 'src/fees.js', 'test/round.test.js (new)'], [{ run: 'node --test test/round.test.js' }]],
    [['src/table.js'], ['Call the helper']],
  ]);
  assert.match(r.text('fee-helper-1'), /```js\nassert.equal\(round/);
  assert.deepEqual(contracts(OPENSPEC), [
    [[], ['1.2 Fill it']],
    [[], ['2.1 Show it in `src/table.js`', '2.10 Sort by it']],
  ]);
  assert.deepEqual(contracts(KIRO).slice(0, 2), [
    [['db/fee.sql (new)'], ['Write the migration in `db/fee.sql`']],
    [['src/table.js'], ['2.1 Add the cell to src/table.js']],
  ]);
  assert.match(r.text('fee-column-2'), /^- \(optional\) 2\.2 /m);
  assert.deepEqual(contracts(CURSOR)[1], [['src/table.js'], ['Use it in src/table.js']]);
});

test('a Run: line is a criterion only if it should pass at the end, and changes nothing', () => {
  const block = (lines: string) => `Run:\n\n\`\`\`bash\n${lines}\n\`\`\`\n\n`;
  const samples: [string, string[]][] = [
    ['**Run:** `make a` and `make b` in `src`\n**Expected:** 3 passed, 0 failed', ['make a', 'make b']],
    ['- Run: cargo test\nExpected: no errors', ['cargo test']],
    ['Run: `make a`\nExpected: PASS (the error case too)', ['make a']],
    ['Run: `make a`\n\nRun: `make b`\nExpected: FAIL', ['make a']],
    ['Run: `make a` — Expected: FAIL, while the rest pass', []],
    ['Run: `make a`\nExpected: ImportError', []],
    ['- [ ] **Step 2: Watch it fail**\n\nRun: `make a`', []],
    ['Run: `grep -r old src`\nExpected: no matches', []],
    ['Run: `npm install left-pad`\nRun: `npm run dev`\nRun: `git push`\nRun: `make <target>`', []],
    ['Run: the page in a browser', []],
    ['- [ ] **Step 5: Review and commit**\n\nRun: `make a`', []],
    [`${block('# both\nmake a \\\n  -j2\nmake b\ngit add .')}Expected: PASS`, ['make a -j2', 'make b']],
    [block('cd web\nnpm test'), ['cd web && npm test']],
    [block('for f in *; do\n  lint $f\ndone'), []],
    [`${block('make a')}Expected:\n\n- FAIL`, []],
    ['```\nRun: `make a`\n```', []],
  ];
  for (const [text, commands] of samples) assert.deepEqual(runCommands(text), commands, text);
});

test('notes that are a list already get no second bullet', () => {
  const r = repo();
  r.write('plan.json', JSON.stringify([{ id: 'a', title: 'A', notes: ['- [ ] one\n- [ ] two', 'Three\nlines'] }]));
  r.ok('decompose-apply', '--plan', 'plan.json');
  assert.ok(r.text('a').includes('## Notes\n- [ ] one\n- [ ] two\n- Three\n    lines\n'));
});

test("a criterion runs in the worktree of its work, never in the author's checkout", () => {
  const r = repo();
  const runs = [r.dir, r.path('web'), '~/shop'].map((folder, at) => `Run: \`cd ${folder} && make ${at}\``);
  r.write(SUPERPOWERS, `# Fees\n\n### Task 1: Round in src/round.js\n\n**Step 1: Try it**\n\n${runs.join('\n')}\n`);
  assert.deepEqual(tasksFrom(r, SUPERPOWERS)[0].acceptance, [{ run: 'make 0' }, { run: 'cd web && make 1' }]);
});

/** Each task as its key, scope, blockers and number of boxes. */
function outline(file: string, text: string) {
  const r = repo({ files: { 'src/fees.js': '', 'src/models/a.js': '', [file]: text } });
  const key = (id: string) => id.split('-').at(-1);
  return tasksFrom(r, file).map(({ id, scope, blocked_by, boxes }) =>
    [key(id), scope.join(), blocked_by.map(key).join(), boxes?.length].join(' | '),
  );
}

const specKit = (...tasks: string[]) =>
  `## Phase 1: Fees\n\n${tasks.map((task, at) => `- [ ] T00${at + 1} ${task}\n`).join('')}`;

test('a task that leaves a test failing is one issue with the code that follows it', () => {
  const pairs = specKit(
    'Write a failing test in test/a.js',
    'Run the tests and confirm they fail',
    'Round in src/fees.js',
    'Add a test in test/b.js, which must FAIL',
    'Sum in src/sum.js',
    'Run the whole suite',
  );
  assert.deepEqual(outline(SPEC_KIT, pairs), [
    't003 | test/a.js (new),src/fees.js |  | 3',
    't005 | test/b.js (new),src/sum.js (new) | t003 | 2',
    't006 |  | t005 | 1',
  ]);
  const bugfix = [
    '- [ ] 1. Write bug condition exploration test\n  - This test MUST FAIL on unfixed code',
    '- [ ] 2. Write preservation tests',
    '- [ ] 3. Fix the rounding\n  - [ ] 3.1 Round down',
    '- [ ] 4. Checkpoint - Ensure all tests pass',
  ];
  assert.deepEqual(outline(KIRO, bugfix.join('\n')), ['3 |  |  | 4', '4 |  | 3 | 1']);
  assert.equal(outline(SPEC_KIT, TASK_LISTS[SPEC_KIT]).length, 2);
  const after = specKit('Fix the failing tests', 'Add tests for a failed payment', 'Describe it');
  assert.equal(outline(SPEC_KIT, after).length, 3);
});

test('a scope has only plain paths, and a task without one waits for its neighbours as they wait for it', () => {
  const list = specKit(
    '[P] Round in src/fees.js',
    '[P] Add app/(shop)/[id]/page.tsx',
    '[P] List the commands (/bot.start, /bot.stop)',
    '[P] Add models/fee.js',
    '[P] Take `!src/cache/` out of Cell.tsx',
    '[P] Sum in src/sum.js',
  );
  assert.deepEqual(outline(SPEC_KIT, list), [
    't001 | src/fees.js |  | 1',
    't002 | app/(shop)/[id]/page.tsx (new) |  | 1',
    't003 |  | t001,t002 | 1',
    't004 |  | t001,t002,t003 | 1',
    't005 |  | t001,t002,t003,t004 | 1',
    't006 | src/sum.js (new) | t003,t004,t005 | 1',
  ]);
});

test('every box that OpenSpec counts as open is in an issue', () => {
  const list =
    '## 1. A\n- [ x] 1.1 a\n## 2. B\n- [x] 2.1 b\n- [  ] 2.2 c\n- [o] 2.3 d\n## Notes\n- [ ] e\n- [1] Knuth\n';
  assert.deepEqual(outline(OPENSPEC, list), ['2 |  |  | 2', 'rest |  | 2 | 1']);
  assert.deepEqual(outline(KIRO, '- [x ] 1. A\n- [x] 2. B\n  - [  ] 2.1 c\n- [  ] 3. D\n'), [
    '2 |  |  | 1',
    '3 |  | 2 | 1',
  ]);
});

test('a group may change nothing only if none of its tasks asks for a change', () => {
  const groups = [
    ['Verification', 'The build is green'],
    ['Trial', 'Test the download by hand'],
    ['Verification', 'Run the suite and update the README'],
    ['Verification emails', 'Send the token'],
    ['Trial', 'Test the download in test/get.js'],
    ['Test consolidation', 'Merge the two suites'],
  ];
  const list = groups.map(([title, task], at) => `## ${at + 1}. ${title}\n- [ ] ${at + 1}.1 ${task}\n`).join('');
  const allowed = tasksFrom(repo({ files: { [OPENSPEC]: list } }), OPENSPEC).map(({ allow }) => Boolean(allow));
  assert.deepEqual(allowed, [true, true, false, false, false, false]);
});

test('a task that only verifies may change nothing, unless its agent crashed', () => {
  const r = repo({ files: { [SPEC_KIT]: specKit('Run the suite and verify that it passes', 'Validate the address') } });
  const [check, work] = tasksFrom(r, SPEC_KIT);
  assert.deepEqual([check.allow, work.allow], [['nothing-changed'], undefined]);
  r.sh('arm dag-transition 001-late-fees && git add -A && git commit -qm issues');
  const run = (command: string) => r.arm('orchestrate', '--retries', '0', '--command', command);
  run('exit 3');
  assert.equal(r.show(check.id).status, 'blocked');
  r.ok('reopen', check.id);
  run('echo "The suite passes, with 12 tests"');
  assert.deepEqual([r.show(check.id).status, r.show(work.id).status], ['merged', 'blocked']);
});

test('a task with no scope has no other running beside it, even from another list', () => {
  const other = 'specs/002-sums/tasks.md';
  const r = repo({ files: { [SPEC_KIT]: specKit('Tidy the messages'), [other]: specKit('Sum in src/sum.js') } });
  for (const file of [SPEC_KIT, other]) tasksFrom(r, file);
  r.sh('arm dag-transition 001-late-fees && arm dag-transition 002-sums && git add -A && git commit -qm issues');
  const agent = 'mkdir -p src; echo $ARM_ISSUE >src/sum.js; echo "Wrote the sum of the fees"';
  const { out, err } = r.arm('orchestrate', '--parallel', '--max-workers', '2', '--retries', '0', '--command', agent);
  assert.deepEqual((out + err).match(/(?<=t001\W+)(?:started|merged)/g)?.slice(0, 3), ['started', 'merged', 'started']);
});
