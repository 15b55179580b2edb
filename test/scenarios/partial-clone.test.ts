import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cloneOf, notes, team } from '../support/team.ts';

for (const filter of ['blob:none', 'tree:0']) {
  test(`a clone made with --filter=${filter} changes nothing offline, and works once the remote is back`, () => {
    const [a] = team(1, { T1: {}, T2: {} });
    a.sh('git -C ../remote.git config uploadpack.allowFilter true');
    const b = cloneOf(a, `--filter=${filter}`);
    a.sh('mv ../remote.git ../away.git');
    b.fails(1, /origin cannot be reached/, 'init');
    assert.ok(!b.exists('.armature'));
    a.sh('mv ../away.git ../remote.git');
    b.ok('init');
    a.sh('arm note T1 --msg one && arm sync');
    b.sh('git fetch -q && arm note T1 --msg two && arm claim T2');
    a.ok('sync');
    assert.deepEqual([notes(a), a.show('T2').status], [['one', 'two'], 'in-progress']);
    assert.equal(b.sh('git config remote.origin.partialclonefilter'), filter);
  });
}

test('a blobless clone audits a branch, and offline says that it cannot', () => {
  const [a] = team(1);
  a.sh('git -C ../remote.git config uploadpack.allowFilter true && arm claim T1');
  a.write('src/T1.js', 'export default 1;\n');
  a.commit();
  a.done('T1');
  a.sh('git push -q origin work');
  const ci = cloneOf(a, '--filter=blob:none');
  a.sh('mv ../remote.git ../away.git');
  ci.fails(1, /promisor|partial clone/, 'audit', '--since', 'main');
  a.sh('mv ../away.git ../remote.git');
  assert.match(ci.ok('audit', '--since', 'main'), /T1/);
});
