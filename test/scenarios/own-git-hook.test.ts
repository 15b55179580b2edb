import assert from 'node:assert/strict';
import { readlinkSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { ARM } from '../../scripts/scratch.ts';
import { assertCommitsAreValidated, doctorRules, releasedBlock, writeProgram } from '../support/git-hooks.ts';
import { repo } from '../support/repo.ts';

const HOOK = '.git/hooks/pre-commit';
const DISPATCHER = '#!/bin/sh\nstep="$(dirname "$0")/$(basename "$0").d/scan"\ntest ! -f "$step" || . "$step"\n';
const NODE_HOOK = '#!/usr/bin/env node\nprocess.exit(1);\n';

function withDispatcher(linkName) {
  const r = repo({ name: 'My Projects/a (é)' });
  writeProgram(r, '.git/hooks/dispatch', DISPATCHER);
  symlinkSync('dispatch', r.path(linkName));
  return r;
}

function assertBothRunUntilUninstall(r) {
  r.write(`${HOOK}.d/scan`, 'echo scanned >> ../ran\n');
  assertCommitsAreValidated(r);
  assert.equal(r.read('../ran'), 'scanned\n');
  assert.deepEqual(doctorRules(r), []);
  r.ok('uninstall');
  assert.deepEqual([readlinkSync(r.path(HOOK)), r.read(HOOK)], ['dispatch', DISPATCHER]);
  assert.deepEqual([r.exists('.git/hooks.before-armature'), r.exists(`${HOOK}.before-armature`)], [false, false]);
}

test('a linked hook that goes by its name and its neighbours still runs', () => {
  const r = withDispatcher(HOOK);
  r.sh('arm init --git-hook && arm init --git-hook');
  assertBothRunUntilUninstall(r);
});

test('doctor gives its name back to a hook that version 0.1 renamed', () => {
  const r = withDispatcher(`${HOOK}.before-armature`);
  writeProgram(r, HOOK, `#!/bin/sh\n${releasedBlock(`node ${ARM} validate`)}exec "$0.before-armature" "$@"\n`);
  assert.deepEqual(doctorRules(r), ['git-hook']);
  r.ok('doctor', '--fix');
  assertBothRunUntilUninstall(r);
});

test('a hook that was switched off stays off, and is never overwritten by its successor', () => {
  const r = repo();
  r.write(HOOK, '#!/bin/sh\nexit 1\n');
  r.ok('init', '--git-hook');
  assertCommitsAreValidated(r);
  writeProgram(r, HOOK, NODE_HOOK);
  r.fails(1, /has been replaced/, 'init', '--git-hook');
  assert.equal(r.read('.git/hooks.before-armature/pre-commit'), '#!/bin/sh\nexit 1\n');
});

test('in a committed core.hooksPath, a shell hook gets the block and any other is left alone', () => {
  const r = repo();
  r.sh('git config core.hooksPath .githooks');
  writeProgram(r, '.githooks/pre-commit', NODE_HOOK);
  r.fails(1, /no plain shell script/, 'init', '--git-hook');
  assert.equal(r.read('.githooks/pre-commit'), NODE_HOOK);
  writeProgram(r, '.githooks/pre-commit', '#!/bin/sh\nexec touch ../ran\n');
  r.ok('init', '--git-hook');
  assertCommitsAreValidated(r);
  assert.ok(r.exists('../ran'));
});
