import assert from 'node:assert/strict';
import { test } from 'node:test';
import { storeTree, team } from '../support/team.ts';

test('eight clones race for one issue, then drain 100: each is claimed once, and all end identical', async () => {
  const ids = Array.from({ length: 103 }, (_, n) => `T${n}`);
  const clones = team(8, Object.fromEntries(ids.map((id) => [id, {}])));
  for (const id of ids.slice(100)) {
    const runs = await Promise.all(clones.map((clone) => clone.start('claim', id)));
    const winner = clones[runs.findIndex((run) => run.code === 0)];
    const held = `held by ada in ${winner.show(id).claimed_in}`;
    assert.equal(runs.filter((run) => run.code === 4 && run.err.includes(held)).length, 7);
    assert.equal(new Set(clones.map(storeTree)).size, 1);
  }
  const drain = async (clone) => {
    const run = await clone.start('claim', '--next', '--json');
    assert.ok(run.code === 0 || run.code === 3, run.text);
    return run.code ? [] : [JSON.parse(run.out).id, ...(await drain(clone))];
  };
  assert.deepEqual((await Promise.all(clones.map(drain))).flat().sort(), ids.slice(0, 100).sort());
  for (const clone of clones) clone.ok('sync');
  assert.equal(new Set(clones.map(storeTree)).size, 1);
  assert.equal(clones[0].json('log', '--limit', '0').total, 103);
});
