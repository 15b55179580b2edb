import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';
import { bash, claudeEnv, runClaude, write } from './claude.ts';
import { runClient } from './others.ts';

const args = ['--plugin-dir', PROJECT];

function withoutArm(options = {}) {
  const r = repo(options);
  rmSync(join(r.env.HOME, 'bin/arm'));
  return r;
}

test('the package is a valid plugin', async () => {
  const r = repo({ init: false });
  await runClient(r.with(claudeEnv(r, 'http://127.0.0.1:9')), 'claude', ['plugin', 'validate', '--strict', PROJECT]);
});

test('the plugin says once how to start, then enforces the gates with `arm` on the PATH', async () => {
  const r = withoutArm({ init: false });
  assert.match((await runClaude(r, [], { args })).told, /asks for `arm init`/);
  assert.doesNotMatch((await runClaude(r, [], { args })).told, /asks for `arm init`/);
  r.issue('T1');
  const steps = [
    bash('arm claim T1'),
    write(r.path('stray.js'), ''),
    write(r.path('.env'), 'A=1'),
    'Done.',
    bash('arm release T1'),
  ];
  const { told } = await runClaude(r, steps, { args });
  assert.match(told, /armature:armature-worker/);
  assert.match(told, /Claimed T1[\s\S]*stray.js is outside[\s\S]*may hold secrets[\s\S]*honest exits/);
});

test("the plugin and init together do not fire twice, and init's skills and commands load", async () => {
  const r = withoutArm();
  r.ok('plan', 'init', '--goal', 'Ship the invoices');
  const { told } = await runClaude(r, [bash('arm plan goal')], { args, prompts: ['/plan-goal'] });
  assert.equal(told.match(/You hold no issue/g).length, 1);
  assert.match(told, /- armature-worker:/);
  assert.match(told, /one line to paste[\s\S]*The goal: Ship the invoices/);
});
