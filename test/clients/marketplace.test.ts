import assert from 'node:assert/strict';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { at, PROJECT, repo } from '../support/repo.ts';
import { bash, claudeEnv, claudeModel, runClaude, write } from './claude.ts';
import { runClient } from './others.ts';

/** Packs a copy without its scripts, since `prepare` would rebuild dist/ under the tests that run beside this one. */
function installPacked(r) {
  const { scripts: _, ...manifest } = JSON.parse(r.read(join(PROJECT, 'package.json')));
  const source = r.in('../source');
  source.write('package.json', JSON.stringify(manifest));
  for (const name of manifest.files.filter((entry) => !entry.startsWith('!')))
    cpSync(join(PROJECT, name), source.path(name), { recursive: true, filter: (path) => !path.endsWith('compiled') });
  source.sh('npm install --global --offline --prefix ../global "./$(npm pack --silent --offline)"');
  const installed = r.path('../global/lib/node_modules/armature-md');
  cpSync(join(PROJECT, 'package.json'), join(installed, 'package.json'));
  return installed;
}

test('the installed package is a marketplace, whose plugin serves every repository once', async (t) => {
  const r = repo({ init: false });
  rmSync(join(r.env.HOME, 'bin/arm'));
  const installed = installPacked(r);
  const model = await claudeModel(() => undefined);
  t.after(model.close);
  const home = at(r.env.HOME, claudeEnv(r, model.url));
  await runClient(home, 'claude', ['plugin', 'marketplace', 'add', installed]);
  await runClient(home, 'claude', ['plugin', 'install', 'armature@armature']);

  const idle = await runClaude(r, [write(r.path('.env'), 'A=1'), bash('rm .env')]);
  assert.doesNotMatch(idle.told, /Armature is installed|You hold no issue|hook (error|additional context)/);
  assert.equal(r.sh('git status --short --ignored'), '');

  r.issue('T1');
  const steps = [bash('arm claim T1'), write(r.path('stray.js'), ''), bash('arm release T1')];
  const guarded = await runClaude(r, steps);
  assert.match(guarded.told, /armature:armature-worker/);
  assert.match(guarded.told, /Claimed T1[\s\S]*stray.js is outside/);

  r.sh(`node '${installed}/dist/arm.cjs' init --yes`);
  assert.equal((await runClaude(r, [])).told.match(/You hold no issue/g).length, 1);
});
