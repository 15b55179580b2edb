import assert from 'node:assert/strict';
import { readdirSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { changedBySession } from '../lib/issues/evidence/session-changes.ts';
import { findDirs } from '../lib/issues/store/dirs.ts';
import { launch, repo } from './support/repo.ts';

test('with no claim, each change goes to the session that made it, and none of the person to any', () => {
  const r = repo({ files: { 'old/gone.js': 'x' } });
  const [one, two] = [r.agent('s1'), r.agent('s2')];
  const make = { tool_name: 'Bash', tool_input: { command: 'make' } };
  one.write('edited.js', '1');
  r.agent('s1', 'helper').bash('echo 1 > helper.js && rm old/gone.js');
  one.write('saved-again.js', '1');
  r.write('saved-again.js', '2');
  one.hook('PreToolUse', make);
  two.write('edited-meanwhile.js', '1');
  two.bash('echo 1 > shell-meanwhile.js');
  r.write('made.js', '1');
  one.hook('PostToolUse', make);
  const files = 'edited helper old/gone saved-again edited-meanwhile shell-meanwhile made'.split(' ');
  const dirs = findDirs(r.path('.'));
  const changesOf = (session) => files.filter((file) => changedBySession(dirs, session)(`${dirs.worktree}/${file}.js`));
  assert.deepEqual(changesOf('s1'), ['edited', 'helper', 'old/gone', 'made']);
  assert.deepEqual(changesOf('s2'), ['edited-meanwhile', 'shell-meanwhile']);
  assert.deepEqual(changesOf('s3'), []);
});

test('a turn that writes the same bytes again is not sent back, and one that writes others is', () => {
  const r = repo({ files: { 'src/clean.js': 'clean' } });
  r.issue('A', { scope: '[src]' });
  r.commit();
  const agent = r.agent();
  const isSentBack = (act) => {
    agent.hook('UserPromptSubmit', { prompt: 'Go on' });
    act();
    return agent.stop().block !== undefined;
  };
  assert.ok(isSentBack(() => agent.bash('arm claim A && echo 1 > src/a.js')));
  assert.ok(!isSentBack(() => agent.bash('echo 1 > src/a.js && touch src/clean.js')));
  assert.ok(!isSentBack(() => agent.bash('git stash -qu && git stash pop -q')));
  assert.ok(!isSentBack(() => [agent.write('src/a.js', '1\n'), agent.write('src/clean.js', 'clean')]));
  r.write('src/a.js', '2\n');
  assert.ok(!isSentBack(() => agent.bash('touch src/a.js')));
  assert.ok(isSentBack(() => agent.bash('echo 1 > src/a.js')));
  assert.ok(isSentBack(() => agent.bash('chmod +x src/a.js')));
});

test('the record of an ended session is cleared when another starts, once no claim needs it', async () => {
  const r = repo();
  r.issue('A');
  const running = launch(process.execPath, ['-e', 'setTimeout(() => {}, 60000)'], {});
  const start = (session, pid = process.pid) => {
    const agent = r.with({ CLAUDE_PID: String(pid) }).agent(session);
    agent.hook('SessionStart', { source: 'startup' });
    return agent;
  };
  const age = (session, days) => {
    const time = Date.now() / 1000 - days * 86_400;
    utimesSync(r.path(`.armature/run/sessions/${session}`), time, time);
  };
  const keptAtStart = () => {
    start('next');
    return readdirSync(r.path('.armature/run/sessions')).sort();
  };
  start('unknown', 0);
  start('ended', running.child.pid).bash('arm claim A');
  running.child.kill();
  await running;
  age('unknown', 29);
  assert.deepEqual(keptAtStart(), ['ended', 'next', 'unknown']);
  r.with({ CLAUDE_CODE_SESSION_ID: 'ended' }).ok('release', 'A');
  age('unknown', 31);
  assert.deepEqual(keptAtStart(), ['next']);
});
