import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { BIN, bash, claudeEnv, claudeModel, inOrder, write } from './claude.ts';

test('real Claude Code workers take four tasks in two waves to merged, with hooks active', async (t) => {
  const r = repo({ branch: 'main' });
  r.config('check: "! grep -rs broken src"\nworktrees: ../{repo}.armature-worktrees');
  r.issue('S', { type: 'story' });
  for (const [id, blocked_by] of Object.entries({ A: '[]', B: '[]', C: '[A, B]', D: '[A]' })) {
    r.issue(id, { parent: 'S', blocked_by, acceptance: `[{run: grep -q 42 src/${id}.js}]` });
  }
  r.commit();
  const scripts = {};
  const told = {};
  const model = await claudeModel((text) => {
    const [, id, dir] = /(\w+) is already claimed for you.*\n- Work in (.*?), on the branch/.exec(text);
    scripts[id] ??= inOrder([
      write(`${dir}/stray.js`, ''),
      write(`${dir}/src/${id}.js`, '42\n'),
      'Done.',
      bash(`arm verify ${id}`),
      `${id} now returns 42.`,
    ]);
    told[id] = text;
    return scripts[id](text);
  });
  t.after(model.close);
  const run = await r
    .with({ ...claudeEnv(r, model.url), PATH: BIN + delimiter + r.env.PATH })
    .start('orchestrate', '--parent', 'S', '--parallel', '--json');
  const summary = JSON.parse(run.out);
  assert.deepEqual([run.code, summary.target, summary.check, summary.retries], [0, 'feat/S', 'passed', 0], run.text);
  assert.ok(summary.cost > 0 && summary.tokens > 0);
  assert.equal(model.requests.length, 20);
  for (const id of 'ABCD') {
    assert.match(told[id], /stray.js is outside the scope[\s\S]*, then stop[\s\S]*passed: grep/);
    assert.deepEqual(
      [r.show(id).status, r.show(id).outcome, r.read(`src/${id}.js`)],
      ['merged', `${id} now returns 42.`, '42\n'],
    );
  }
});
