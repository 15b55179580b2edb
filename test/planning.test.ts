import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { repo, until } from './support/repo.ts';

const task = (id, more = {}) => ({
  id,
  title: `Build ${id}`,
  dod: `${id} prints 1`,
  scope: `src/${id}.js (new)`,
  acceptance: [{ run: 'true' }],
  ...more,
});

function planned(issues, options = {}) {
  const r = repo(options);
  r.write('plan.json', JSON.stringify({ version: 1, issues }, null, 2));
  return r;
}

const APPLY = ['decompose-apply', '--plan', 'plan.json'];

test('a plan keeps every field, arrives as drafts, and applies twice without change', () => {
  const acceptance = [
    'In words',
    { type: 'test', cmd: 'npm test', description: 'Green' },
    { type: 'manual', text: 'Look', path: 'a.png' },
  ];
  const more = {
    scope: 'a/{b,c}.js, d.js (new)',
    acceptance,
    priority: 'normal',
    notes: ['One\n## Log'],
    context_files: ['README.md'],
    estimate: { days: 2 },
  };
  const r = planned([
    { id: 'S', title: 'Story', type: 'story', parent: '', scope: null },
    task('A', { ...more, parent: 'S', blocked_by: ['OLD'] }),
    { id: 'B', title: 'Bare' },
  ]);
  r.issue('OLD');
  assert.match(r.ok(...APPLY, '--dry-run'), /Would create 3 drafts/);
  assert.equal(r.json('list').total, 1);
  assert.match(r.ok(...APPLY), /B is incomplete: missing dod, scope, acceptance/);
  const a = r.show('A');
  assert.deepEqual(
    [a.status, a.scope, a.context_files, a.body],
    ['draft', ['a/{b,c}.js', 'd.js (new)'], ['README.md'], '## Notes\n- One\n    ## Log'],
  );
  assert.deepEqual(a.acceptance, ['In words', { run: 'npm test', text: 'Green (test)' }, 'Look (manual, path: a.png)']);
  assert.match(r.text('A'), /estimate:\n {2}days: "2"/);
  r.ok('dag-transition', '--issue', 'S');
  const text = r.text('A');
  assert.deepEqual(JSON.parse(r.sh('arm decompose-apply --plan - --json < plan.json')).unchanged, ['S', 'A', 'B']);
  assert.equal(r.text('A'), text);
  r.write('plan.json', JSON.stringify([task('A')]));
  r.fails(1, /\[0\].id: A exists with different content: parent, scope, acceptance/, ...APPLY);
});

test('every problem is reported in one pass with its place, and nothing is written', () => {
  const r = planned([
    task('A', { type: 'chore', parent: 'GONE' }),
    task('B', { blocked_by: ['C'] }),
    task('C', { blocked_by: 'B' }),
    task('a'),
    { title: 7, dod: [] },
    task('D', { source: 'nope' }),
  ]);
  const { findings } = r.json(...APPLY).error;
  const places = findings.map(({ message }) => message.split(':')[0]);
  assert.deepEqual(
    places.toSorted(),
    [
      'issues[0].type',
      'issues[0].parent',
      'issues[1].blocked_by',
      'issues[3].id',
      'issues[5].sources',
      'issues[4]',
      'issues[4].dod',
    ].toSorted(),
  );
  assert.match(r.read('plan.json').split('\n')[findings[0].line - 1], /"chore"/);
  assert.equal(r.json('list').total, 0);
  r.write('plan.json', '[\n{"id": }]');
  r.fails(1, /plan.json:2: .*invalid JSON/, ...APPLY);
});

test('a plan killed half-way is finished by the next command', async () => {
  const r = planned(Array.from({ length: 1500 }, (_, n) => task(`T${n}`)));
  const run = r.start(...APPLY);
  await until(() => r.exists(r.file('T0')));
  run.child.kill('SIGKILL');
  await run;
  assert.ok(readdirSync(r.path('.armature/issues')).length < 1500);
  assert.equal(r.json('list').total, 1500);
});

test('revert removes only drafts that nobody touched or needs', () => {
  const r = planned([
    { id: 'S', title: 'S', type: 'story' },
    task('A', { parent: 'S' }),
    task('B', { parent: 'S' }),
    task('C'),
  ]);
  r.ok(...APPLY);
  r.write(r.file('A'), r.text('A').replace('## Log', 'My text\n## Log'));
  assert.deepEqual(r.json('decompose-revert', '--plan', 'plan.json'), {
    removed: ['B', 'C'],
    kept: [
      { id: 'A', reason: 'it was changed' },
      { id: 'S', reason: 'A refers to it' },
    ],
  });
  assert.equal(r.json('list').total, 2);
});

