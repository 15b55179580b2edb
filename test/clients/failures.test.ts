import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { backlog, features } from '../support/backlog.ts';
import { BIN, claudeEnv, claudeModel, inOrder, write } from './claude.ts';
import { Refusal } from './mock.ts';

async function withModel(t, r, script) {
  const model = await claudeModel(script);
  t.after(model.close);
  return { model, user: r.with({ ...claudeEnv(r, model.url), PATH: BIN + delimiter + r.env.PATH }) };
}

test('real Claude Code without credit pauses the run in its own words, and `resume` goes on', async (t) => {
  const r = backlog({ A: {}, B: {} });
  let hasCredit = false;
  const scripts = {};
  const { user } = await withModel(t, r, (text) => {
    const message = 'Your credit balance is too low to access the Anthropic API.';
    if (!hasCredit) throw new Refusal(400, { type: 'error', error: { type: 'invalid_request_error', message } });
    const [, id, dir] = /(\w+) is already claimed for you.*\n- Work in (.*?), on the branch/.exec(text);
    scripts[id] ??= inOrder([write(`${dir}/src/${id}.js`, '42\n')]);
    return scripts[id](text);
  });
  const paused = await user.start('orchestrate', '--json');
  const { stopped, issues } = JSON.parse(paused.out);
  assert.match(stopped, /Credit balance is too low/);
  assert.deepEqual([paused.code, issues.map(({ id, attempts }) => [id, attempts])], [1, [['A', 0]]]);
  assert.deepEqual([r.show('A').status, r.show('B').status], ['open', 'open']);

  hasCredit = true;
  const resumed = await user.start('resume', '--json');
  assert.deepEqual([resumed.code, JSON.parse(resumed.out).retries, features(r)], [0, 0, ['A', 'B']], resumed.text);
});

test('a question from real Claude Code blocks its issue after one attempt', async (t) => {
  const r = backlog({ A: {} });
  const { user } = await withModel(t, r, () => 'I read the issue.\n\nShould tax be rounded up or down?');
  const run = await user.start('orchestrate', '--json');
  const [{ status, attempts }] = JSON.parse(run.out).issues;
  assert.deepEqual([status, attempts], ['blocked', 1]);
  assert.match(r.show('A').reason, /^The worker asks: Should tax be rounded up or down\?/);
});
