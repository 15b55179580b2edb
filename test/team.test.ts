import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from './support/repo.ts';
import { notes, script, team } from './support/team.ts';

test('a store moves to its own branch and back with nothing lost, and switching branches never changes it', () => {
  const r = repo();
  r.issue('T1');
  r.commit();
  r.sh('git branch old && echo x > staged && git add staged');
  r.issue('T2');
  r.ok('init', '--dual-branch');
  assert.deepEqual(
    [r.sh('git config armature.mode'), r.sh('git merge-base work _armature || true')],
    ['dual-branch', ''],
  );
  r.sh('git commit -qm moved');
  r.ok('note', 'T1', '--msg', 'after the move');
  assert.match(r.sh('git show _armature:issues/T1.md'), /after the move/);
  for (const branch of ['old', 'work', 'main', 'work']) {
    r.sh(`git checkout -qf ${branch}`);
    assert.deepEqual([notes(r), r.json('list').total], [['after the move'], 2], branch);
  }
  assert.equal(r.sh('git status --porcelain'), '');
  r.agent().edit(r.file('T2'), 'Build', 'Make');
  r.agent().stop();
  assert.match(r.sh('git show _armature:issues/T2.md'), /Make T2/);
  r.ok('init', '--single-branch');
  r.ok('note', 'T1', '--msg', 'back');
  r.commit();
  assert.match(r.sh('git show HEAD:.armature/issues/T1.md'), /after the move[\s\S]*back/);
  r.ok('init', '--dual-branch');
  assert.deepEqual([notes(r), r.rules()], [['after the move', 'back'], []]);
});

test('a claim or a finish by edit is sent to the command, and an old holder cannot finish after a takeover', () => {
  const [a, b] = team(2);
  assert.match(a.agent().edit(a.file('T1'), 'status: open', 'status: in-progress').deny, /arm claim T1/);
  a.agent().bash('arm claim T1');
  assert.match(a.agent().edit(a.file('T1'), 'status: in-progress', 'status: done').deny, /arm done T1/);
  b.ok('sync');
  assert.match(b.ok('workers'), /^s1 in \S+ +T1 .*renewed \d+s ago/);
  assert.match(b.agent('s2').write('src/T1.js', '').deny, /s1 in /);
  b.ok('claim', 'T1', '--take', '--reason', 'It hangs');
  assert.match(a.agent().bash('arm transition T1 --to done --outcome "Built it"').output, /held by ada in/);
  assert.equal(a.agent().stop().raw, '');
  b.done('T1');
  assert.match(a.sh('git -C ../remote.git show _armature:issues/T1.md'), /status: done/);
});

test('the merge driver merges issues by field in single-branch mode', () => {
  const r = repo();
  r.ok('init', '--merge-driver');
  r.issue('T1');
  r.commit();
  r.sh(
    'git switch -qc other && arm note T1 --msg one && arm amend T1 --add-scope a.js && git commit -qam one && git switch -q work',
  );
  r.sh('arm note T1 --msg two && arm amend T1 --add-scope b.js && git commit -qam two && git merge -q --no-edit other');
  assert.deepEqual([notes(r), r.show('T1').scope.length, r.rules()], [['one', 'two'], 3, []]);
});

for (const shebang of ['#!/bin/sh\ntouch ran', '#!/usr/bin/env node\nrequire("fs").writeFileSync("ran", "")']) {
  test(`the git hook validates, and keeps an existing ${shebang.split('\n')[0]} hook`, () => {
    const r = repo();
    script(r, '.git/hooks/pre-commit', `${shebang}\n`);
    r.sh('arm init --git-hook && arm init --git-hook');
    r.issue('T1', { parent: 'GONE' });
    assert.match(r.sh('git add -A && ! git commit -qm bad 2>&1'), /missing-parent/);
    r.issue('T1');
    r.commit();
    assert.ok(r.exists('ran'));
    r.ok('uninstall');
    assert.equal(r.read('.git/hooks/pre-commit'), `${shebang}\n`);
  });
}
