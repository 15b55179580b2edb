import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { attemptLogs } from '../../lib/extras/orchestrate/attempt-log.ts';
import { backlog } from '../support/backlog.ts';
import { BIN, bash, claudeEnv, claudeModel, inOrder, write } from './claude.ts';

test("a terminal shows a real worker's latest action and reported cost, and its log reads as a transcript", async (t) => {
  const r = backlog({ A: {} });
  let letGo: (value?: unknown) => void;
  const lookedAt = new Promise((resolve) => (letGo = resolve));
  const worktreeIn = (text) => /- Work in (.*?), on the branch/.exec(text)[1];
  const secondAttempt = inOrder([
    (text) => write(`${worktreeIn(text)}/src/A.js`, '42\n'),
    () => lookedAt.then(() => bash('arm verify A')),
    'A now returns 42.',
  ]);
  const model = await claudeModel((text) => (text.includes('## Attempt 2') ? secondAttempt(text) : 'All done.'));
  const env = { ...claudeEnv(r, model.url), PATH: BIN + delimiter + r.env.PATH };
  const server = ['-S', r.path('../tmux'), '-f', '/dev/null', '-u'];
  const tmux = (...words) => execFileSync('tmux', [...server, ...words], { env, encoding: 'utf8' });
  t.after(() => {
    tmux('kill-server');
    model.close();
  });
  async function screenWith(pattern) {
    for (let tries = 0; ; tries++) {
      const screen = tmux('capture-pane', '-p');
      if (pattern.test(screen)) return screen;
      assert.ok(tries < 200, `Gave up waiting for ${pattern}:\n${screen}`);
      await pause(300);
    }
  }

  tmux('new-session', '-d', '-x', '100', '-y', '24', '-c', r.dir, 'sh', '-c', 'arm orchestrate; read _');
  await screenWith(/^ {2}A {2}\d+:\d\d {2}\$0\.\d+ so far {2}attempt 2: Write src\/A\.js$/m);
  letGo();
  const end = await screenWith(/Retries: 1/);
  assert.match(end, /A merged \w{7}: A now returns 42\./);
  assert.doesNotMatch(end, /so far/);
  const log = r.read(attemptLogs(r.ws().dirs, 'A')[1]);
  assert.match(log, /^> Bash \{"command":"arm verify A"\}\n {2}.*passed.*^A now returns 42\.$/ms);
});
