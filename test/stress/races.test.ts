import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import { readReply, registeredHook } from '../../scripts/scratch.ts';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { launch, PROJECT, repo, until } from '../support/repo.ts';

test('20 sessions race by edit: one winner each time', async () => {
  const r = repo();
  for (const id of ['T1', 'T2', 'T3']) {
    r.issue(id);
    const ask = (n) => {
      const input = JSON.stringify({
        session_id: `s${n}`,
        cwd: r.dir,
        hook_event_name: 'PreToolUse',
        tool_name: 'Edit',
        tool_input: { file_path: r.file(id), old_string: 'status: open', new_string: 'status: in-progress' },
      });
      return launch(registeredHook(r.dir, 'PreToolUse'), [], { shell: true, env: r.env, input });
    };
    const replies = (await Promise.all(Array.from({ length: 20 }, (_, n) => ask(n)))).map((run) => readReply(run.out));
    const winner = replies.findIndex((reply) => reply.raw === '');
    assert.equal(replies.filter((reply) => reply.deny?.includes(`held by s${winner}\n`)).length, 19);
    r.agent(`s${winner}`).edit(r.file(id), 'status: open', 'status: in-progress');
    assert.equal(r.show(id).claimed_by, `s${winner}`);
  }
});

test('20 sessions of one git user race by command: one wins, and its retry succeeds', async () => {
  const r = repo();
  for (const id of ['T1', 'T2', 'T3']) {
    r.issue(id);
    const sessions = Array.from({ length: 20 }, (_, n) => r.with({ CLAUDE_CODE_SESSION_ID: `s${n}` }));
    const runs = await Promise.all(sessions.map((session) => session.start('claim', id)));
    const winner = runs.findIndex((run) => run.code === 0);
    assert.equal(runs.filter((run) => run.code === 4 && run.err.includes(`held by s${winner}\n`)).length, 19);
    sessions[winner].ok('claim', id);
    assert.deepEqual(
      r.show(id).log.map((entry) => entry.worker),
      [`s${winner}`],
    );
  }
});

test('20 notes at once all land, past a lock whose owner was killed', async () => {
  const r = repo();
  r.issue('T1');
  const hold = `import { tryLock } from '${PROJECT}/lib/files/lock.ts'; tryLock('${r.path('.armature/run/lock')}'); console.log('held'); setInterval(() => {}, 1000);`;
  const holder = launch(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', hold], {
    cwd: PROJECT,
    env: r.env,
  });
  await until(() => holder.output.stdout.includes('held'));
  const writers = Array.from({ length: 20 }, (_, index) => r.start('note', 'T1', '--msg', `note ${index}`));
  await wait(500);
  assert.equal(r.show('T1').log.length, 0);
  holder.child.kill('SIGKILL');
  assert.deepEqual(
    (await Promise.all(writers)).map((run) => run.code),
    Array(20).fill(0),
  );
  assert.equal(new Set(r.show('T1').log.map((entry) => entry.text)).size, 20);
  assert.ok(!r.exists('.armature/run/lock'));
});

test('three orchestrators share one queue, and merge each issue once', async () => {
  const ids = ['A', 'B', 'C', 'D', 'E', 'F'];
  const r = backlog(Object.fromEntries(ids.map((id) => [id, {}])), { branch: 'main' });
  const runs = await Promise.all([1, 2, 3].map(() => r.start('orchestrate', '--command', `sleep 0.3; ${HONEST}`)));
  assert.deepEqual(
    runs.map((run) => run.code),
    [0, 0, 0],
    runs.map((run) => run.text).join(),
  );
  assert.deepEqual(features(r).sort(), ids);
});