test('a tree is promoted whole or not at all', () => {
  const r = planned([
    { id: 'S', title: 'S', type: 'story' },
    task('A', { parent: 'S' }),
    task('B', { parent: 'S', dod: '' }),
  ]);
  r.ok(...APPLY);
  r.fails(1, /B has no dod\n.*arm amend B --dod/, 'dag-transition', '--issue', 'S');
  assert.equal(r.json('list', '--status', 'draft').total, 3);
  r.ok('amend', 'B', '--dod', 'B prints 1');
  r.ok('dag-transition', '--issue', 'S');
  assert.deepEqual(r.ready(), ['A', 'B']);
});

test('overlap is a warning only where nothing orders the work', () => {
  const r = repo({ files: { 'src/a/x.js': '', 'src/a/y.js': '' } });
  r.issue('S1', { type: 'story', scope: '[src/a]' });
  r.issue('A', { parent: 'S1', scope: '[src/a/x.js]' });
  r.issue('B', { parent: 'S1', scope: '[src/a/y.js]', blocked_by: '[A]' });
  r.issue('C', { parent: 'S1', scope: '[src/a/x.js]', blocked_by: '[B]' });
  assert.deepEqual(r.warnings(), []);
  r.issue('S2', { type: 'story' });
  r.issue('D', { parent: 'S2', scope: '["src/**/y.js"]' });
  const [{ rule, fix }, ...others] = r.findings('warning');
  assert.deepEqual([rule, others], ['scope-overlap', []]);
  assert.match(fix, /arm link --source [BD] --dep [BD]/);
  r.ok('link', '--source', 'S2', '--dep', 'S1');
  assert.deepEqual(r.warnings(), []);
});

test('weak contracts get warnings', () => {
  const r = repo({ files: { 'src/a.js': '' } });
  r.issue('A', { scope: '[src/**]', dod: 'Build A.', acceptance: '[The code is clean]' });
  r.issue('B', { scope: '[gone.js, lib/x.js (new)]', dod: 'Login works', blocked_by: '[C]' });
  r.issue('C', { status: 'cancelled' });
  r.issue('D', { scope: '[lib/x.js]', blocked_by: '[B]' });
  assert.deepEqual(r.warnings(), [
    'broad-scope',
    'vague-dod',
    'uncheckable',
    'empty-scope',
    'vague-dod',
    'cancelled-blocker',
  ]);
});

test('scopes follow a rename or a deletion', () => {
  const r = repo();
  r.issue('A', { scope: '[src/a/**, src/a/n.js (new), src/ab.js]' });
  r.issue('B', { scope: '[src/ab.js]' });
  r.issue('OLD', { scope: '[src/a]', status: 'cancelled' });
  assert.deepEqual(r.json('scope-rename', 'src/a', 'lib/z').changed, ['A']);
  assert.deepEqual(r.json('scope-delete', 'src/ab.js').drafted, ['B']);
  assert.deepEqual(r.show('A').scope, ['lib/z/**', 'lib/z/n.js (new)']);
  assert.deepEqual(r.rules(), []);
});

test('a brief has what bears on the work; over budget the contract stays whole and the cut is named', () => {
  const r = repo();
  r.issue('S', { type: 'story', dod: 'The story goal' });
  r.issue('A', { status: 'merged', outcome: 'A exports parse()' });
  r.issue('T1', { parent: 'S', blocked_by: '[A]', dod: 'word '.repeat(200).trim() }, 'Long text. '.repeat(3000));
  r.ok('decision', 'S', '--topic', 'db', '--choice', 'Redis');
  r.ok('decision', 'S', '--topic', 'db', '--choice', 'SQLite');
  r.ok('note', 'T1', '--msg', 'Mind the clock');
  const brief = r.json('render-context', 'T1');
  assert.match(
    brief.text,
    /db: SQLite[\s\S]*A exports parse[\s\S]*Mind the clock[\s\S]*The story goal[\s\S]*Cut to fit the budget: Description/,
  );
  assert.ok(brief.text.length <= 16_000 && !brief.text.includes('Redis'));
  assert.match(
    r.ok('render-context', 'T1', '--budget', '20'),
    /(word ){199}word\n[\s\S]*src\/T1.js[\s\S]*It has a test\n\nCut to fit.*Decisions/,
  );
  r.ok('claim', 'T1', '--for', 'left');
  const dispatch = () => r.ok('render-context', 'T1', '--dispatch', '--slot', 'one');
  assert.match(
    dispatch(),
    /^.*worker` skill.*\n.*ARM_LOG_SLOT=one[\s\S]*Do not claim[\s\S]*branch work[\s\S]*git add -- src\/T1.js .armature\/issues\/T1.md.*feat\(T1\)/,
  );
  r.worktree('task/T1');
  assert.match(dispatch(), /task-T1, on the branch task\/T1[\s\S]*git add -- src\/T1.js`/);
});
