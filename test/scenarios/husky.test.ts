import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertCommitsAreValidated, doctorRules, releasedBlock } from '../support/git-hooks.ts';
import { PROJECT, repo } from '../support/repo.ts';

const THEIRS = 'echo linted >> ../ran\n';
const husky = (r, folder = '') => r.sh(`node '${join(PROJECT, 'node_modules/husky/bin.js')}' ${folder}`);

for (const folder of ['.husky', 'config/hooks']) {
  test(`the git hook outlives husky's next install in ${folder}, beside the project's script`, () => {
    const file = `${folder}/pre-commit`;
    const r = repo({ files: { [file]: THEIRS } });
    husky(r, folder);
    r.ok('init', '--git-hook');
    husky(r, folder);
    assert.doesNotMatch(r.read(file), /[ "']\//);
    assertCommitsAreValidated(r);
    assert.equal(r.read('../ran'), 'linted\n');
    assert.deepEqual(doctorRules(r), []);
    r.ok('uninstall');
    assert.equal(r.read(file), THEIRS);
  });
}

test('a teammate with no Armature can commit, and a script that init made goes at uninstall', () => {
  const r = repo();
  husky(r);
  r.ok('init', '--git-hook');
  assertCommitsAreValidated(r);
  rmSync(join(r.env.HOME, 'bin/arm'));
  r.issue('T1', { parent: 'GONE' });
  r.commit();
  r.ok('uninstall');
  assert.ok(!r.exists('.husky/pre-commit'));
});

test('doctor moves the git hook when husky arrives after it', () => {
  const r = repo();
  r.ok('init', '--git-hook');
  husky(r);
  assert.deepEqual(doctorRules(r), ['git-hook']);
  r.ok('doctor', '--fix');
  assertCommitsAreValidated(r);
  assert.ok(!r.exists('.git/hooks/pre-commit'));
});

test("doctor moves a block that version 0.1 put in husky's generated folder", () => {
  const r = repo({ files: { '.husky/pre-commit': THEIRS } });
  husky(r);
  const generated = r.read('.husky/_/pre-commit');
  r.replace('.husky/_/pre-commit', '\n', `\n${releasedBlock('! command -v arm >/dev/null || arm validate')}`);
  assert.deepEqual(doctorRules(r), ['git-hook']);
  r.ok('doctor', '--fix');
  assert.equal(r.read('.husky/_/pre-commit'), generated);
  assertCommitsAreValidated(r);
});
