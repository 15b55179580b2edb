// The quick ways through the hooks, shown by what a real process reads and starts, and that none of them is stale.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { sleep } from '../../lib/files/write.ts';
import { repo } from '../support/repo.ts';
import { traced } from '../support/traced.ts';

const NOT_PASSED = 'Armature: A is not done: `sh check.sh` has not passed.';
const IN_PROGRESS = 'Armature: A is not done: it is still in progress.';
const SLOW = /^start |on-demand|vendor\//;

const prompt = (agent) => agent.hook('UserPromptSubmit', { prompt: 'go on' });

/** Nothing is remembered of a file that changed within the last tick of the clock. */
const letFilesSettle = () => sleep(25);

function holding(fields = {}) {
  const r = repo({ files: { 'check.sh': 'grep -q yes src/a/A.js\n', 'src/a/A.js': 'old', 'other.js': 'old' } });
  r.issue('A', { scope: '[src/**/*.js]', acceptance: '[{run: sh check.sh}]', ...fields });
  r.issue('B', { scope: '[other.js]' });
  r.commit();
  r.write('dirty-before.txt', 'by the person');
  const agent = r.agent();
  agent.bash('arm claim A');
  /** Ends a turn with a question, so that the stop is not held, and returns the line for the person. */
  const endTurn = () => {
    letFilesSettle();
    const { notice } = agent.stop({ last_assistant_message: 'Shall I go on?' });
    prompt(agent);
    return notice;
  };
  return { r, agent, endTurn };
}

