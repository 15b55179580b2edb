import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { claim, ready } from '../../lib/index.ts';
import { until } from '../support/repo.ts';
import { notes, script, storeTree, team } from '../support/team.ts';

test('notes and list additions from two clones survive; a disagreement and a new cycle are named', () => {
  const [a, b] = team(2, { T1: {}, T2: {} });
  a.sh(
    'arm note T1 --msg one && arm amend T1 --add-scope a.js --title Left && arm link --source T1 --dep T2 && arm sync',
  );
  b.sh('arm note T1 --msg two && arm amend T1 --add-scope b.js --title Right && arm link --source T2 --dep T1');
  assert.match(
    b.ok('sync'),
    /Received 1 issue; pushed[\s\S]*merge-conflict.*title: kept "Left", and the other side had "Right"[\s\S]*cycle/,
  );
  a.ok('sync');
  assert.deepEqual(
    [notes(a), a.show('T1').scope, a.rules(), storeTree(a)],
    [['one', 'two'], ['src/T1.js', 'a.js', 'b.js'], ['merge-conflict', 'cycle'], storeTree(b)],
  );
});

test('offline, notes work and a claim is refused unless --offline, which the next sync settles', () => {
  const [a, b] = team(2, { T1: {}, T2: {} });
  a.sh('git remote set-url origin ../gone.git');
  a.ok('note', 'T1', '--msg', 'offline');
  a.fails(1, /cannot be reached[\s\S]*--offline/, 'claim', 'T1');
  a.fails(1, /cannot be reached/, 'sync');
  assert.deepEqual(a.ready(), ['T1', 'T2']);
  a.sh('arm claim T1 --offline && arm claim T2 --offline && git remote set-url origin ../remote.git');
  b.as('bob').ok('claim', 'T1');
  assert.match(a.ok('sync'), /ada has lost T1 to bob/);
  b.ok('sync');
  assert.deepEqual(
    [notes(b), b.show('T2').claimed_by, b.show('T2').claimed_offline, b.rules()],
    [['offline'], 'ada', undefined, []],
  );
  a.fails(4, /held by bob/, 'release', 'T1');
});

test('a push that a server hook rejects leaves no claim, and the next sync recovers', () => {
  const [a] = team(1);
  script(a, '../remote.git/hooks/pre-receive', '#!/bin/sh\necho frozen for release; exit 1\n');
  a.ok('note', 'T1', '--msg', 'kept');
  a.fails(1, /rejected the push: .*frozen for release/, 'claim', 'T1');
  assert.deepEqual([a.ready(), a.json('workers').total], [['T1'], 0]);
  a.sh('rm ../remote.git/hooks/pre-receive && arm sync');
  assert.match(a.sh('git -C ../remote.git show _armature:issues/T1.md'), /kept/);
});

test('a push that landed though its answer was lost is recognised, at once or by the next sync', () => {
  const [a] = team(1, { T1: {}, T2: {} });
  const real = a.sh('command -v git');
  const lose = (then) =>
    script(
      a,
      join(a.env.HOME, 'bin/git'),
      `#!/bin/sh\ntest "$1" = push || exec ${real} "$@"\n${real} "$@" >/dev/null 2>&1; ${then}; echo connection lost >&2; exit 128\n`,
    );
  lose('true');
  a.ok('claim', 'T1');
  lose(`mv '${a.path('../remote.git')}' '${a.path('../away.git')}'`);
  a.fails(1, /no answer[\s\S]*arm sync/, 'claim', 'T2');
  a.sh('rm $HOME/bin/git && mv ../away.git ../remote.git && arm sync');
  a.ok('release', 'T2');
});

test('no prompt and no silent remote can hang a claim', () => {
  const [a] = team(1);
  script(
    a,
    join(a.env.HOME, 'bin/ssh'),
    '#!/bin/sh\necho "$@ prompt=$GIT_TERMINAL_PROMPT" >> $HOME/ssh.log; exec sleep 5\n',
  );
  a.sh('git remote set-url origin ssh://127.0.0.1/remote.git');
  a.with({ ARM_REMOTE_TIMEOUT: '1' }).fails(1, /cannot be reached/, 'claim', 'T1');
  assert.match(a.read(join(a.env.HOME, 'ssh.log')), /BatchMode=yes.*prompt=0/);
});

test('renewals are published in the background and rarely, and expiry allows for clocks', async () => {
  const [a, b] = team(2);
  const start = Date.now() - 25 * 60_000;
  claim(a.with({ CLAUDE_CODE_SESSION_ID: 's1' }).ws({ now: () => start }), 'T1');
  b.ok('sync');
  const readyAfter = (minutes) => ready(b.ws({ now: () => start + minutes * 60_000 })).length;
  assert.deepEqual([readyAfter(63), readyAfter(66)], [0, 1]);
  const commits = () => Number(a.sh('git -C ../remote.git rev-list --count _armature'));
  const before = commits();
  for (let call = 0; call < 5; call++) a.agent().hook('PostToolUse', { tool_name: 'Read', tool_input: {} });
  await until(() => commits() > before, 'the renewal');
  a.agent().bash('arm heartbeat && arm sync');
  b.ok('sync');
  assert.deepEqual([commits() - before, readyAfter(66)], [1, 0]);
});

test('a blocker that another clone merged counts only once its code is here', () => {
  const [a, b] = team(2, { A: {}, B: { blocked_by: '[A]' } });
  const worker = ['--command', 'mkdir -p src; echo 42 > src/$ARM_ISSUE.js'];
  a.ok('orchestrate', 'A', ...worker);
  assert.equal(a.sh('git log --format=%s -2'), 'feat(A): build A\nstart');
  assert.match(b.ok('orchestrate', ...worker), /B: it waits for A, which is merged but not in the main checkout/);
  b.sh(`git pull -q --ff-only '${a.dir}' work`);
  assert.match(b.ok('orchestrate', ...worker), /Merged 1 of 1/);
});

test('a moved, copied or shallow clone still asks the remote', () => {
  const [a] = team(1);
  a.sh('cp -a . ../copy && git clone -q --depth 1 "file://$PWD/../remote.git" ../shallow && cd ../shallow && arm init');
  a.ok('claim', 'T1');
  a.sh('mv ../copy ../moved');
  for (const name of ['moved', 'shallow']) a.in(`../${name}`).fails(4, /held by ada in/, 'claim', 'T1');
});

test('verified work waits for an unreachable remote, and is merged on resume', () => {
  const [a] = team(1);
  const away = `mv '${a.path('../remote.git')}' '${a.path('../away.git')}'`;
  a.fails(1, /remote was not reached/, 'orchestrate', '--command', `mkdir src; echo 1 > src/T1.js; ${away}`);
  a.sh('mv ../away.git ../remote.git');
  assert.match(a.ok('resume'), /Merged 1 of 1/);
});
