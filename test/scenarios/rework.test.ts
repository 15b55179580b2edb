// Finished work is reopened, and the next `done` is judged by what has changed since.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const COMMIT = 'git add -A && git commit -qm step';
const REOPEN = 'arm reopen A --reason "It must be in capitals"';
const CLAIM = 'arm claim A';
const MEND = 'echo YES > src/a.txt';
const DONE = ['done', 'A', '--outcome', 'a.txt has the answer'];
const LAND = [COMMIT, 'git switch -q main && git merge -q feat'];
const ANOTHER_ISSUE =
  'arm create --id B Other --dod "a.txt is longer" --scope src --run true && arm claim B && echo b >> src/a.txt && arm done B --outcome "a.txt has a second line"';

function finished(scope = '--scope src --dod "a.txt says yes" --run true') {
  const r = repo();
  r.config('refuse: [nothing-changed]\nprotected_branches: [main]\nquick_issues: true\ncompanions: ["*.md"]');
  r.write('src/a.txt', 'no\n');
  r.sh(`arm create --id A "Say yes" ${scope} && ${COMMIT} && git switch -qc feat && ${CLAIM}`);
  r.write('src/a.txt', 'yes\n');
  r.write('notes.md', 'It says yes.\n');
  r.ok(...DONE);
  return r;
}

const UNCHANGED = {
  uncommitted: [REOPEN, CLAIM],
  committed: [COMMIT, REOPEN, COMMIT, CLAIM],
  'committed under the new claim': [REOPEN, CLAIM, COMMIT],
  'released in between, and without run/': [COMMIT, REOPEN, CLAIM, 'arm release A', 'rm -rf .armature/run', CLAIM],
  'beside a stray note from before': [COMMIT, 'echo x > todo.md', REOPEN, CLAIM],
  'changed only by another issue': [COMMIT, REOPEN, ANOTHER_ISSUE, COMMIT, CLAIM],
  'landed, and changed on the trunk': [...LAND, 'echo b >> src/a.txt', COMMIT, REOPEN, 'git switch -qc again', CLAIM],
  'mended once, and reopened again': [REOPEN, CLAIM, MEND, 'arm done A --outcome "a.txt says YES"', REOPEN, CLAIM],
};
for (const [name, steps] of Object.entries(UNCHANGED)) {
  test(`reopened work cannot be finished as it is: ${name}`, () => {
    const r = finished();
    for (const step of steps) r.sh(step);
    r.fails(1, /nothing-changed: no file has changed since it was reopened/, ...DONE);
    r.sh('echo mended >> src/a.txt');
    assert.deepEqual(r.json(...DONE).caveats, []);
    assert.doesNotMatch(r.text('A'), /reopened_/);
  });
}

const MENDED = {
  'before the claim': [COMMIT, REOPEN, MEND, CLAIM],
  'in a commit before the claim': [COMMIT, REOPEN, MEND, COMMIT, CLAIM],
  'in a commit before the reopening': [COMMIT, MEND, COMMIT, REOPEN, CLAIM],
  'under a claim that was released': [REOPEN, CLAIM, MEND, 'arm release A', CLAIM],
  'by a document alone, before the claim': [COMMIT, REOPEN, 'echo how > usage.md', COMMIT, CLAIM],
  'by taking a file out': [REOPEN, CLAIM, 'rm notes.md'],
  "by a file's mode": [COMMIT, REOPEN, CLAIM, 'chmod +x src/a.txt'],
  'after it landed': [...LAND, REOPEN, 'git switch -qc again', MEND, COMMIT, CLAIM],
};
for (const [name, steps] of Object.entries(MENDED)) {
  test(`reopened work is mended ${name}`, () => {
    const r = finished();
    for (const step of steps) r.sh(step);
    assert.deepEqual(r.json(...DONE).caveats, []);
  });
}

test('forced work may be reopened only to pass the gate', () => {
  const r = finished();
  r.sh(`${REOPEN} && ${CLAIM} && ${MEND} && arm done A --force --reason "The server is down" && ${REOPEN} && ${CLAIM}`);
  assert.deepEqual(r.json(...DONE).caveats, []);
});

for (const scope of [undefined, '']) {
  test(`the files of the first finish are still delivered, ${scope === '' ? 'with only a title' : 'with a scope'}`, () => {
    const r = finished(scope);
    r.sh(`${COMMIT} && ${REOPEN} && ${CLAIM}`);
    r.fails(1, /since it was reopened/, ...DONE);
    r.sh('echo YES > src/b.txt');
    const paths = r.json(...DONE).delivered.map((line) => line.split(' ')[1]);
    assert.deepEqual(paths.sort(), ['notes.md', 'src/a.txt', 'src/b.txt']);
  });
}
