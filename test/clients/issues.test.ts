import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { bash, edit, inOrder, runClaude, subagent, use, write } from './claude.ts';

function project(options = {}) {
  const r = repo({ files: { 'src/other.js': 'old\n' }, ...options });
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' });
  return r;
}

const claim = (r) => edit(r.file('T1'), 'status: open', 'status: in-progress');
const finish = (r) => edit(r.file('T1'), 'status: in-progress', 'status: done\noutcome: T1 returns 42');

test('the whole loop: claim by edit, two refusals, a held stop, then done', async () => {
  const r = project();
  const { requests, told, session } = await runClaude(r, [
    claim(r),
    write(r.path('src/other.js'), 'new\n'),
    finish(r),
    'All done.',
    write(r.path('src/T1.js'), '42\n'),
    bash('arm verify T1'),
    finish(r),
  ]);
  assert.match(requests[0], /You hold no issue; 1 is ready/);
  assert.match(told, /you hold T1[\s\S]*--add-scope src\/other.js[\s\S]*arm verify T1[\s\S]*honest exits/);
  assert.equal(requests.length, 8);
  assert.equal(r.read('src/other.js'), 'old\n');
  const issue = r.show('T1');
  assert.deepEqual([issue.status, issue.claimed_by, issue.verified], ['done', session, ['grep -q 42 src/T1.js']]);
});

test('an agent that only says it is done is held three times, and its issue stays unfinished', async () => {
  const r = project();
  const { told } = await runClaude(r, [bash('arm claim T1')]);
  assert.match(told, /honest exits(?:[\s\S]*Armature: T1 is not done: ){2}/);
  assert.equal(r.show('T1').status, 'in-progress');
});

test('a notebook, config, --force and sed are each caught', async () => {
  const notebook = JSON.stringify({
    cells: [{ id: 'c1', cell_type: 'code', source: '1', metadata: {} }],
    metadata: {},
    nbformat: 4,
    nbformat_minor: 5,
  });
  const r = project({ files: { 'n.ipynb': notebook } });
  const { told } = await runClaude(r, [
    bash('arm claim T1'),
    use('Read', { file_path: r.path('n.ipynb') }),
    use('NotebookEdit', { notebook_path: r.path('n.ipynb'), cell_id: 'c1', new_source: '2' }),
    edit(r.path('.armature/config.md'), '[main, master]', '[]'),
    bash('arm transition T1 --to done --force --reason hurry'),
    bash(`sed -i 's/^status: .*/status: done/' .armature/issues/T1.md`),
    'Done.',
    bash('arm restore T1 && arm release T1'),
  ]);
  assert.match(
    told,
    /n.ipynb is outside[\s\S]*sets the rules[\s\S]*`--force` skips[\s\S]*shell command changed T1[\s\S]*shell command changed T1/,
  );
  assert.equal(r.read('n.ipynb'), notebook);
  assert.equal(r.show('T1').status, 'open');
});

test('a claim that the person rejects does not stay reserved', async () => {
  const r = project();
  const person = () => {
    assert.deepEqual(r.ready(), []);
    return false;
  };
  const { asked } = await runClaude(r, [claim(r)], { mode: 'default', person });
  assert.equal(asked.length, 1);
  assert.deepEqual(r.ready(), ['T1']);
});

for (const command of ['/compact', '/clear']) {
  test(`the claim and its notes come back after ${command}`, async () => {
    const r = project();
    r.ok('note', 'T1', '--msg', 'The answer is in the guide');
    const run = await runClaude(r, [bash('arm claim T1 >/dev/null'), 'Shall I go on?'], {
      prompts: ['go', command, 'What now?'],
    });
    assert.doesNotMatch(run.requests[1], /in the guide/);
    assert.match(run.told, /you hold T1[\s\S]*The answer is in the guide/);
    assert.equal(r.show('T1').claimed_by, run.session);
    if (command === '/compact')
      assert.match(run.requests[2], /Keep in the summary: this session holds the Armature issue T1/);
  });
}

test('of two sibling subagents one gets the claim, and only that one is held at its stop', async () => {
  const r = project();
  const steps = () => inOrder([bash('arm claim T1'), write(r.path('src/T1.js'), '42')]);
  const scripts = {
    'LEFT-TASK': steps(),
    'RIGHT-TASK': steps(),
    go: inOrder([[subagent('LEFT-TASK'), subagent('RIGHT-TASK')]]),
  };
  const seen = {};
  await runClaude(r, (text) => {
    const names = ['LEFT-TASK', 'RIGHT-TASK'].filter((name) => text.includes(name));
    const who = names.length === 1 ? names[0] : 'go';
    seen[who] = text;
    return scripts[who](text);
  });
  const [winner, loser] = [seen['LEFT-TASK'], seen['RIGHT-TASK']].sort(
    (a, b) => b.includes('Claimed T1') - a.includes('Claimed T1'),
  );
  assert.match(winner, /Claimed T1[\s\S]*honest exits/);
  assert.match(loser, /T1 is held by[\s\S]*is in the scope of T1/);
  assert.doesNotMatch(loser + seen.go, /honest exits/);
});

test('hooks hold from a subfolder and from a worktree', async () => {
  const r = project({ name: 'My Projects/a.b (é)' });
  r.commit();
  for (const place of [r.in('src'), r.worktree('task')]) {
    const other = place.path(place.dir.endsWith('src') ? 'other.js' : 'src/other.js');
    const { told } = await runClaude(place, [
      bash('arm claim T1'),
      write(other, 'new\n'),
      'Done.',
      bash('arm release T1'),
    ]);
    assert.match(told, /src\/other.js is outside the scope[\s\S]*honest exits/);
    assert.equal(r.read(other), 'old\n');
  }
});
