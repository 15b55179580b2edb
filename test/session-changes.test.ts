import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sleep } from '../lib/files/write.ts';
import { changedBySession } from '../lib/issues/evidence/session-changes.ts';
import { findDirs } from '../lib/issues/store/dirs.ts';
import { repo } from './support/repo.ts';

test('with no claim, each change goes to the session that made it, and none of the person to any', () => {
  const r = repo({ files: { 'old/gone.js': 'x' } });
  const [one, two] = [r.agent('s1'), r.agent('s2')];
  const make = { tool_name: 'Bash', tool_input: { command: 'make' } };
  const steps = [
    () => one.write('edited.js', '1'),
    () => r.agent('s1', 'helper').bash('echo 1 > helper.js && rm old/gone.js'),
    () => one.write('saved-again.js', '1'),
    () => r.write('saved-again.js', '2'),
    () => one.hook('PreToolUse', make),
    () => two.write('edited-meanwhile.js', '1'),
    () => two.bash('echo 1 > shell-meanwhile.js'),
    () => r.write('made.js', '1'),
    () => one.hook('PostToolUse', make),
  ];
  for (const step of steps) {
    step();
    sleep(15);
  }
  const files = 'edited helper old/gone saved-again edited-meanwhile shell-meanwhile made'.split(' ');
  const dirs = findDirs(r.path('.'));
  const changesOf = (session) => files.filter((file) => changedBySession(dirs, session)(`${dirs.worktree}/${file}.js`));
  assert.deepEqual(changesOf('s1'), ['edited', 'helper', 'old/gone', 'made']);
  assert.deepEqual(changesOf('s2'), ['edited-meanwhile', 'shell-meanwhile']);
  assert.deepEqual(changesOf('s3'), []);
});
