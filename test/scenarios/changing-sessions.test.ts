import assert from 'node:assert/strict';
import { test } from 'node:test';
import { explain } from '../../lib/files/errors.ts';
import { readTracker } from '../../lib/issues/claims/tracker.ts';
import { launch, repo } from '../support/repo.ts';

const HOUR = 3_600_000;
const LONG_CALL = { tool_name: 'Bash', tool_input: { command: 'make world' } };

/** A client's process, and the sessions in it. */
function client(t, r) {
  const running = launch('sleep', ['600'], {});
  const quit = () => {
    running.child.kill();
    return running;
  };
  t.after(quit);
  return { quit, session: r.with({ CLAUDE_PID: String(running.child.pid) }).agent };
}

function project() {
  const r = repo();
  r.issue('T1');
  return r;
}

const start = (agent, source = 'startup') => agent.hook('SessionStart', { source }).context;
const isLiveAfter = (r, time) => readTracker(r.ws({ now: () => Date.now() + time })).claims.get('t1').live;

test('every door offers the claim of a client that has ended, and none that of a running one', async (t) => {
  const r = project();
  r.issue('T2', { scope: '[src/T1.js]' });
  const old = client(t, r);
  old.session('old').bash('arm claim T1');
  const next = r.agent('next');
  const answers = () => [
    start(next),
    next.write('src/T1.js', '42').deny,
    next.edit(r.file('T1'), 'status: in-progress', 'status: open').deny,
    next.bash('arm release T1').output,
    next.bash('arm claim T2').output,
  ];
  for (const text of answers()) assert.doesNotMatch(text, /`arm claim T1`/);
  await old.quit();
  for (const text of answers()) assert.match(text, /That session has ended: go on with `arm claim T1`/);
  r.fails(4, /has ended: run `arm claim T1 --take/, 'claim', 'T1');
  assert.equal(next.bash('arm claim T1').code, 0);
  assert.equal(next.write('src/T1.js', '42').deny, undefined);
  assert.match(next.write('src/stray.js', '42').deny, /out-of-scope/);
});

test("a restart is noticed although the claim's command could not see its client, as in a sandbox", async (t) => {
  const r = project();
  const old = client(t, r);
  start(old.session('old'));
  r.with({ CLAUDE_CODE_SESSION_ID: 'old' }).ok('claim', 'T1');
  await old.quit();
  assert.match(start(r.agent('next')), /T1 \(Build T1\) is unfinished/);
  // From another PID namespace, no process can be looked up.
  const file = '.armature/run/clients.json';
  r.write(file, r.read(file).replaceAll('"machine":"', '"machine":"outside '));
  assert.match(r.with({ CLAUDE_CODE_SESSION_ID: 'next' }).ok('claim', 'T1'), /Claimed T1/);
});

test('a claim made for another worker is not adopted just because its maker has ended', async (t) => {
  const r = project();
  const old = client(t, r);
  old.session('old').bash('arm claim T1 --for bob');
  await old.quit();
  assert.match(r.agent('next').write('src/T1.js', '42').deny, /Unless bob works elsewhere, run `arm claim T1 --take/);
  assert.equal(r.agent('next').bash('arm claim T1').code, 4);
});

test("/clear and then /resume carry a window's own claim, and not its neighbour's", (t) => {
  const r = project();
  r.issue('T2');
  const [left, right] = [client(t, r), client(t, r)];
  left.session('first').bash('arm claim T1');
  right.session('beside').bash('arm claim T2');
  start(left.session('second'), 'clear');
  const text = start(left.session('first'), 'resume');
  assert.match(text, /you hold T1[\s\S]*T1 came with you/);
  assert.doesNotMatch(text, /T2|is unfinished/);
  assert.deepEqual([r.show('T1').claimed_by, r.show('T2').claimed_by], ['first', 'beside']);
});

test('a running call keeps the lease, but not for ever, nor after its end or that of its client', async (t) => {
  const r = project();
  const window = client(t, r);
  const agent = window.session('s1');
  agent.bash('arm claim T1');
  r.agent('stranger').hook('PreToolUse', LONG_CALL);
  assert.equal(isLiveAfter(r, 2 * HOUR), false);
  agent.hook('PreToolUse', LONG_CALL);
  assert.deepEqual([isLiveAfter(r, 2 * HOUR), isLiveAfter(r, 5 * HOUR)], [true, false]);
  agent.hook('UserPromptSubmit', { prompt: 'I pressed Esc' });
  assert.equal(isLiveAfter(r, 2 * HOUR), false);
  window.session('s1', 'helper').hook('PreToolUse', LONG_CALL);
  assert.equal(isLiveAfter(r, 2 * HOUR), true);
  await window.quit();
  assert.equal(isLiveAfter(r, 2 * HOUR), false);
});

test('sessions are shown by names that tell them apart, and are stored by their IDs', () => {
  const r = project();
  r.issue('T2');
  const ids = ['019b3c7e-52d1-7c6e-9f3a-7d21c8e5b640', '019b3c7e-52d1-7c6e-9f3a-7d21c8e5b641'];
  const [name, otherName] = ids.map(
    (id, at) => /for ([a-z]+-[a-z]+-\w{4}) /.exec(r.agent(id).bash(`arm claim T${at + 1}`).output)[1],
  );
  assert.notEqual(name, otherName);
  const commands = ['show T1', 'list', 'workers', 'status', 'claim T1', 'ready --explain', `log --worker ${name}`];
  for (const command of commands) {
    const { text } = r.arm(...command.split(' '));
    assert.ok(text.includes(name) && !text.includes(ids[0]), `arm ${command}\n${text}`);
  }
  assert.equal(r.show('T1').claimed_by, ids[0]);
  for (const command of ['workers', 'status']) assert.equal(r.json(command).workers[0].worker, ids[0]);
});

test('in a worktree, the start text advises no edit of the store', () => {
  const r = project();
  assert.match(start(r.agent()), /in its file/);
  assert.doesNotMatch(start(r.worktree('side').agent()), /in its file/);
});

test('a read-only store names the setting that opens it, and another read-only path does not', () => {
  const fixFor = (path) => explain(Object.assign(new Error('read-only'), { code: 'EROFS', path })).fix;
  assert.match(fixFor('/my repo/.armature/run/lock'), /"\/my repo\/.armature" to `sandbox.filesystem.allowWrite`/);
  assert.doesNotMatch(fixFor('/repo/.armature-worktrees/a'), /sandbox/);
});