test('a source edit reads no other issue and no list of dirty files, and loads nothing on demand', () => {
  const { r, agent } = holding();
  agent.bash('arm plan init --phase One');
  r.ok('plan', 'approve');
  agent.write('src/a/A.js', 'one');
  r.ok('note', 'A', '--msg', 'A note changes the leases');
  const { reply, matching } = traced(r, (session) => session.write('src/a/A.js', 'two'));
  assert.equal(reply.raw, '');
  assert.deepEqual(matching(SLOW), []);
  assert.deepEqual(matching(/\.armature\/issues\//), [`read ${r.file('A')}`]);
  const stored = matching(/^read .*\.armature\/run\//).map((line) => r.read(line.slice(5)));
  assert.ok(stored.length > 0 && !stored.join().includes('dirty-before.txt'));
});

test('the stop of a turn that changed nothing is silent, without git or the store', () => {
  const { r, agent, endTurn } = holding();
  agent.write('src/a/A.js', 'no');
  assert.deepEqual([endTurn(), endTurn()], [NOT_PASSED, undefined]);
  const quiet = traced(r, (session) => session.stop());
  assert.equal(quiet.reply.raw, '');
  assert.deepEqual(quiet.matching(SLOW), []);
  assert.deepEqual(quiet.matching(/B\.md/), []);

  agent.write('src/a/A.js', 'still no');
  const worked = traced(r, (session) => session.stop());
  assert.ok(worked.reply.block);
  assert.notDeepEqual(worked.matching(/^start .*git/), []);
});

test('the stop after a command that changed nothing is silent, and the next stop reads nothing', () => {
  const { r, agent, endTurn } = holding();
  agent.write('src/a/A.js', 'no');
  endTurn();
  agent.bash('cat README.md');
  letFilesSettle();
  const afterCommand = traced(r, (session) => session.stop());
  assert.equal(afterCommand.reply.raw, '');
  assert.notDeepEqual(afterCommand.matching(/^start .*git/), []);
  prompt(agent);
  const next = traced(r, (session) => session.stop());
  assert.deepEqual([next.reply.notice, next.matching(SLOW)], [undefined, []]);
});

for (const [command, expected] of [
  ['echo new > stray.js', /outside the scope: stray\.js/],
  ['rm other.js', /outside the scope: other\.js/],
  ['echo more >> dirty-before.txt', /outside the scope: dirty-before/],
  ['echo new > other.js && git commit -qm stray other.js', /outside the scope: other\.js/],
]) {
  test(`a harmless command does not hide that an interrupted turn ran ${command}`, () => {
    const { agent, endTurn } = holding({ acceptance: '[It has a test]' });
    assert.deepEqual([endTurn(), endTurn()], [undefined, undefined]);
    agent.bash(command);
    prompt(agent);
    letFilesSettle();
    agent.bash('true');
    assert.match(endTurn(), expected);
  });
}

test('what the person does between turns is read at the first stop that follows a call', () => {
  const { r, agent, endTurn } = holding();
  const steps = [
    ['mkdir src/a/b && echo new > src/a/b/new.js', NOT_PASSED],
    ['echo new.js > .gitignore', undefined],
    ['git add -f src/a/b/new.js', NOT_PASSED],
    ['git rm -qf src/a/b/new.js', undefined],
    ['printf yes > src/a/A.js', NOT_PASSED],
    ['CLAUDE_CODE_SESSION_ID=s1 arm verify A', IN_PROGRESS],
    ['git switch -qC main', /protected branch main/],
    ["printf -- '---\\nprotected_branches: []\\n---\\n' > .armature/config.md", IN_PROGRESS],
    ["echo '- [ ] Tidy up' >> .armature/issues/A.md", /open checkbox: Tidy up/],
    ['printf yes! > src/a/A.js', NOT_PASSED],
    ['git checkout -q src', undefined],
  ];
  for (const [command, expected] of steps) {
    endTurn();
    r.sh(command);
    assert.equal(endTurn(), undefined, command);
    agent.bash('true');
    const notice = endTurn();
    if (expected instanceof RegExp) assert.match(notice, expected, command);
    else assert.equal(notice, expected, command);
  }
});

test('a change outside the scope is told of after an interrupted turn, and no more once it is undone', () => {
  const { r, agent, endTurn } = holding({ acceptance: '[It has a test]' });
  assert.deepEqual([endTurn(), endTurn()], [undefined, undefined]);
  agent.bash('echo new > other.js');
  prompt(agent);
  assert.match(endTurn(), /outside the scope: other\.js/);
  endTurn();
  r.write('other.js', 'old');
  agent.bash('true');
  assert.equal(endTurn(), undefined);
});

test('a child that is finished between two turns is no longer named', () => {
  const { r, agent, endTurn } = holding({ acceptance: '[It has a test]' });
  r.issue('C', { parent: 'A' });
  agent.write('src/a/A.js', 'yes');
  assert.match(endTurn(), /unfinished children: C/);
  r.issue('C', { parent: 'A', status: 'cancelled' });
  agent.bash('true');
  assert.equal(endTurn(), IN_PROGRESS);
});

test('a claim that the release stored with its dirty files keeps them through a note', () => {
  const { r } = holding({ acceptance: '[It has a test]' });
  const [detail, dirty] = ['json', 'dirty'].map((ending) => r.path(`.armature/run/claims/a.${ending}`));
  r.write(detail, JSON.stringify({ ...JSON.parse(r.read(detail)), older: JSON.parse(r.read(dirty)).files }));
  rmSync(dirty);
  rmSync(r.path('.armature/run/sessions/s1/calls.jsonl'));
  const holder = r.with({ CLAUDE_CODE_SESSION_ID: 's1' });
  holder.ok('note', 'A', '--msg', 'Under way');
  r.write('dirty-before.txt', 'by the holder');
  holder.fails(1, /outside the scope: dirty-before/, 'transition', 'A', '--to', 'done', '--outcome', 'A says yes now');
  r.write('dirty-before.txt', 'by the person');
  holder.done('A');
});

test('the everyday commands load nothing on demand, and ready starts git only after a branch has moved', () => {
  const { r } = holding();
  const run = (command) => traced(r, (session) => session.bash(command)).matching(/^start |arm-on-demand/);
  r.sh('git branch other');
  assert.notDeepEqual(run('arm ready'), []);
  assert.deepEqual(run('arm ready && arm show B && arm list'), []);
  assert.deepEqual(
    run('arm note A --msg Found').filter((line) => line.includes('on-demand')),
    [],
  );
  assert.match(run('arm doctor').join(), /arm-on-demand/);
});

test('a prompt does not read a plan that is as it was, and notices a change to any of its files', () => {
  const r = repo();
  const agent = r.agent();
  agent.bash('arm plan init --goal "Cache the prices" --phase Store --phase Expiry');
  r.ok('plan', 'approve');
  const [first, second] = ['1_store', '2_expiry'].map((name) => `.plan/phases/phase${name}/spec.md`);
  r.write(second, 'Drop them after an hour.\n');
  const steps = [
    [() => r.write(first, 'Keep them in a map.\n'), /in a map/],
    [() => r.write(first, 'Keep them in a set.\n'), /in a set/],
    [() => r.ok('plan', 'advance'), /after an hour/],
    [() => r.write('.plan/.overview.attestation', 'not the digest\n'), /TAMPERED/],
  ];
  for (const [change, expected] of steps) {
    letFilesSettle();
    prompt(agent);
    change();
    assert.match(prompt(agent).context, expected);
  }
  letFilesSettle();
  prompt(agent);
  const { reply, matching } = traced(r, prompt);
  assert.equal(reply.raw, '');
  assert.deepEqual([...matching(SLOW), ...matching(/\.plan\//)], []);
});
