import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const TEST = "test('adds', () => {\n  assert.equal(add(1, 2), 3);\n});\n";

function project() {
  const r = repo({ files: { 'src/T1.js': '', 'far/add.test.js': TEST, 'far/x.txt': 'x\n' } });
  r.issue('T1', { scope: '[src, far/add.test.js]', acceptance: '[{run: "true"}]' });
  r.commit();
  return r;
}

for (const index of ['--no-sparse-index', '--sparse-index']) {
  test(`files outside the cone are not deletions (${index})`, () => {
    const r = project();
    r.ok('claim', 'T1');
    r.write('far/add.test.js', `${TEST}// More to come.\n`);
    r.commit();
    r.sh(`git sparse-checkout set ${index} src .armature && rm src/T1.js`);
    assert.doesNotMatch(r.done('T1'), /tests-weakened/);
    const blob = r.sh('git rev-parse HEAD:far/add.test.js').slice(0, 12);
    assert.deepEqual(r.show('T1').delivered, [`${blob} far/add.test.js`, 'deleted src/T1.js']);
  });
}

test('a store outside the cone is named, with the command that brings it in', () => {
  const r = project();
  r.sh('git sparse-checkout set src');
  assert.match(r.agent().hook('SessionStart', { source: 'startup' }).notice, /sparse-checkout add \.armature/);
  const [, command] = /`(git .*)`/.exec(r.fails(3, /outside the sparse checkout/, 'list'));
  r.sh(command);
  assert.deepEqual(r.ready(), ['T1']);
});
