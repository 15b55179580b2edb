import assert from 'node:assert/strict';
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ARM, registeredHook, shell } from '../../scripts/scratch.ts';
import { assertCommitsAreValidated, doctorRules, releasedBlock, writeProgram } from '../support/git-hooks.ts';
import { PROJECT, repo } from '../support/repo.ts';

const LOCAL = '.claude/settings.local.json';
const SETTINGS = { claude: LOCAL, gemini: '.gemini/settings.json', codex: '.codex/hooks.json' };
const OLD = "../Ada's node 100%A";

function install(r, folder, version?) {
  for (const name of ['dist', 'templates', 'package.json']) {
    const filter = (path) => !path.endsWith('compiled');
    cpSync(join(PROJECT, name), r.path(`${folder}/${name}`), { recursive: true, filter });
  }
  if (version) r.write(`${folder}/package.json`, JSON.stringify({ version }));
}

function setUpFrom(folder, clients = ['claude'], version?) {
  const r = repo({ init: false, files: { '.gitignore': 'node_modules\n' } });
  install(r, folder, version);
  for (const client of clients) r.sh(`node "${folder}/dist/arm.cjs" init --client ${client} --git-hook --merge-driver`);
  return r;
}

function startSession(r, file = LOCAL) {
  const input = JSON.stringify({ session_id: file, cwd: r.dir, hook_event_name: 'SessionStart' });
  return shell(registeredHook(r.dir, 'SessionStart', file), r.dir, { ...r.env, CLAUDE_PROJECT_DIR: r.dir }, input);
}

function assertHookAnswers(r, file = LOCAL) {
  const { status, stdout, stderr } = startSession(r, file);
  assert.deepEqual([status, stderr], [0, '']);
  assert.match(stdout, /You hold no issue/);
}

/** Leaves the branch `other` and this one with a note each at the end of T1. */
function diverge(r) {
  r.issue('T1');
  r.commit();
  r.sh('git switch -qc other && arm note T1 --msg theirs && git commit -qnam one && git switch -q work');
  r.sh('arm note T1 --msg ours && git commit -qnam two');
}

const removeArmFromPath = (r) => rmSync(join(r.env.HOME, 'bin/arm'));

test('when the install is gone, all find the arm on the PATH, and doctor mends them', () => {
  const r = setUpFrom(OLD, Object.keys(SETTINGS));
  assert.deepEqual(doctorRules(r), []);
  rmSync(r.path(OLD), { recursive: true });
  for (const file of Object.values(SETTINGS)) assertHookAnswers(r, file);
  assertCommitsAreValidated(r);
  diverge(r);
  r.sh('git merge -q --no-edit other');
  assert.deepEqual(doctorRules(r), ['hooks', 'hooks', 'hooks', 'git-hook', 'merge-driver']);
  assert.deepEqual(r.json('doctor', '--fix').findings, []);
  removeArmFromPath(r);
  for (const file of Object.values(SETTINGS)) assertHookAnswers(r, file);
  assertCommitsAreValidated(r, 'V2');
});

test('with no install at all, each says so in one line, and a merge keeps both sides', () => {
  const r = setUpFrom(OLD);
  diverge(r);
  removeArmFromPath(r);
  r.sh('git merge -q --no-edit other && git reset -q --hard HEAD^');
  rmSync(r.path(OLD), { recursive: true });
  const oneLine = /^Armature: cannot find arm\. .*arm doctor --fix\n?$/;
  const { status, stderr } = startSession(r);
  assert.equal(status, 1);
  assert.match(stderr, oneLine);
  r.write('code.js', '1');
  r.commit();
  assert.match(r.sh('! git merge other 2>&1'), /cannot find arm/);
  assert.match(r.text('T1'), /<<<<<<<[\s\S]*: ours[\s\S]*: theirs/);
  assert.match(r.sh('git add -A && ! git commit -qm merge 2>&1'), oneLine);
});

test('a pnpm upgrade needs no repair', () => {
  const folder = (version) => `.pnpm/armature-md@${version}/node_modules/armature-md`;
  const r = repo({ init: false });
  const link = r.path('../tools/node_modules/armature-md');
  const use = (version) => {
    rmSync(r.path('../tools'), { recursive: true, force: true });
    install(r, `../tools/node_modules/${folder(version)}`);
    symlinkSync(folder(version), link);
  };
  use('1');
  r.sh(`node ${link}/dist/arm.cjs init --git-hook`);
  use('2');
  removeArmFromPath(r);
  assertHookAnswers(r);
  assertCommitsAreValidated(r);
  assert.deepEqual(doctorRules(r), []);
});

test("the project's own install serves when the first is gone", () => {
  const r = setUpFrom(OLD, ['claude', 'codex']);
  r.sh(`mkdir node_modules && mv "${OLD}" node_modules/armature-md`);
  removeArmFromPath(r);
  for (const file of [LOCAL, SETTINGS.codex]) assertHookAnswers(r, file);
  assertCommitsAreValidated(r);
});

test('doctor sees that another version, still installed, is the one that runs', () => {
  const r = setUpFrom(OLD, ['claude'], '0.0.1');
  assert.deepEqual(doctorRules(r), ['hooks', 'git-hook', 'merge-driver']);
  assert.deepEqual(r.json('doctor', '--fix').findings, []);
});

test("commands of version 0.1 draw no warning, and --fix renews them and keeps the person's changes", () => {
  const r = repo();
  r.ok('init', '--git-hook', '--merge-driver');
  const current = [r.read('.git/hooks/pre-commit'), r.read('.git/config')];
  const settings = JSON.parse(r.read(LOCAL));
  const released = (entry) => `node ${PROJECT}/dist/arm-hook-${entry}.cjs`;
  const [start] = settings.hooks.SessionStart[0].hooks;
  start.timeout = 9;
  settings.hooks.Stop[0].hooks[0].command = `nice ${released('stop')}`;
  const renewed = structuredClone(settings);
  start.command = released('session-start');
  r.write(LOCAL, JSON.stringify(settings));
  writeProgram(r, '.git/hooks/pre-commit', `#!/bin/sh\n${releasedBlock(`node ${ARM} validate`)}`);
  r.sh(`git config merge.armature.driver 'node ${ARM} merge-driver %O %A %B %P'`);
  assertHookAnswers(r);
  r.ok('doctor', '--strict');
  assert.equal(r.json('doctor', '--fix').fixed.length, 3);
  assert.deepEqual(JSON.parse(r.read(LOCAL)), renewed);
  assert.deepEqual([r.read('.git/hooks/pre-commit'), r.read('.git/config')], current);
  assert.deepEqual(r.json('doctor', '--fix').fixed, []);
});
