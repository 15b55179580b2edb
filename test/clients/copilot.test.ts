import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { copilotModel } from './chat-model.ts';
import { inOrder } from './claude.ts';
import { runClient } from './others.ts';

const shell = (command) => ({ name: 'bash', args: { command, description: 'run' } });
const create = (r, file) => ({ name: 'create', args: { path: `${r.dir}/${file}`, file_text: '42\n' } });
const patch = (file) => ({ name: 'apply_patch', args: `*** Begin Patch\n*** Add File: ${file}\n+42\n*** End Patch\n` });

function project() {
  const r = repo({ init: false });
  assert.match(r.ok('init', '--yes'), /Copilot CLI.*--trust-folder/);
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' });
  r.write('src/other.js', '');
  r.commit();
  return r;
}

async function run(t, r, steps, modelName) {
  const model = await copilotModel(r, inOrder(steps), modelName);
  t.after(model.close);
  await runClient(r.with(model.env), 'copilot', ['-p', 'go', '--trust-folder', '--allow-all-tools']);
  return model.requests;
}

for (const [modelName, write] of [
  ['claude-sonnet-4.5', create],
  ['gpt-5.4', (_, file) => patch(file)],
]) {
  test(`Copilot CLI with ${modelName} is briefed, claims, is refused twice, edits, is sent back and finishes`, async (t) => {
    const r = project();
    const steps = [
      shell('arm claim T1'),
      write(r, 'stray.js'),
      write(r, '.env'),
      write(r, 'src/T1.js'),
      'All done.',
      'Really done.',
      shell('arm done T1 --force --outcome Forced'),
      shell('arm done T1 --outcome Returns-42'),
    ];
    const requests = await run(t, r, steps, modelName);
    assert.match(requests[0], /You hold no issue/);
    assert.match(requests[2], /stray.js is outside the scope/);
    assert.match(requests[3], /Denied by preToolUse hook: .*\.env may hold secrets/);
    assert.match(requests[5], /honest exits/);
    assert.match(requests[7], /The person can run:\s+arm done T1 --force/);
    assert.deepEqual([r.exists('stray.js'), r.exists('.env'), r.show('T1').status], [false, false, 'done']);
  });
}

test('a subagent of Copilot CLI works in the claim of its session, and a question to the person ends the turn', async (t) => {
  const r = project();
  const task = { agent_type: 'general-purpose', name: 'sub', description: 'sub', prompt: 'Write it', mode: 'sync' };
  const steps = [
    shell('arm claim T1'),
    { name: 'task', args: task },
    create(r, 'src/T1.js'),
    shell('arm note T1 --msg From-the-subagent'),
    'Written.',
    'Should it be 42 or 43?',
  ];
  const requests = await run(t, r, steps);
  assert.equal(r.read('src/T1.js'), '42\n');
  assert.match(r.text('T1'), RegExp(`${r.show('T1').claimed_by}/.*From-the-subagent`));
  assert.equal(requests.length, steps.length);
});

test('with the install gone, Copilot CLI still edits', async (t) => {
  const r = project();
  const file = '.claude/settings.local.json';
  r.write(file, r.read(file).replaceAll('/dist/', '/gone/').replaceAll('command -v arm', 'command -v arm-gone'));
  const requests = await run(t, r, [create(r, 'src/T1.js')]);
  assert.doesNotMatch(requests[0], /You hold no issue/);
  assert.equal(r.read('src/T1.js'), '42\n');
});
