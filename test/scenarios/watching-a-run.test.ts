import assert from 'node:assert/strict';
import { mkdirSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { attemptLogs, openAttemptLog } from '../../lib/extras/orchestrate/attempt-log.ts';
import { liveLines } from '../../lib/extras/orchestrate/commands/live-lines.ts';
import { portableText } from '../../lib/extras/orchestrate/portable-text.ts';
import { backlog, HONEST } from '../support/backlog.ts';
import { repo, until } from '../support/repo.ts';

const LOG = /\.armature\/run\/attempts\/A\/\d+-\w+\.log/;

test('each attempt keeps its prompt and output, and the summary, status and blocked issue name the last', () => {
  const r = backlog({ A: {} });
  const agent = 'mkdir -p src; echo 1 >> src/A.js; echo "stuck in $PWD/src"; echo trouble >&2; exit 3';
  const summary = r.fails(1, /A blocked/, 'orchestrate', '--retries', '1', '--command', agent);
  const [first, last, ...others] = attemptLogs(r.ws().dirs, 'A');
  assert.deepEqual(others, []);
  assert.match(r.read(first), /attempt 1.*Prompt.*A returns its value.*Output.*stuck in \/.*Ended: exit 3/s);
  assert.match(r.read(last), /It was not accepted.*Output.*trouble/s);
  for (const text of [summary, r.ok('status'), r.show('A').reason]) assert.equal(LOG.exec(text)[0], last);
  assert.equal(r.json('status').blocked[0].log, last);
  assert.ok(!r.text('A').includes(r.root));
  assert.equal(r.sh('git ls-files -co --exclude-standard .armature/run'), '');
});

test('an issue that its worker blocks names the log too', () => {
  const r = backlog({ A: {} });
  r.fails(1, /no key/, 'orchestrate', '--command', 'arm transition A --to blocked --reason "There is no key"');
  assert.match(r.text('A'), LOG);
});

test('status names the log of a running agent, which can be followed', async () => {
  const r = backlog({ A: {} });
  const agent = `echo reading; while [ ! -e "$OUT/go" ]; do sleep 0.05; done; ${HONEST}`;
  const run = r.start('orchestrate', '--command', agent);
  try {
    await until(() => attemptLogs(r.ws().dirs, 'A').some((log) => r.read(log).endsWith('reading\n')));
    assert.match(r.ok('status'), /A working: \.armature\/run\/attempts\/A\/1-/);
  } finally {
    r.write('../go', '');
  }
  assert.equal((await run).code, 0);
});

test('the summary lists outcomes and widened scopes', () => {
  const r = backlog({ A: {} });
  const agent = `${HONEST}; arm amend A --add-scope src/b.js --reason "A needs it"; echo 1 > src/b.js; echo "$PWD/src/A.js now returns 42."`;
  const text = r.ok('orchestrate', '--command', agent);
  assert.match(text, /A merged \w{7}: src\/A.js now returns 42\./);
  assert.match(text, /Widened scopes.*\n {2}A: .*scope \+src\/b.js/);
});

test('the summary lists open questions, and no other reason as one', () => {
  const r = backlog({ A: {}, B: {}, C: {} });
  const block = 'arm transition $ARM_ISSUE --to blocked --reason';
  const agent = `case $ARM_ISSUE in A) echo "Should it be euros or cents?";; B) ${block} "Which key do I use?";; C) ${block} "There is no key";; esac`;
  const text = r.fails(1, /Merged 0 of 3/, 'orchestrate', '--command', agent);
  assert.match(text, /Open questions:\n {2}A: Should it be euros or cents\?\n {2}B: Which key do I use\?\n\S/);
  r.ok('transition', 'A', '--to', 'open');
  const [{ question, logs }] = r.json('orchestrate', '--command', agent).issues;
  assert.deepEqual([question, logs.length], ['Should it be euros or cents?', 1]);
});

test('a log that outgrows its limit keeps its start and its end, in whole characters', () => {
  const r = repo();
  const log = openAttemptLog(r.ws().dirs, { id: 'A', run: 'r1', workers: 1 });
  log('the prompt.\n');
  for (let round = 0; round < 30; round++) log('€'.repeat(40_000));
  log('€'.repeat(1_000_000));
  log('the last words');
  const [file] = attemptLogs(r.ws().dirs, 'A');
  assert.ok(statSync(r.path(file)).size <= 1_000_000);
  assert.match(r.read(file), /^the prompt\.\n€+\n\[The middle is left out.*\]\n€+the last words$/);
});

test('when the logs are full, those of finished issues go first, then the oldest', () => {
  const r = repo();
  r.issue('A', { status: 'blocked', reason: 'no key' });
  r.issue('B', { status: 'merged' });
  const { dirs } = r.ws();
  const oldLog = (file, day) => {
    r.write(`.armature/run/attempts/${file}`, '');
    truncateSync(r.path(`.armature/run/attempts/${file}`), 40_000_000);
    utimesSync(r.path(`.armature/run/attempts/${file}`), day * 86_400, day * 86_400);
  };
  const afterAnother = () => {
    openAttemptLog(dirs, { id: 'C', run: 'new', workers: 1 });
    return ['A', 'B'].flatMap((id) => attemptLogs(dirs, id)).map((log) => log.split('attempts/')[1]);
  };
  oldLog('A/9-r.log', 1);
  oldLog('A/10-r.log', 2);
  oldLog('B/1-r.log', 3);
  assert.deepEqual(afterAnother(), ['A/9-r.log', 'A/10-r.log']);
  oldLog('A/11-r.log', 4);
  assert.deepEqual(afterAnother(), ['A/10-r.log', 'A/11-r.log']);
});

test('text for a committed file loses the paths of this machine, and no others', () => {
  const ws = { dirs: { root: '/home/ann/shop' }, env: { HOME: '/home/ann' } } as Parameters<typeof portableText>[0];
  for (const [text, wanted] of [
    ['at (file:///home/ann/trees/A/src/a.js:3)', 'at (src/a.js:3)'],
    ['remove /home/ann/trees/A.', 'remove ../trees/A.'],
    ['/home/ann/shop/README.md in /home/ann/shop', 'README.md in .'],
    ['/home/ann/shop-2/a and /home/ann/.npm', '~/shop-2/a and ~/.npm'],
    ['/home/anna/a and /mnt/home/ann/a', '/home/anna/a and /mnt/home/ann/a'],
  ])
    assert.equal(portableText(ws, text, '/home/ann/trees/A'), wanted);
});

test('a live line shows the time, the reported cost and the latest action, and obeys no escape in it', () => {
  let frame = '';
  const world = { write: (_, text) => (frame = text), terminalSize: () => ({ columns: 80, rows: 24 }) };
  const live = liveLines({ say() {}, world } as unknown as Parameters<typeof liveLines>[0]);
  live.report('A', 'attempt 2, after: no diff');
  live.activity('A', { cost: 0.5 });
  live.activity('A', { action: 'Bash \x1b[2Jnpm\ntest\x07' });
  live.report('B', 'started');
  const drawn = frame;
  live.close();
  assert.match(drawn, / {2}A {2}0:\d\d {2}\$0\.50 so far {2}attempt 2: Bash npm test\n {2}B {2}0:\d\d {2}started\n/);
});

test('doctor, status and a second `arm go` say what to do about an owner that cannot be seen', () => {
  const r = backlog({ A: {} });
  assert.doesNotMatch(r.ok('status') + r.arm('doctor').text, /--ended/);
  mkdirSync(r.path('.armature/run/go.lock'), { recursive: true });
  r.write('.armature/run/go.lock.owner', JSON.stringify({ pid: 7, machine: 'box pid:[1]' }));
  for (const words of [['doctor'], ['status'], ['go', '--command', HONEST]])
    assert.match(r.arm(...words).text, /process 7 .*cannot be seen.*arm stop --ended/s);
  r.ok('status', '--write');
  assert.doesNotMatch(r.read('.armature/status.md'), /box/);
  r.ok('stop', '--ended');
  assert.doesNotMatch(r.ok('status') + r.arm('doctor').text, /--ended/);
});
