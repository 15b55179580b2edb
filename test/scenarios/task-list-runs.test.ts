import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { allTicked, orchestrate, withIssuesFrom } from '../support/list-run.ts';

const FILE = 'specs/001-yes/tasks.md';
const LIST = '## Phase 1: Words\n\n- [ ] T001 [P] Say yes in src/a.js\n- [ ] T002 [P] Say yes in src/b.js\n';
const SAY_YES = 'case $ARM_ISSUE in *1) echo yes > src/a.js;; *) echo yes > src/b.js;; esac';

describe('the boxes of an orchestrated run', { concurrency: 2 }, () => {
  test("each commit has its own tick, though parallel workers ticked each other's", async () => {
    const { r } = withIssuesFrom(FILE, LIST);
    await orchestrate(r, `${SAY_YES}; printf %s '${allTicked(LIST)}' > ${FILE}`);
    assert.equal(r.read(FILE), allTicked(LIST));
    assert.equal(r.sh('git status --porcelain && git branch --list "task/*"'), '');
    const commit = r.sh('git show $(git log -1 --format=%H src/b.js)');
    assert.deepEqual(commit.match(/^\+- .*/gm), ['+- [x] T002 [P] Say yes in src/b.js']);
  });

  test("a worker's other edit to the list is neither merged nor lost", async () => {
    const { r } = withIssuesFrom(FILE, LIST);
    const said = await orchestrate(r, `${SAY_YES}; echo "A note" >> ${FILE}`);
    assert.equal(r.read(FILE), allTicked(LIST));
    const kept = /(\S+) is kept, since/.exec(said)?.[1];
    assert.match(r.read(`${kept}/${FILE}`), /A note/);
  });

  test('a list that the person is editing is ticked where it is, and stops no merge', async () => {
    const { r } = withIssuesFrom(FILE, LIST);
    r.write(FILE, `${LIST}\nA thought\n`);
    assert.match(await orchestrate(r, SAY_YES), /tasks.md, which is yours to commit/);
    assert.equal(r.read(FILE), `${allTicked(LIST)}\nA thought\n`);
    assert.equal(r.sh(`git show HEAD:${FILE}`), LIST.trim());
  });

  test('with --into, the ticks go to that branch alone, also where a scope covers the list', async () => {
    const { r, tasks } = withIssuesFrom(FILE, LIST.replace('T002 [P]', 'T002'));
    r.ok('amend', tasks[1], '--add-scope', 'specs');
    r.commit();
    r.sh('git branch other');
    await orchestrate(r, `${SAY_YES}; echo "A note" >> ${FILE}`, '--into', 'other');
    assert.match(r.sh(`git show other:${FILE}`), /\[x\] T001.*\n- \[x\] T002.*\nA note$/);
    assert.doesNotMatch(r.read(FILE), /\[x\]/);
  });
});
