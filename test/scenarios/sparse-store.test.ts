import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { cloneOf, notes, team } from '../support/team.ts';

test("a sparse checkout's patterns do not reach the store's branch", () => {
  const [a] = team(1, { T1: {}, T2: {} });
  const b = cloneOf(a, '--sparse');
  b.sh('git sparse-checkout set --sparse-index src && arm init');
  a.issue('T3');
  a.sh('arm note T1 --msg one && arm sync');
  b.issue('T4');
  b.sh('arm note T1 --msg two && arm sync && git sparse-checkout set docs && rm .armature/issues/T3.md && arm sync');
  a.ok('sync');
  assert.deepEqual(
    [notes(a), a.ready(), b.ready()],
    [
      ['one', 'two'],
      ['T1', 'T2', 'T4'],
      ['T1', 'T2', 'T4'],
    ],
  );
});

test('a committed store that the checkout leaves out is not replaced by an empty one', () => {
  const r = repo();
  r.issue('T1');
  r.commit();
  r.sh('git clone -q --sparse . ../sparse');
  const sparse = r.in('../sparse');
  for (const flags of [[], ['--dual-branch']]) sparse.fails(1, /git sparse-checkout add .armature/, 'init', ...flags);
  sparse.sh('git sparse-checkout add .armature && arm init --dual-branch');
  assert.deepEqual(sparse.ready(), ['T1']);
});
