import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { BIN, bash, claudeEnv, claudeModel, inOrder, write } from './claude.ts';

test('a real Claude Code worker runs criteria with arguments and what is allowed, and its denials are reported', async (t) => {
  const note = `require('fs').appendFileSync(process.env.HOME + '/ran', process.argv.slice(2).join(' ') + '\\n');`;
  const r = repo({ files: { 'note.js': note, 'package.json': '{"scripts": {"test": "node note.js test"}}' } });
  r.config('worker_allow: [node note.js setting]');
  r.issue('A', { acceptance: '[{run: npm test}]' });
  r.commit();
  const tried = ['npm test -- one.js', 'node note.js setting 1', 'node note.js flag', 'node note.js flagged'];
  let script: ReturnType<typeof inOrder>;
  const model = await claudeModel((text) => {
    const [, dir] = /- Work in (.*?), on the branch/.exec(text);
    script ??= inOrder([
      write(`${dir}/src/A.js`, '42\n'),
      ...tried.map((command) => bash(command)),
      bash('arm verify A'),
      'A now returns 42.',
    ]);
    return script(text);
  });
  t.after(model.close);
  const env = { ...claudeEnv(r, model.url), PATH: BIN + delimiter + r.env.PATH };
  const run = await r.with(env).start('orchestrate', '--allow', 'node note.js flag');
  assert.equal(run.code, 0, run.text);
  const ran = r.read(`${env.HOME ?? r.env.HOME}/ran`).split('\n');
  assert.deepEqual(ran.slice(0, 4), ['test one.js', 'setting 1', 'flag', 'test']);
  assert.match(run.text, /Denied.*--allow.*\n +A: node note.js flagged\n/);
});
