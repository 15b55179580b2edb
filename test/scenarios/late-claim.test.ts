import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const TEST = 'test/a.test.js';
const SKIP = [TEST, "test('adds'", "test.skip('adds'"];
const TITLE_ONLY = { scope: undefined, dod: undefined, acceptance: undefined };
const DONE = ['done', 'A', '--outcome', 'add returns the sum'];

function shop(fields, watch = 'sessions') {
  const r = repo({ files: { [TEST]: "test('adds', () => {\n  assert.equal(add(1, 2), 3);\n});\n" } });
  r.config(
    `watch: ${watch}\nprotected_branches: []\nquick_issues: true\ncompanions: ["test/**"]\nrefuse: [nothing-changed]`,
  );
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
    const r = shop(fields, 'claims');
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
  const r = shop({ scope: '[src/]' }, 'claims');
  r.issue('B');
  r.sh('arm claim B && mkdir src && echo b > src/B.js && arm done B --outcome "B returns its value"');
  r.write('notes.txt', 'mine\n');
  r.commit();
  r.ok('claim', 'A', '--with-earlier');
  r.fails(1, /no file was delivered/, ...DONE);
});

function prompted(r, session = 's1') {
  const agent = r.agent(session);
  agent.hook('SessionStart', { source: 'startup' });
  agent.hook('UserPromptSubmit', { prompt: 'Make add return the sum' });
  return agent;
}
const finish = (agent, id = 'A') => agent.bash(`arm done ${id} --outcome "add returns the sum"`);

test("a claim by an edit takes in the session's work, and not the person's or another session's", () => {
  const r = shop(TITLE_ONLY);
  const [agent, other] = [prompted(r), prompted(r, 's2')];
  agent.write('src/A.js', 'sum\n');
  other.write('theirs.js', 'x\n');
  r.sh('sleep 0.05');
  r.replace(...SKIP);
  r.sh('sleep 0.05');
  agent.bash('git add -A && git commit -qm work');
  agent.edit(r.file('A'), 'status: open', 'status: in-progress');
  finish(agent);
  assert.deepEqual(finished(r), { files: ['src/A.js'], caveats: [] });
});

test("the person's skip is no caveat, although the session went on to change that file", () => {
  const r = shop(TITLE_ONLY);
  r.replace(...SKIP);
  const agent = prompted(r);
  agent.write(TEST, `${r.read(TEST)}test('zero', () => {\n  assert.equal(add(0, 0), 0);\n});\n`);
  agent.bash('arm claim A');
  finish(agent);
  assert.deepEqual(finished(r), { files: [TEST], caveats: [] });
});

test('the next issue of a session gets neither the files nor the caveats of the last', () => {
  const r = shop(TITLE_ONLY);
  r.issue('B', TITLE_ONLY);
  const agent = prompted(r);
  agent.write('src/A.js', 'sum\n');
  agent.edit(...SKIP);
  agent.bash('arm claim A');
  finish(agent);
  agent.write(TEST, `${r.read(TEST)}test('zero', () => {\n  assert.equal(add(0, 0), 0);\n});\n`);
  agent.bash('git add -A && git commit -qm work && arm claim B');
  finish(agent, 'B');
  assert.deepEqual(finished(r), { files: ['src/A.js', TEST], caveats: ['tests-weakened'] });
  assert.deepEqual(finished(r, 'B'), { files: [TEST], caveats: [] });
});

test('under `watch: claims`, a claim takes in nothing unasked', () => {
  const agent = prompted(shop(TITLE_ONLY, 'claims'));
  agent.write('src/A.js', 'sum\n');
  agent.bash('arm claim A');
  assert.match(finish(agent).output, /src\/A\.js changed before the claim/);
});
