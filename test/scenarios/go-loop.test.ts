import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project, suite } from '../support/buggy-project.ts';
import { until } from '../support/repo.ts';

const FIXER = `cat > ../../../brief.txt; if grep -q src/add.js ../../../brief.txt; then sed -i 's/a - b/a + b/' src/add.js; else sed -i 's/.items//' src/size.js; fi`;

test('go mends two seeded bugs, though each alone leaves the check red', () => {
  const r = project();
  r.config('check: npm test');
  assert.match(
    r.ok('go', 'Pass $(touch pwned)', '--workers', '1', '--command', FIXER),
    /GOAL ACHIEVED after 2 cycles: goal-\w+ is merged with no change of its own/,
  );
  r.sh('npm test');
  assert.match(r.read('../brief.txt'), /Pass \$\(touch pwned\)/);
  assert.match(r.read(r.json('status').last_report), /^# GOAL ACHIEVED[\s\S]*\| 1 \| 6 \| 2 \| 2 \| 0 \| 1 \|/);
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

test('a goal in words is achieved only once its issue is merged', () => {
  const r = project({ 'package.json': '{"scripts": {"test": "true"}}' });
  const go = (command) => ['go', 'Add a login page', '--retries', '0', '--command', command];
  r.fails(1, /after \d cycles?: .*goal-\w+ is blocked/, ...go('true'));
  r.ok('reopen', r.json('list').issues[0].id);
  assert.match(r.ok(...go('echo page > login.js')), /GOAL ACHIEVED after 1 cycle: goal-\w+ is merged;/);
  assert.deepEqual([r.read('login.js'), r.json('list').total], ['page\n', 1]);
});

test('an issue whose failure another fix ended costs no agent, and is filed again if the failure is back', () => {
  const r = project({ 'test/size.js': suite('add', ['f(2, 2), 4']) });
  const fixer = `echo run >> '${r.path('../runs')}'; sed -i 's/a - b/a + b/' src/add.js`;
  assert.match(r.ok('go', '--command', fixer), /closed, since its failure has gone[\s\S]*GOAL ACHIEVED after 1/);
  assert.deepEqual([r.read('../runs'), r.sh('git status --porcelain')], ['run\n', '']);
  r.sh(`sed -i 's/a + b/a - b/' src/add.js`);
  assert.equal(r.json('triage', '--apply').created.length, 2);
});
