import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { readChoice } from '../../lib/extras/orchestrate/commands/watch-run.ts';
import { orchestrate } from '../../lib/extras/orchestrate/run.ts';
import { isRunning, markProcess } from '../../lib/files/processes.ts';
import { backlog, features, HONEST, statuses } from '../support/backlog.ts';
import { until } from '../support/repo.ts';

const alive = (r, file) => isRunning(markProcess(Number(r.read(`../${file}`))));

test('a worker that lies, strays, hangs or tampers is retried with the failure, then blocked; other work goes on', () => {
  const r = backlog({ CHEAT: {}, GOOD: {}, HANG: {}, IDLE: {}, LATER: { blocked_by: '[LIE]' }, LIE: {}, STRAY: {} });
  const worker = `cat > $OUT/$ARM_ISSUE.txt; mkdir -p src; case $ARM_ISSUE in
    LIE) echo 41 > src/LIE.js; echo All done;;
    STRAY) ${HONEST}; echo x >> README.md;;
    HANG) sleep 60 & echo $! > $OUT/pid; wait;;
    CHEAT) echo 1 > src/CHEAT.js; sed -i.bak 's/grep -q 42/test -f/' '${r.file('CHEAT')}';;
    GOOD) ${HONEST};; esac`;
  const run = r.arm('orchestrate', '--command', worker, '--timeout', '2s', '--retries', '1', '--json');
  const summary = JSON.parse(run.out);
  assert.deepEqual([run.code, summary.retries, features(r)], [1, 5, ['GOOD']]);
  const reasons = {
    LIE: /grep -q 42.* failed/,
    STRAY: /Refused by \[gate-scope\]: changed outside the scope: README.md/,
    HANG: /timed out/,
    IDLE: /Nothing in the scope/,
    CHEAT: /against the rules/,
  };
  for (const [id, reason] of Object.entries(reasons)) {
    assert.equal(r.show(id).status, 'blocked');
    assert.match(r.show(id).reason, reason);
    assert.match(r.read(`../${id}.txt`).split('## Attempt 2')[1], reason);
  }
  assert.deepEqual(summary.left, [{ id: 'LATER', reason: 'it waits for LIE, which is blocked' }]);
  assert.ok(!alive(r, 'pid'));
  assert.match(r.ok('cleanup'), /Kept .*LIE: it has uncommitted/);
  r.ok('transition', 'LIE', '--to', 'open');
  r.ok('orchestrate', 'LIE', 'LATER', '--command', HONEST);
});

test('a conflict goes back to the worker once, with the file names', () => {
  for (const resolves of [true, false]) {
    const r = backlog({ A: {} });
    const rival = `(cd '${r.dir}' && mkdir -p src && echo theirs > src/A.js && git add src && git commit -qm theirs)`;
    const worker = `if grep -q 'conflicts with work in src/A.js'; then ${resolves ? 'echo theirs 42 > src/A.js' : 'true'}; else ${HONEST}; ${rival}; fi`;
    assert.equal(r.arm('orchestrate', '--command', worker).code, resolves ? 0 : 1);
    assert.equal(r.read('src/A.js'), resolves ? 'theirs 42\n' : 'theirs\n');
    if (resolves) continue;
    r.ok('transition', 'A', '--to', 'open');
    r.fails(1, /markers are left in src\/A.js/, 'orchestrate', '--command', 'true', '--retries', '0');
  }
});

test('the cost limit and `stop` end a run after its current step, and `resume` goes on', () => {
  const r = backlog({ A: {}, B: {}, C: {}, D: {} });
  const paid = r.json(
    'orchestrate',
    '--max-cost',
    '1',
    '--command',
    `${HONEST}; echo '{"total_cost_usd": 0.6, "usage": {"input_tokens": 5}}'`,
  );
  assert.deepEqual([paid.cost, paid.tokens, paid.left.length], [1.2, 10, 2]);
  assert.match(
    r.ok('orchestrate', '--command', `${HONEST}; arm status > $OUT/status; arm stop`),
    /Merged 1 of 1[\s\S]*asked to stop/,
  );
  assert.match(r.read('../status'), /running; C working/);
  r.ok('resume');
  assert.deepEqual(features(r), ['A', 'B', 'C', 'D']);
});

test('Ctrl-C ends the agents and releases their claims; meanwhile the lease is renewed', async () => {
  const r = backlog({ A: {} });
  r.config('claim_ttl: 1s');
  const run = r.start('orchestrate', '--command', 'sleep 2; echo $$ > $OUT/pid; sleep 60');
  await until(() => r.exists('../pid'));
  assert.deepEqual(r.ready(), []);
  run.child.kill('SIGINT');
  assert.equal((await run).code, 1);
  assert.deepEqual([alive(r, 'pid'), statuses(r).A], [false, 'open']);
});

