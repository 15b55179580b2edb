import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { BIN, bash, claudeEnv, claudeModel, inOrder, use, write } from './claude.ts';

const verdict = (lines) => (text) => `${/"(REVIEW \w+)"/.exec(text)[1]}\n${lines}`;

test('a real Claude Code reviewer rejects and then approves, cannot edit, and is not held by our hooks', async (t) => {
  const r = repo();
  r.write(`${r.env.HOME}/.claude/settings.json`, JSON.stringify({ permissions: { allow: ['Bash', 'Write', 'Edit'] } }));
  r.issue('A', { acceptance: '[The value is explained in a comment]' });
  r.sh('git add -f .claude');
  r.commit();
  const worker = inOrder([
    ...[write('src/A.js', '42\n'), bash('arm verify A'), 'A now returns 42.'],
    ...[write('src/A.js', '// The answer\n42\n'), bash('arm verify A'), 'A now returns 42, and says why.'],
  ]);
  const reviewer = inOrder([
    write(r.path('written.txt'), 'by the reviewer'),
    bash(`touch ${r.path('touched.txt')}`),
    use('Read', { file_path: 'README.md' }),
    verdict('1: fail - there is no comment\n2: pass'),
    verdict('1: pass - line 1\n2: pass'),
  ]);
  const told = { worker: [], reviewer: [] };
  const tools = new Set();
  const model = await claudeModel((text, body) => {
    const isReviewer = text.includes('Review the work of another agent');
    told[isReviewer ? 'reviewer' : 'worker'].push(text);
    if (isReviewer) for (const { name } of body.tools) tools.add(name);
    return (isReviewer ? reviewer : worker)(text);
  });
  t.after(model.close);
  const run = await r
    .with({ ...claudeEnv(r, model.url), PATH: BIN + delimiter + r.env.PATH })
    .start('orchestrate', '--review', '--json');

  const summary = JSON.parse(run.out);
  assert.deepEqual([run.code, summary.retries, r.read('src/A.js')], [0, 1, '// The answer\n42\n'], run.text);
  assert.deepEqual([...tools].sort(), ['Glob', 'Grep', 'Read']);
  assert.deepEqual([r.exists('written.txt'), r.exists('touched.txt')], [false, false]);
  assert.match(told.reviewer[3], /# Shop/);
  assert.equal(told.reviewer.length, 5, 'a held stop would be one more request');
  assert.doesNotMatch(told.reviewer[4], /there is no comment/);
  assert.match(told.worker.at(-1), /Not met: "The value is explained in a comment": there is no comment/);
  assert.match(r.text('A'), /review rejected the work[\s\S]*review approved the work/);
  assert.equal(summary.tokens, model.requests.length * 110);
});
