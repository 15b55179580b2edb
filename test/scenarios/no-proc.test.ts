// Systems without /proc, such as macOS, and processes that a sandbox or container hides.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning, killMarked, markProcess } from '../../lib/files/processes.ts';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { repo, until } from '../support/repo.ts';

const HIDE_PROC = `const fs = require('fs'), children = require('child_process');
for (const name of ['readFileSync', 'readlinkSync']) {
  const real = fs[name];
  fs[name] = (path, ...rest) => real(String(path).startsWith('/proc/') ? '/nonexistent' : path, ...rest);
}
const { spawnSync } = children;
children.spawnSync = (program, ...rest) => (fs.appendFileSync(__dirname + '/started', program + '\\n'), spawnSync(program, ...rest));`;

function withoutProc(r) {
  r.write('../no-proc.cjs', HIDE_PROC);
  return r.spawning().with({ NODE_OPTIONS: `-r ${r.path('../no-proc.cjs')}` });
}

function bystander(t) {
  const child = spawn('sleep', ['60'], { detached: true, stdio: 'ignore' });
  t.after(() => child.kill());
  return markProcess(child.pid);
}

/** Kills an orchestrator while its agent works. `before` is the start of the agent's script. */
async function crashedRun(t, r, before = '') {
  const agent = `if [ -f $OUT/pid ]; then ${HONEST}; else ${before} echo $$ > $OUT/pid; exec sleep 60; fi`;
  const run = r.start('orchestrate', '--command', agent);
  await until(() => r.exists('../pid') && r.read('../pid'));
  const mark = markProcess(Number(r.read('../pid')));
  t.after(() => killMarked(mark));
  run.child.kill('SIGKILL');
  await once(run.child, 'exit');
  const file = `.armature/run/runs/${readdirSync(r.path('.armature/run/runs'))[0]}`;
  const edit = (change) => {
    const state = JSON.parse(r.read(file));
    change(state);
    r.write(file, JSON.stringify(state));
  };
  return { agent: mark, edit };
}

function oldLock(r, owner) {
  mkdirSync(r.path('.armature/run/lock'), { recursive: true });
  utimesSync(r.path('.armature/run/lock'), 1, 1);
  r.write('.armature/run/lock.owner', JSON.stringify(owner));
}

test("without /proc, a dead run's agent is ended, also after the host is renamed", async (t) => {
  const r = withoutProc(backlog({ A: {} }));
  const { agent, edit } = await crashedRun(t, r);
  edit((run) => {
    for (const mark of [run.owner, run.jobs[0].process]) mark.machine = 'laptop.other-wifi';
  });
  r.ok('cleanup');
  await until(() => !isRunning(agent), 'the agent to end');
});

for (const [name, more] of Object.entries({ 'a start time': {}, 'no start time': { startedAt: undefined } }))
  test(`without /proc, a reused number is left alone when the mark has ${name}`, async (t) => {
    const r = withoutProc(backlog({ A: {} }));
    const { edit } = await crashedRun(t, r);
    const other = bystander(t);
    edit((run) => Object.assign(run.jobs[0].process, { pid: other.pid }, more));
    assert.match(r.ok('cleanup'), /the claim on A/);
    assert.ok(isRunning(other));
  });

test('a group whose leader has gone is ended only if its members show that it is ours', async (t) => {
  const r = backlog({ A: {} });
  const { agent, edit } = await crashedRun(t, r, 'sleep 60 & echo $! > $OUT/child;');
  const child = markProcess(Number(r.read('../child')));
  process.kill(agent.pid, 'SIGKILL');
  await until(() => !r.exists(`/proc/${agent.pid}`));
  edit((run) => killMarked({ ...run.jobs[0].process, startedBy: 'another' }));
  r.spawning().ok('status');
  assert.ok(isRunning(child));
  r.ok('cleanup');
  await until(() => !isRunning(child), 'the child to end');
});

test('without /proc, an old lock stands while its owner lives, and falls when the number is reused', (t) => {
  const r = withoutProc(repo());
  const { pid } = bystander(t);
  for (const seenAt of [undefined, Date.now()]) {
    oldLock(r, { pid, machine: 'laptop', seenAt });
    assert.doesNotMatch(r.ok('cleanup'), /stale lock/);
  }
  oldLock(r, { pid, machine: 'laptop', seenAt: Date.now() - 3_600_000 });
  assert.match(r.ok('cleanup'), /stale lock/);
});

test("without /proc, a holder's hooks never ask for a start time", (t) => {
  const r = withoutProc(repo()).with({ CLAUDE_PID: String(bystander(t).pid) });
  r.issue('T1');
  const agent = r.agent();
  agent.bash('arm claim T1');
  agent.write('src/T1.js', '42');
  assert.match(r.read('../started'), /^git$/m);
  assert.doesNotMatch(r.read('../started'), /^ps$/m);
});

test('the lock of a process in another PID namespace is never broken, and the refusal says what to do', () => {
  const r = repo();
  r.issue('T1');
  oldLock(r, { pid: 7, machine: 'box pid:[1]', started: '5' });
  r.arm('doctor', '--fix');
  r.fails(4, /process 7 .*cannot be seen.*arm stop --ended/s, 'note', 'T1', '--msg', 'hi');
  assert.match(r.ok('stop', '--ended'), /Taken as ended: lock/);
  r.ok('note', 'T1', '--msg', 'hi');
  oldLock(r, markProcess(process.pid));
  assert.match(r.ok('stop', '--ended'), /No run or lock/);
  assert.ok(r.exists('.armature/run/lock'));
});

test('a run of a container that is gone is resumed once the person says that it has ended', async (t) => {
  const r = backlog({ A: {} });
  const { edit } = await crashedRun(t, r);
  edit((run) => Object.assign(run.owner, { machine: 'box pid:[1]' }));
  assert.match(r.ok('stop'), /cannot be seen.*arm stop --ended/);
  r.ok('stop', '--ended');
  r.ok('resume');
  assert.deepEqual(features(r), ['A']);
});
