import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { at, PROJECT, repo } from '../support/repo.ts';

const START = 'export const zero = 0;\n';
const WORK = `${START}export function total(items){let sum=0
for(const item of items){sum+=item.price*item.count}
if(sum>100){log('large order',sum)}
return Math.round(sum)}
`;
const SQUASH = 'git switch -q main && git merge -q --squash work && git commit -qm squashed';

/** T1 is done on the branch `work`, with nothing committed. */
function finished(files = { 'src/a.js': WORK, 'src/b.js': 'export const b = 1;\n' }) {
  const r = repo({ branch: 'main', files: { 'src/a.js': START } });
  r.issue('T1', { scope: '[src]' });
  r.commit('plan');
  r.sh('git switch -qc work && arm claim T1');
  for (const [path, text] of Object.entries(files)) r.write(path, text);
  r.done('T1');
  return r;
}

/** A clone of main alone, so without the blobs of any other branch. */
function cloneOf(r) {
  r.sh('git clone -q --no-local --single-branch -b main . ../clone');
  return at(r.path('../clone'), r.env);
}

const lost = (r) => r.json('doctor').findings.filter(({ rule }) => rule === 'lost-work');

test('Prettier in a commit hook, a review fix and a squash have landed, also in a clone without the blobs', () => {
  const r = finished();
  r.write('.git/hooks/pre-commit', `#!/bin/sh\n'${PROJECT}/node_modules/.bin/prettier' --write src && git add src\n`);
  chmodSync(r.path('.git/hooks/pre-commit'), 0o755);
  r.sh('git add src && git commit -qm work');
  r.replace('src/a.js', '"large order"', '"big order"');
  r.sh('rm .git/hooks/pre-commit && git commit -qm review src');
  r.fails(1, /has not landed/, 'merged', 'T1');
  r.sh(`${SQUASH} && git branch -qD work`);
  r.commit('record');
  cloneOf(r).ok('merged', 'T1');
  r.ok('merged', 'T1');
});

for (const [name, land] of Object.entries({ squash: SQUASH, rebase: 'git rebase -q main && git switch -qC main' })) {
  test(`a review that rewrites a file has landed by ${name}, though the branch is deleted`, () => {
    const r = finished();
    r.commit();
    r.write('src/b.js', 'module.exports = {};\n');
    r.commit('review');
    r.sh('git switch -q main && echo more >> README.md && git commit -qam other && git switch -q work');
    r.sh(`${land} && git branch -qD work`);
    r.ok('merged', 'T1');
  });
}

test('a small fix squashed together with the record has landed in any clone', () => {
  const r = finished();
  r.replace('src/b.js', '1', '2');
  r.commit();
  r.sh(SQUASH);
  cloneOf(r).ok('merged', 'T1');
});

for (const command of [
  ['merged', 'T1'],
  ['merged', 'T1', '--into', 'main'],
  ['doctor', '--fix'],
]) {
  test(`arm ${command.join(' ')} says and logs that a copy of the work lacks a line`, () => {
    const r = finished();
    r.commit();
    r.sh('git switch -q main && git checkout -q work src');
    r.replace('src/a.js', "if(sum>100){log('large order',sum)}", 'if(sum>100){}');
    r.sh('git commit -qam copy && git switch -q work');
    assert.match(r.sh(`arm ${command.join(' ')}`), /landed with changes: src\/a.js(?!,)/);
    assert.equal(r.show('T1').log.at(-1).text, 'merged: landed with changes: src/a.js');
    assert.deepEqual(r.json('merged', 'T1').landed_with_changes, ['src/a.js']);
  });
}

test('work that landed as it was checked, and was edited later, has not landed with changes', () => {
  const r = finished();
  r.commit();
  r.sh(`${SQUASH} && echo later > src/b.js && git commit -qam later`);
  assert.equal(r.json('merged', 'T1').landed_with_changes, undefined);
  assert.equal(r.show('T1').log.at(-1).text, 'merged');
});

test("neither the record nor somebody else's change to the same files is a landing", () => {
  const r = finished();
  r.sh('git add src && git commit -qm work && git switch -q main');
  r.commit('record');
  r.fails(1, /has not landed: src\/a.js, src\/b.js/, 'merged', 'T1');
  r.write('src/a.js', `${START}export function count(items) {\n  return items.length;\n}\n`);
  r.write('src/b.js', 'export const b = 2;\n');
  r.commit('theirs');
  for (const each of [r, cloneOf(r)]) each.fails(1, /has not landed: src\/a.js, src\/b.js/, 'merged', 'T1');
});

test('work of which a file was taken back has not landed', () => {
  const r = finished();
  r.commit();
  r.sh(`git checkout -q main src/a.js && git commit -qm back && ${SQUASH}`);
  for (const each of [r, cloneOf(r)]) each.fails(1, /has not landed: src\/a.js$/m, 'merged', 'T1');
});

test('a large delivery lists a sample, and one unlisted file that is missing is noticed', () => {
  const r = finished(Object.fromEntries(Array.from({ length: 600 }, (_, n) => [`src/n${1000 + n}.js`, `${n}\n`])));
  assert.deepEqual([r.show('T1').delivered.length, r.show('T1').delivered_total], [50, '600 files']);
  assert.doesNotMatch(r.text('T1'), /n1001/);
  r.sh('git add -A && git rm -q --cached src/n1001.js && git commit -qm most && git switch -qC main');
  r.fails(1, /at least 1 of its 600 files/, 'merged', 'T1');
  r.commit('the rest');
  cloneOf(r).ok('merged', 'T1');
});

for (const force of [[], ['--force', '--reason', 'Rewritten in review']]) {
  test(`merged ${force[0] ?? 'in the clone that saw the review'} frees dependents in other clones`, () => {
    const r = repo({ branch: 'main', init: false });
    r.sh('git init -q --bare -b main ../origin && git remote add origin ../origin && git push -q origin main');
    r.ok('init', '--dual-branch', '--remote', 'origin');
    r.issue('T1');
    r.issue('T2', { blocked_by: '[T1]' });
    r.sh('git switch -qc work && arm claim T1');
    r.write('src/T1.js', 'one\n');
    r.done('T1');
    r.sh('git add src && git commit -qm work && echo two > src/T1.js && git commit -qm review src');
    r.sh(`${SQUASH} && git push -q origin main && arm sync && git clone -q --no-local ../origin ../clone`);
    const other = at(r.path('../clone'), r.env);
    other.ok('init');
    assert.deepEqual([other.ready(), lost(other)], [[], []]);
    r.ok('merged', 'T1', ...force);
    r.ok('sync');
    other.ok('sync');
    assert.deepEqual(other.ready(), ['T2']);
  });
}

test('doctor reports done work only once it is in no file, stash or branch', () => {
  const r = finished();
  r.replace('src/a.js', '100', '200');
  assert.deepEqual(lost(r), []);
  r.sh('git stash -qu -- src && echo x >> README.md && git stash -q -- README.md');
  assert.deepEqual(lost(r), []);
  r.sh("git stash pop -q 'stash@{1}' && git add src && git commit -qm work && git switch -q main");
  assert.deepEqual(lost(r), []);
  r.sh('git branch -qD work');
  assert.match(lost(r)[0].message, /T1 is done, but its work is nowhere in this clone: src\/a.js, src\/b.js/);
});
