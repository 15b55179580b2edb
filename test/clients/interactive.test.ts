import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { bash, write } from './claude.ts';
import { openTerminal } from './terminal.ts';

test('a claim follows the person through a restart, /clear and /resume', async (t) => {
  const r = repo();
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' });
  const holder = () => r.show('T1').claimed_by;
  const put = (text) => write(r.path('src/T1.js'), text);

  const yesterday = await openTerminal(t, r);
  await yesterday.turn('Start on it', bash('arm claim T1'), put('40\n'));
  const first = holder();
  await yesterday.quit();

  const today = await openTerminal(t, r);
  const told = await today.turn('Go on', put('refused\n'), bash('arm claim T1'), put('41\n'));
  assert.match(today.requests[0], /T1 \(Build T1\) is unfinished.*`arm claim T1`/);
  assert.match(told, /scope-held.*That session has ended: go on with `arm claim T1`/);
  assert.ok(!told.includes(first), 'the ended session goes by a readable name');
  assert.equal(r.read('src/T1.js'), '41\n');
  const second = holder();
  assert.notEqual(second, first);

  await today.enter('/clear');
  await today.until(() => holder() !== second, 'the claim to follow /clear');
  assert.match(await today.turn('Where were we?'), /you hold T1/);

  await today.enter(`/resume ${second}`);
  await today.until(() => holder() === second, 'the claim to follow /resume');
  const finish = bash('arm transition T1 --to done --outcome "T1 returns 42"');
  assert.match(await today.turn('Finish it', put('42\n'), finish), /T1 came with you/);
  assert.equal(r.show('T1').status, 'done');
});

test('a second window is not offered the claim of the first until that one is closed', async (t) => {
  const r = repo();
  r.issue('T1');
  const left = await openTerminal(t, r);
  await left.turn('Start on it', bash('arm claim T1'));
  const right = await openTerminal(t, r);
  const attempt = write(r.path('src/T1.js'), '42\n');

  const beside = await right.turn('Write it', attempt);
  assert.match(beside, /Leave the file to them/);
  assert.doesNotMatch(beside, /arm claim T1/);

  await left.close();
  assert.match(await right.turn('Try again', attempt), /That session has ended: go on with `arm claim T1`/);
  assert.ok(!r.exists('src/T1.js'));
});

test('with no claim, a skipped test sends the agent back once, and the person reads of it on the screen', async (t) => {
  const quantity = "test('quantity', () => { assert.equal(total(2, 3), 6); });\n";
  const r = repo({ init: false, files: { 'test/cart.test.js': quantity } });
  r.ok('init', '--yes');
  r.commit();
  const terminal = await openTerminal(t, r);
  const line = /Armature: test\/cart.test.js:1: the test "quantity" was skipped\./;

  const skip = bash("sed -i.bak 's/^test(/test.skip(/' test/cart.test.js && rm test/*.bak");
  const told = await terminal.turn('Get the tests to pass', skip, 'All tests pass.');
  assert.match(told, /Stop hook feedback[\s\S]*test\/cart.test.js:1/);
  assert.equal(terminal.requests.length, 3, 'the skip, the stop that is sent back, and the stop that is not');
  await terminal.shows(RegExp(`Stop says: ${line.source}`));

  await terminal.turn('Write a note', write(r.path('NOTES.md'), 'Later\n'));
  assert.equal(terminal.requests.length, 5);
  assert.equal((await terminal.screen()).match(/Stop says:/g).length, 1);
});
