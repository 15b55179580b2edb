import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, HONEST } from '../support/backlog.ts';

for (const wasCommitted of [false, true]) {
  test(`two branches merge cleanly, with a status page that was ${wasCommitted ? '' : 'never '}committed`, () => {
    const r = backlog({ A: {}, B: {} }, { files: wasCommitted ? { '.armature/status.md': '# Status\n' } : {} });
    for (const id of ['A', 'B']) {
      r.sh(`git switch -qc pr-${id} work`);
      r.ok('orchestrate', id, '--command', HONEST);
      r.ok('status', '--write');
      assert.match(r.read('.armature/status.md'), /1 merged/);
      assert.equal(r.sh('git status --porcelain'), '');
    }
    r.sh('git switch -q work && git merge -q pr-A && git merge -q --no-edit pr-B');
    assert.equal(r.sh('git ls-files .armature/status.md'), '');
  });
}

test("an orchestrated worker's verify asks for no outcome, and still names what the worker must mend", () => {
  const r = backlog({ A: {} });
  const worker = `${HONEST}; arm verify A > $OUT/clean; touch stray; arm verify A > $OUT/strayed; rm stray`;
  r.ok('orchestrate', '--command', worker);
  assert.match(r.read('../clean'), /passed: grep -q 42 src\/A.js\n$/);
  assert.match(r.read('../strayed'), /Before it can be done:\n.*stray/);
});
