import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from './support/repo.ts';

const ids = (r, part) => r.json('status')[part].items.map(({ id }) => id);

/** Claims and finishes an issue whose work is this text in `src/<file>`. */
function finish(r, id, text = `${id}\n`, file = id) {
  r.issue(id, { scope: `[src/${file}]` });
  r.ok('claim', id);
  r.write(`src/${file}`, text);
  r.done(id);
}

test('status gives each question, plan and caveat with a command that takes it off the page', () => {
  const r = repo();
  assert.equal(r.ok('status').trim(), 'Nothing needs you, and nothing is under way or ready.');
  finish(r, 'FINE');
  for (const id of ['PAY', 'BAD', 'HELD', 'NEXT']) r.issue(id);
  r.sh('arm block PAY --reason "Which provider?" && arm claim BAD && arm claim HELD --for ana');
  r.ok('done', 'BAD', '--force', '--reason', 'no server', '--outcome', 'It is written but untried');
  r.ok('plan', 'init', 'invoices', '--goal', 'Invoices move', '--phase', 'Schema');
  const page = r.ok('status');
  assert.match(
    page,
    /^Needs you\n {2}PAY Build PAY {2}`arm reopen PAY --reason ANSWER`\n {4}blocked: Which provider\?/,
  );
  assert.match(page, /awaits approval\n\nTo review\n {2}BAD .*\n {4}forced: no server\n[\s\S]* {2}FINE /);
  assert.match(page, /Under way\n {2}HELD .*\n {4}held by ana\n\nReady\n {2}NEXT Build NEXT {2}`arm claim NEXT`/);
  const dealWithAll = () => r.json('status').needs_you.items.map(({ command }) => r.sh(command));
  dealWithAll();
  assert.match(r.ok('status'), /^To review[\s\S]*phase 1 of 1, .*Schema; next: /);
  r.ok('plan', 'set', 'blocked', '--blocker', 'Need the staging login');
  assert.match(r.ok('status'), /^Needs you\n.*\n {4}the plan is blocked: Need the staging login/);
  dealWithAll();
  assert.deepEqual(ids(r, 'needs_you'), []);
});

test('merging takes work off the page, and committing it on its own branch does not', () => {
  for (const merge of ['merge --no-ff -m m work', 'merge --squash work && echo fix >> src/A && git commit -qam m']) {
    const r = repo();
    finish(r, 'A');
    r.commit();
    assert.deepEqual(ids(r, 'to_review'), ['A']);
    r.sh(`git switch -q main && git ${merge}`);
    assert.deepEqual([ids(r, 'to_review'), r.show('A').status], [[], 'done']);
    r.sh('git reset -q --hard HEAD^ && git switch -q work');
    assert.deepEqual(ids(r, 'to_review'), ['A']);
  }
});

test('work stays to review when only its record is merged, and returns when it is done again', () => {
  const r = repo();
  finish(r, 'A');
  r.sh('git add .armature && git commit -qm record && git branch -f main');
  assert.deepEqual(ids(r, 'to_review'), ['A']);
  r.sh('git add -A && git commit -qm work && git branch -f main');
  assert.deepEqual(ids(r, 'to_review'), []);
  r.sh('arm reopen A --reason "It drops a row" && arm claim A && echo mended > src/A');
  r.done('A');
  assert.deepEqual(ids(r, 'to_review'), ['A']);
});

test("a worktree's work leaves the page when it is squashed into a file that has changed meanwhile", () => {
  const lines = Array.from({ length: 20 }, (_, line) => `line ${line}\n`).join('');
  const r = repo({ files: { 'src/a': lines } });
  r.issue('A', { scope: '[src/a]' });
  r.commit();
  const task = r.worktree('task');
  task.sh('arm claim A && echo the last line >> src/a && git commit -qam A');
  task.done('A');
  r.write('src/a', `the first line\n${lines}`);
  r.commit();
  assert.deepEqual(ids(r, 'to_review'), ['A']);
  r.sh('git merge -q --squash task && git commit -qm A');
  assert.deepEqual(ids(r, 'to_review'), []);
});

test('a crowded page fits one screen, counts the rest, and still shows each kind', () => {
  const r = repo();
  for (let n = 0; n < 40; n++) {
    r.issue(`B${n}`, { status: 'blocked', reason: 'Why is that? '.repeat(40) });
    r.issue(`D${n}`, { status: 'done', outcome: 'It is built' });
    r.issue(`P${n}`, { status: 'in-progress', claimed_by: 'ana', claimed_at: '2020-01-01T00:00:00Z' });
    r.issue(`R${n}`);
  }
  const page = r.ok('status');
  assert.ok(page.split('\n').length <= 36, page);
  assert.match(page, /Needs you \(\d of 80; [\s\S]*the claim of ana has expired[\s\S]*To review \(\d of 40; /);
  assert.equal(r.ok('status', '--limit', '0').match(/Why is that\?/g).length, 1600);
});

test('a changed spec and rival decisions need the person', () => {
  const r = repo({ files: { 'spec.md': 'Pay by card.\n' } });
  r.ok('sources', 'add', '--url', 'spec.md');
  r.issue('A', { sources: '[spec]' });
  assert.deepEqual(ids(r, 'needs_you'), []);
  r.write('spec.md', 'Pay by invoice.\n');
  for (const choice of ['pg', 'sqlite'])
    r.write(`.armature/decisions/${choice}.md`, `---\ntopic: database\nchoice: ${choice}\n---\n`);
  assert.match(r.ok('status'), /spec\.md .*\n.*has changed, and is cited by A\n.*\n.*2 decisions on database/);
  r.sh(`${r.json('status').needs_you.items[1].command} && arm sources sync spec`);
  assert.deepEqual(ids(r, 'needs_you'), []);
});
