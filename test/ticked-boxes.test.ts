import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withIssuesFrom } from './support/list-run.ts';
import { repo } from './support/repo.ts';

const FILE = 'specs/001-yes/tasks.md';
const LIST = `# Tasks: Yes

## Phase 1: Words

- [ ] T001 [P] Say yes in src/a.js
- [ ] T002 [P] Say yes in src/b.js
`;
const ticked = (list: string, id: string) => list.replace(`[ ] ${id}`, `[x] ${id}`);

function finish(r, id: string, file: string) {
  r.ok('claim', id);
  r.write(file, 'yes\n');
  r.done(id);
}

test('a finish ticks its box wherever it has moved, a reopening unticks it, and no other byte changes', () => {
  const { r, tasks } = withIssuesFrom(FILE, LIST);
  const moved = `\uFEFF${LIST.replace('Words\n', 'Words ✅\n\n```\n- [ ] T001 [P] Say yes in src/a.js\n```\n')}`;
  const list = moved.trimEnd().replaceAll('\n', '\r\n');
  r.write(FILE, list);
  finish(r, tasks[0], 'src/a.js');
  assert.equal(r.read(FILE), list.replace('\r\n\r\n- [ ] T001', '\r\n\r\n- [x] T001'));
  r.ok('reopen', tasks[0]);
  r.ok('cancel', tasks[1], '--reason', 'Nobody reads that file');
  assert.equal(r.read(FILE), list);
});

test("an agent's edit ticks the box, and the rest of the list does not keep the agent from stopping", () => {
  const { r, tasks } = withIssuesFrom(FILE, LIST);
  const agent = r.agent();
  agent.edit(r.file(tasks[0]), 'status: open', 'status: in-progress');
  agent.edit('src/a.js', 'no', 'yes');
  agent.edit(r.file(tasks[0]), 'status: in-progress', 'status: done\noutcome: The first file says yes');
  assert.equal(r.read(FILE), ticked(LIST, 'T001'));
  agent.bash(`arm claim ${tasks[1]} && echo yes > src/b.js && arm done --outcome "The second file says yes"`);
  agent.bash(`arm reopen ${tasks[0]}`);
  assert.equal(r.read(FILE), ticked(LIST, 'T002'));
  assert.doesNotMatch(JSON.stringify(agent.stop()), /T001|block/);
});

test('of steps with the same words, only those of the finished task are ticked', () => {
  const task = (name: string, n: number) =>
    `### Task ${n}: Say yes in ${name}\n\n**Files:**\n- Modify: \`src/${name}.js\`\n\n- [ ] **Step 1: Write it**\n- [ ] **Step 2: Commit**\n\n`;
  const file = 'docs/superpowers/plans/yes.md';
  const { r, tasks } = withIssuesFrom(file, `# Yes\n\n${task('a', 1)}${task('b', 2)}`);
  r.write(file, `# Yes\n\n${task('c', 0)}${task('a', 1)}${task('b', 2)}`);
  r.ok('transition', tasks[0], '--to', 'done', '--force', '--reason', 'It was there already');
  assert.equal(r.read(file), `# Yes\n\n${task('c', 0)}${task('a', 1).replaceAll('[ ]', '[x]')}${task('b', 2)}`);
});

test('workers in two worktrees tick neighbouring boxes, and their branches merge', () => {
  const { r, tasks } = withIssuesFrom(FILE, LIST);
  for (const [at, name] of ['a', 'b'].entries()) {
    const worker = r.worktree(name).as(name);
    finish(worker, tasks[at], `src/${name}.js`);
    worker.commit();
  }
  r.sh('git merge -q a && git merge -q --no-edit b');
  assert.equal(r.read(FILE), ticked(ticked(LIST, 'T001'), 'T002'));
});

test('a box that was reworded or lies outside the checkout is left alone, and the log says so', () => {
  const { r, tasks } = withIssuesFrom(FILE, LIST);
  r.replace(FILE, 'Say yes in src/a.js', 'Say no in src/a.js');
  r.write('../tasks.md', LIST);
  r.replace(r.file(tasks[1]), `${FILE} >`, '../tasks.md >');
  finish(r, tasks[0], 'src/a.js');
  finish(r, tasks[1], 'src/b.js');
  assert.doesNotMatch(r.read(FILE) + r.read('../tasks.md'), /\[x\]/);
  for (const id of tasks) assert.match(r.text(id), /not ticked, since no such box was found: .*T00/);
});

test("a `boxes` key of the user's own stays theirs", () => {
  const r = repo();
  r.issue('A', { boxes: '[small, large]' });
  finish(r, 'A', 'src/A.js');
  assert.match(r.text('A'), /^boxes: \[small, large\]$/m);
  assert.doesNotMatch(r.text('A'), /not ticked/);
});

for (const [branch, hasLanded] of [
  ['feat/S', true],
  ['story/s', true],
  ['feat/S-3', true],
  ['feat/S-1', false],
  ['task/S-2', false],
  ['feat/OTHER', false],
] as const) {
  test(`a task that is committed on ${branch} has ${hasLanded ? '' : 'not '}landed`, () => {
    const r = repo({ branch: 'main' });
    r.config('protected_branches: [main]');
    r.issue('S', { type: 'story' });
    r.issue('S-1', { parent: 'S' });
    r.commit();
    r.sh(`git switch -qc ${branch}`);
    finish(r, 'S-1', 'src/S-1.js');
    r.fails(1, /not-landed/, 'merged', 'S-1');
    r.commit();
    assert.equal(/To review/.test(r.ok('status')), !hasLanded);
    assert.equal(/S-1 is done and has landed/.test(r.arm('doctor').text), hasLanded);
    assert.equal(r.arm('merged', 'S-1').code === 0, hasLanded);
  });
}