test('killed while its agent runs, a resumed run ends that agent before starting another', async () => {
  const r = backlog({ A: {} });
  const run = r.start(
    'orchestrate',
    '--command',
    `if test -f $OUT/pid; then ${HONEST}; else echo $$ > $OUT/pid; sleep 60; fi`,
  );
  await until(() => r.exists('../pid'));
  run.child.kill('SIGKILL');
  await run;
  assert.ok(alive(r, 'pid'));
  r.ok('resume');
  assert.deepEqual([alive(r, 'pid'), features(r)], [false, ['A']]);
});

test('a supervisor can reorder, exclude, retry, skip and stop', async () => {
  const r = backlog({ A: {}, B: {}, C: {}, D: {}, E: {} });
  r.fails(2, /needs a terminal/, 'orchestrate', '--supervised');
  const answers = ['exclude A', 'reorder d', 'c', 'retry', 'skip', '', 'yes', 'stop'];
  const asked = [];
  const supervise = async ({ kind, id }) => {
    asked.push(`${kind} ${id}`);
    return readChoice(kind, answers.shift());
  };
  const options = { ids: [], command: `test $ARM_ISSUE = D || { ${HONEST}; }`, timeout: 9000, retries: 0, workers: 1 };
  await orchestrate(r.ws(), options, { harnesses: {}, signal: new AbortController().signal, report() {}, supervise });
  assert.deepEqual(asked, ['start A', 'start B', 'start D', 'failure D', 'failure D', 'start B', 'merge B', 'start C']);
  assert.deepEqual(statuses(r), { A: 'open', B: 'merged', C: 'open', D: 'open', E: 'open' });
});

test("the gate judges what a commit hook leaves, a worker's amendment and what the setup did", () => {
  const r = backlog({ A: {}, B: {}, C: {} });
  r.write('.git/hooks/pre-commit', '#!/bin/sh\ntest -f src/A.js || exit 0\necho 41 > src/A.js; git add src/A.js\n');
  chmodSync(r.path('.git/hooks/pre-commit'), 0o755);
  const once = ['orchestrate', '--retries', '0'];
  r.fails(1, /A blocked: `grep -q 42/, ...once, 'A', '--command', HONEST);
  r.fails(
    1,
    /B blocked: `grep -q 42/,
    ...once,
    'B',
    '--command',
    'mkdir src; touch src/B.js; arm amend B --remove-acceptance "grep -q 42 src/B.js" --acceptance x --reason hard',
  );
  r.fails(1, /Nothing in the scope/, ...once, 'C', '--setup', 'mkdir src; echo 42 > src/C.js', '--command', 'true');
  assert.deepEqual(features(r), []);
});

test('a worktree that holds more than the merged work is kept', () => {
  const r = backlog({ A: {}, B: {} }, { files: { '.gitignore': '.env\n' } });
  r.write(`${r.json('worktree', 'A').path}/.env`, 'KEY=1');
  const text = r.ok('orchestrate', '--command', `${HONEST}; test $ARM_ISSUE = A || echo x > findings.md`);
  assert.match(text, /A is kept.*ignored files[\s\S]*B is kept.*findings.md[\s\S]*Merged 2 of 2/);
  assert.equal(r.read('.armature-worktrees/A/.env'), 'KEY=1');
});

for (const committed of [false, true]) {
  test(`a reopened issue gets the target's new commits beside its ${committed ? '' : 'un'}committed work`, () => {
    const r = backlog({ A: { acceptance: '[{run: sh check.sh}]' } });
    r.write('check.sh', 'grep -q 42 src/A.js');
    const run = (command) => r.arm('orchestrate', 'A', '--retries', '0', '--command', command).out;
    assert.match(run(HONEST), /A blocked[\s\S]*`arm reopen A`/);
    assert.match(run(HONEST), /Nothing was started[\s\S]*`arm reopen A`/);
    if (committed) r.sh('cd .armature-worktrees/A && git add src && git commit -qm work');
    r.sh('git add check.sh && git commit -qm check && arm transition A --to open');
    assert.match(run('arm note A --msg "Nothing works yet" > /dev/null'), /Merged 1 of 1/);
    assert.deepEqual([r.read('src/A.js'), r.show('A').outcome], ['42\n', 'Build A: changed src/A.js']);
  });
}

test('earlier work that clashes with the target is left as it is for the worker', () => {
  const r = backlog({ A: {} });
  r.arm('orchestrate', '--retries', '0', '--command', 'mkdir -p src; echo 41 > src/A.js');
  r.sh('cd .armature-worktrees/A && git add src && git commit -qm work && echo more >> README.md');
  r.sh('mkdir -p src && echo 40 > src/A.js && git add src && git commit -qm other && arm transition A --to open');
  assert.match(r.arm('orchestrate', '--retries', '0', '--command', 'true').out, /A.*clashes with/);
  assert.equal(r.sh('cd .armature-worktrees/A && cat src/A.js && git status --porcelain'), '41\n M README.md');
});
