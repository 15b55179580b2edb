import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const TEST = 'test/a.test.js';
const SKIP = [TEST, "test('adds'", "test.skip('adds'"];
const TITLE_ONLY = { scope: undefined, dod: undefined, acceptance: undefined };
const DONE = ['done', 'A', '--outcome', 'add returns the sum'];

function shop(fields) {
  const r = repo({ files: { [TEST]: "test('adds', () => {\n  assert.equal(add(1, 2), 3);\n});\n" } });
  r.config(`protected_branches: []\nquick_issues: true\ncompanions: ["test/**"]\nrefuse: [nothing-changed]`);
  r.issue('A', fields);
  r.commit();
  r.sh('git switch -qc feature');
  return r;
}

function finished(r, id = 'A') {
  const { status, caveats } = r.show(id);
  assert.equal(status, 'done');
  const files = [...r.text(id).matchAll(/^ +- "?[0-9a-f]{12} ([^"\n]+)/gm)].map(([, path]) => path);
  return { files, caveats: caveats.map(({ kind }) => kind).filter((kind) => kind !== 'unchecked') };
}

const UNSEEN = {
  'uncommitted work for an issue with only a title': [TITLE_ONLY, false],
  'committed work for an issue with only a title': [TITLE_ONLY, true],
  'committed work in the scope': [{}, true],
};
for (const [name, [fields, commits]] of Object.entries(UNSEEN)) {
  test(`${name} that no hook saw is named, and one command takes it in with its caveats`, () => {
    const r = shop(fields);
    r.write('src/A.js', 'sum\n');
    r.replace(...SKIP);
    if (commits) r.commit();
    r.ok('claim', 'A');
    const refusal = r.fails(1, /src\/A\.js, test\/a\.test\.js changed before the claim/, ...DONE);
    r.sh(/`(arm claim [^`]+)`/.exec(refusal)[1]);
    r.ok(...DONE);
    assert.deepEqual(finished(r), { files: ['src/A.js', TEST], caveats: ['tests-weakened'] });
  });
}

test("another issue's delivery, and files outside the scope, are neither offered nor taken in", () => {
  const r = shop({ scope: '[src/]' });
  r.issue('B');
  r.sh('arm claim B && mkdir src && echo b > src/B.js && arm done B --outcome "B returns its value"');
  r.write('notes.txt', 'mine\n');
  r.commit();
  r.ok('claim', 'A', '--with-earlier');
  r.fails(1, /no file was delivered/, ...DONE);
});
