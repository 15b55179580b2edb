import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog } from '../support/backlog.ts';

const files = { 'app/main.js': '1\n', 'src/A.js': '41\n', 'src/old.js': '0\n', 'docs/guide.md': 'Guide\n' };

for (const patterns of ['--cone app .armature', '--no-cone /app /.armature']) {
  test(`a worker sees, edits, adds and deletes its files outside a sparse checkout (${patterns})`, () => {
    const r = backlog({ A: { scope: '[src, lib/new.js (new)]' } }, { files });
    r.sh(`git sparse-checkout set ${patterns}`);
    const before = r.sh('git sparse-checkout list');
    const worker = 'test ! -e docs && echo 42 >> src/A.js && rm src/old.js && mkdir lib && echo 1 > lib/new.js';
    r.ok('orchestrate', '--command', worker);
    assert.equal(r.sh('git log --grep=^feat --format= --name-status'), 'A\tlib/new.js\nM\tsrc/A.js\nD\tsrc/old.js');
    assert.deepEqual([r.sh('git show HEAD:src/A.js'), r.sh('git sparse-checkout list')], ['41\n42', before]);
    assert.deepEqual([r.exists('src'), r.exists('.armature-worktrees/A')], [false, false]);
  });
}
