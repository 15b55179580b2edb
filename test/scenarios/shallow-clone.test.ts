import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cloneOf, notes, team } from '../support/team.ts';

test('a fetch with --depth neither brings a deleted issue back nor makes a conflict', () => {
  const [a] = team(1, { T1: {}, T2: {}, T3: {} });
  a.sh('git commit -q --allow-empty -m second && git push -q origin work');
  const b = cloneOf(a, '--depth 1 --no-single-branch');
  b.ok('init');
  a.sh('rm .armature/issues/T3.md && arm amend T1 --title Renamed && arm note T1 --msg one && arm sync');
  b.sh('arm note T1 --msg two && git fetch -q --depth 1 && arm sync');
  assert.deepEqual([notes(b), b.show('T1').title, b.rules()], [['one', 'two'], 'Renamed', []]);
  assert.ok(!b.exists(b.file('T3')));
  assert.equal(b.sh('git rev-list --count HEAD'), '1');
});

for (const flags of [[], ['--dual-branch']]) {
  test(`a single-branch clone finds the team's store with ${['init', ...flags].join(' ')}`, () => {
    const [a] = team(1);
    const b = cloneOf(a, '--single-branch');
    b.ok('init', ...flags);
    b.ok('claim', 'T1');
    a.fails(4, /held by/, 'claim', 'T1');
  });
}
