import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { ARM, shell } from '../../scripts/scratch.ts';
import { copyBuild, PROJECT, repo } from '../support/repo.ts';

function holding(options = {}) {
  const r = repo(options);
  r.issue('T1');
  r.ok('claim', 'T1');
  return r;
}

test('the status line does not wait for input that never comes', async () => {
  const r = holding();
  const child = spawn(process.execPath, [ARM, 'status', '--line'], { cwd: r.dir, env: r.env, timeout: 60_000 });
  assert.deepEqual(await Promise.all([text(child.stdout), once(child, 'exit')]), ['T1 Build T1\n', [0, null]]);
});

test('the status line commits nothing to a store on its own branch', () => {
  const r = holding();
  r.commit();
  r.ok('init', '--dual-branch');
  r.issue('T2');
  assert.equal(r.ok('status', '--line'), 'T1 Build T1\n');
  assert.match(r.sh('git -C .armature status --short'), /T2.md/);
});

test('the status line outlives the install that registered it, and doctor points it at this one', () => {
  const r = holding({ name: "Ada's shop" });
  const dist = copyBuild(r);
  for (const name of ['package.json', 'templates'])
    cpSync(join(PROJECT, name), join(dirname(dist), name), { recursive: true });
  r.sh('node ../install/dist/arm.cjs init --shared --status-line');
  const command = () => JSON.parse(r.read('.claude/settings.local.json')).statusLine.command;
  const shown = (env) => shell(command(), r.dir, env, JSON.stringify({ session_id: 's1', cwd: r.dir })).stdout;
  assert.ok(command().includes(dist));
  assert.equal(shown(r.env), 'T1 Build T1\n');

  rmSync(dirname(dist), { recursive: true });
  assert.equal(shown(r.env), 'T1 Build T1\n');
  assert.match(shown({ PATH: '/nowhere' }), /cannot find arm/);
  assert.match(r.arm('doctor').text, /the status line points at nothing/);
  r.ok('doctor', '--fix');
  assert.ok(command().includes(ARM));
});
