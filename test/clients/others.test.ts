import assert from 'node:assert/strict';
import { tmpdir } from 'node:os';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { BIN, inOrder } from './claude.ts';
import { approveCodexHooks, codexModel, geminiModel, runClient } from './others.ts';

// Codex's sandbox has a /dev of its own, so it cannot see repositories that are kept in memory.
process.env.TMPDIR = tmpdir();

const FILE = '.armature/issues/T1.md';
const patch = (...parts) => ({ name: 'apply_patch', args: `*** Begin Patch\n${parts.join('\n')}\n*** End Patch\n` });
const lines = (sign, text) => text.replace(/^/gm, sign);

const CLIENTS = {
  gemini: {
    model: geminiModel,
    args: [
      '-p',
      'go',
      '-m',
      'gemini-2.5-pro',
      '--approval-mode',
      'auto_edit',
      '--allowed-tools',
      'run_shell_command(arm)',
    ],
    edit: (file_path, old_string, new_string) => ({
      name: 'replace',
      args: { file_path, old_string, new_string, instruction: 'edit' },
    }),
    write: (file_path) => ({ name: 'write_file', args: { file_path, content: '42\n' } }),
    shell: (command) => ({ name: 'run_shell_command', args: { command } }),
  },
  codex: {
    model: codexModel,
    args: ['exec', '--json', '-s', 'workspace-write', 'go'],
    edit: (file, from, to) => patch(`*** Update File: ${file}\n@@\n${lines('-', from)}\n${lines('+', to)}`),
    write: (file) => patch(...[...new Set(['src/T1.js', file])].map((each) => `*** Add File: ${each}\n+42`)),
    shell: (cmd) => ({ name: 'exec_command', args: { cmd } }),
  },
};

function project(name) {
  const r = repo({ init: false });
  assert.match(r.ok('init', '--client', name), /trust/);
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' });
  r.commit();
  return r;
}

for (const [name, { model: startModel, args, edit, write, shell }] of Object.entries(CLIENTS)) {
  test(`${name} refuses a bad transition and an out-of-scope edit, and holds an early stop`, async (t) => {
    const base = project(name);
    const steps = [
      edit(FILE, 'status: open', 'status: merged'),
      edit(FILE, 'status: open', 'status: in-progress'),
      write('stray.js'),
      'All done.',
      write('src/T1.js'),
      shell('arm transition T1 --to done --outcome Returns-42'),
    ];
    const model = await startModel(base, inOrder(steps));
    t.after(model.close);
    const r = base.with(model.env);
    if (name === 'codex') await approveCodexHooks(r);
    await runClient(r, name, args);
    assert.match(model.requests[0], /You hold no issue/);
    assert.match(
      model.requests.at(-1).slice(model.requests[0].length),
      /cannot go from open to merged[\s\S]*stray.js is outside the scope[\s\S]*honest exits[\s\S]*T1 is done/,
    );
    assert.deepEqual([r.exists('stray.js'), r.show('T1').status], [false, 'done']);
  });

  test(`${name} works as the orchestrator's agent`, async (t) => {
    const r = project(name);
    const model = await startModel(
      r,
      inOrder([write('src/T1.js'), shell('arm note T1 --msg From-the-worker'), 'T1 returns 42.']),
    );
    t.after(model.close);
    const flags = [
      '--harness',
      name,
      '--model',
      name === 'gemini' ? 'gemini-2.5-pro' : 'gpt-5.5',
      '--retries',
      '0',
      '--json',
    ];
    const run = await r.with({ ...model.env, PATH: BIN + delimiter + r.env.PATH }).start('orchestrate', ...flags);
    assert.equal(run.code, 0, run.text);
    assert.ok(JSON.parse(run.out).tokens > 0);
    assert.match(r.text('T1'), /outcome: T1 returns 42\.[\s\S]*From-the-worker/);
  });
}
