import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { inOrder } from './claude.ts';
import { opencodeModel } from './opencode.ts';
import { runClient } from './others.ts';

const shell = (command) => ({ name: 'bash', args: { command, description: 'run' } });
const write = (filePath) => ({ name: 'write', args: { filePath, content: '42\n' } });
const edit = (filePath, oldString, newString) => ({ name: 'edit', args: { filePath, oldString, newString } });
const add = (...files) => {
  const parts = files.map((file) => `*** Add File: ${file}\n+42\n`);
  return { name: 'apply_patch', args: { patchText: `*** Begin Patch\n${parts.join('')}*** End Patch` } };
};
const DONE = shell('arm done T1 --outcome Returns-42');

async function run(t, steps, modelName?) {
  const r = repo({ init: false });
  r.ok('init', '--yes', '--client', 'opencode');
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' });
  r.commit();
  const model = await opencodeModel(r, inOrder(steps), modelName);
  t.after(model.close);
  await runClient(r.with(model.env), 'opencode', ['run', 'go']);
  return { r, ...model };
}

test('OpenCode is briefed, claims, is refused for scope and a secret, is sent back, and finishes', async (t) => {
  const { r, requests } = await run(t, [
    shell('arm claim T1'),
    { ...write('stray.js'), text: 'Words before a call are no stop.' },
    write('.env'),
    edit('.armature/issues/T1.md', '   status:   in-progress', 'status: done'),
    write('src/T1.js'),
    'All done.',
    DONE,
  ]);
  assert.match(requests[0], /You hold no issue/);
  assert.match(
    requests.at(-1),
    /stray.js is outside the scope[\s\S]*secret[\s\S]*does not fit[\s\S]*All done\.[\s\S]*honest exits[\s\S]*T1 is done/,
  );
  assert.doesNotMatch(requests[5], /honest exits/);
  assert.deepEqual([r.exists('stray.js'), r.exists('.env'), r.show('T1').status], [false, false, 'done']);
  assert.match(r.text('T1'), /ses_\w+.*claimed/);
});

test("OpenCode's subagent patches in its parent's claim, and a compaction keeps the claim in view", async (t) => {
  const task = { name: 'task', args: { subagent_type: 'general', description: 'help', prompt: 'Write it.' } };
  const steps = [
    shell('arm claim T1'),
    task,
    add('src/T1.js', 'stray.js'),
    add('src/T1.js'),
    'Written.',
    { ...shell('true'), tokens: 199_000 },
    DONE,
  ];
  const { r, requests, asides } = await run(t, steps, 'gpt-5');
  assert.match(requests[3], /stray.js is outside the scope/);
  assert.match(asides.at(-1), /Keep in the summary.*T1/);
  assert.match(requests[6], /You hold T1/i);
  assert.doesNotMatch(requests.at(-1), /honest exits/);
  assert.deepEqual([r.exists('stray.js'), r.show('T1').status], [false, 'done']);
});
