import assert from 'node:assert/strict';
import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';

function withPlan() {
  const r = repo();
  r.ok('plan', 'init', 'p', '--goal', 'Ship it', '--phase', 'Schema');
  r.write('.plan/phases/phase1_schema/checklist.md', '- [ ] Write the migration\n');
  return r;
}
const filesOf = (r) => r.sh('find .plan -type f -exec cksum {} + | sort');

test('a rename that is killed at any moment leaves the old plan or the new, and no temporary file', () => {
  const r = withPlan();
  const rename = ['plan', 'rename-phase', '1', 'Tables'];
  cpSync(r.path('.plan'), r.path('../before'), { recursive: true });
  const before = filesOf(r);
  r.ok(...rename);
  const after = filesOf(r);
  const NODE_OPTIONS = `--require ${join(PROJECT, 'test/support/die-at.cjs')}`;
  for (let moment = 1, killed = true; killed; moment++) {
    rmSync(r.path('.plan'), { recursive: true });
    cpSync(r.path('../before'), r.path('.plan'), { recursive: true });
    killed =
      r
        .spawning()
        .with({ DIE_AT: String(moment), NODE_OPTIONS })
        .arm(...rename).code === null;
    assert.ok(killed || moment > 5, 'it was never killed half-way');
    // Stands for the ten seconds after which a lock with no owner on record is broken.
    if (r.exists('.armature/run/lock')) utimesSync(r.path('.armature/run/lock'), 1, 1);
    r.ok('plan', 'status');
    assert.ok([before, after].includes(filesOf(r)), `killed at ${moment}:\n${filesOf(r)}`);
  }
});

test('a close that cannot archive the plan does not complete it', () => {
  const r = withPlan();
  r.ok('plan', 'approve');
  r.replace('.plan/phases/phase1_schema/checklist.md', '[ ]', '[x]');
  r.write('.plan/archive', 'A file, where a folder belongs.');
  const before = filesOf(r);
  assert.notEqual(r.arm('plan', 'close').code, 0);
  assert.equal(filesOf(r), before);
  rmSync(r.path('.plan/archive'));
  r.ok('plan', 'close');
});
