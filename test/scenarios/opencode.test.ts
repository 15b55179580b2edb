import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { doctorRules } from '../support/git-hooks.ts';
import { launch, PROJECT, repo } from '../support/repo.ts';

const PLUGIN = '.opencode/plugins/armature.ts';

function project(...flags) {
  const r = repo({ init: false, files: { 'package.json': '{"type":"module"}' } });
  r.ok('init', '--client', 'opencode', ...flags);
  return r;
}

/** Loads the plugin as the client does, and gives each call's refusal, or null, and what the person was shown. */
async function tryCalls(r, calls) {
  const program = `
    const { Armature } = await import(${JSON.stringify(pathToFileURL(r.path(PLUGIN)))});
    const shown = [];
    const client = { session: { get: async () => ({}) }, tui: { showToast: ({ body }) => shown.push(body.message) } };
    const hooks = await Armature({ client, directory: process.cwd(), worktree: process.cwd() });
    const refusals = [];
    for (const [tool, args] of ${JSON.stringify(calls)})
      refusals.push(await hooks['tool.execute.before']({ tool, sessionID: 's' }, { args }).catch((e) => e.message));
    console.log(JSON.stringify({ refusals, shown }));`;
  const args = ['--import', pathToFileURL(join(PROJECT, 'node_modules/tsx/dist/loader.mjs')).href];
  const run = await launch(process.execPath, [...args, '--input-type=module'], {
    cwd: r.dir,
    env: r.env,
    input: program,
  });
  assert.equal(run.code, 0, run.text);
  return JSON.parse(run.out);
}

const SECRET = ['write', { filePath: '.env', content: 'KEY=1' }];
const edit = (filePath, oldString, newString) => ['edit', { filePath, oldString, newString }];

test("OpenCode's plugin stays out of git, is mended by doctor, and goes with uninstall", () => {
  const r = project();
  const written = r.read(PLUGIN);
  assert.doesNotMatch(r.sh('git status --short'), /opencode/);
  assert.match(r.ok('init', '--client', 'opencode'), /set up already/);
  assert.deepEqual(doctorRules(r), []);
  r.write(PLUGIN, `${written}}`);
  assert.deepEqual(doctorRules(r), ['hooks']);
  r.ok('doctor', '--fix');
  assert.equal(r.read(PLUGIN), written);
  r.ok('uninstall');
  assert.equal(r.exists('.opencode'), false);
});

test("a shared plugin names no install, and a person's own file of that name is left alone", () => {
  const r = project('--shared');
  assert.equal(r.read(PLUGIN).includes(PROJECT), false);
  assert.match(r.sh('git status --short -uall'), /plugins\/armature/);
  assert.deepEqual(doctorRules(r), []);
  r.write(PLUGIN, '// mine\n');
  r.fails(1, /is not Armature's plugin/, 'init', '--client', 'opencode');
  r.ok('uninstall');
  assert.equal(r.read(PLUGIN), '// mine\n');
});

test('OpenCode is refused a near match in the store, a change to the plugin and --force, but not other work', async () => {
  const r = project();
  r.issue('T1');
  r.write('.armature/workstreams/api.md', '---\ntitle: API\n---\n');
  const { refusals } = await tryCalls(r, [
    edit('.armature/issues/T1.md', 'title:  Build T1', 'title: Other'),
    edit('.armature/workstreams/api.md', '  title: API', 'title: ['),
    edit(PLUGIN, 'throw new Refusal(reason)', 'return'),
    ['bash', { command: 'arm done T1 --force' }],
    edit('.armature/issues/T1.md', 'title: Build T1', 'title: Other'),
    edit('package.json', ' "module"', '"commonjs"'),
    ['bash', null],
  ]);
  assert.match(
    refusals.slice(0, 4).join('\n'),
    /not fit.*T1.md.*\n.*not fit.*api.md[\s\S]*changes the plugin[\s\S]*--force/,
  );
  assert.deepEqual(refusals.slice(4), [null, null, null]);
});

test("after the install moves, OpenCode's plugin finds the arm on the PATH, or says so once and lets work go on", async () => {
  const r = project();
  r.write(PLUGIN, r.read(PLUGIN).replace(/(INSTALL: string = )".*"/, '$1"/gone"'));
  assert.match(r.arm('doctor').text, /the plugin points at nothing/);
  assert.match((await tryCalls(r, [SECRET])).refusals[0], /secret/);
  rmSync(join(r.env.HOME, 'bin/arm'));
  const { refusals, shown } = await tryCalls(r, [SECRET, SECRET]);
  assert.deepEqual([refusals, shown.length], [[null, null], 1]);
  assert.match(shown[0], /cannot find arm/);
});
