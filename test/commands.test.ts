import assert from 'node:assert/strict';
import { test } from 'node:test';
import { allCommands } from '../lib/cli/catalog.ts';
import { repo } from './support/repo.ts';

test('create prints the ID and path, and a leaf without its contract is a draft', () => {
  const r = repo();
  const [, id] = /^Created (\S+) in \.armature\/issues\/\1\.md\nIt is a draft: missing scope, acceptance/.exec(
    r.ok('create', '--title', 'x', '--dod', 'y'),
  );
  r.fails(1, /has no scope/, 'transition', id, '--to', 'open');
  r.ok('amend', id, '--add-scope', 'a.js,b.js', '--run', 'true');
  r.ok('transition', '--issue', id, '--to', 'open');
  const flags = ['--scope', 'c', '--scope', 'd', '--acceptance', 'a, b', '--run', 'true', '--blocked-by', id];
  const { status, scope, acceptance, blocked_by, parent } = r.json('create', '--title', 'z', '--dod', 'y', ...flags);
  assert.deepEqual(
    [status, scope, acceptance, blocked_by, parent],
    ['open', ['c', 'd'], ['a, b', { run: 'true' }], [id], null],
  );
});

test('bad input gets its exit code, cause and fix', () => {
  const r = repo();
  r.issue('T1');
  r.fails(2, /Write `--to in-progress`/, 'transition', 'T1', '--to', 'in_progress');
  r.fails(2, /Did you mean `--title`/, 'create', '--titel', 'x');
  r.fails(2, /Did you mean `arm ready`/, 'redy');
  r.fails(2, /cannot be an ID/, 'create', '--title', 'x', '--id', '../x');
  r.fails(2, /needs a value/, 'note', 'T1', '--msg', '--json');
  r.fails(1, /does not exist/, 'create', '--title', 'x', '--parent', 'NOPE');
  r.fails(3, /no issue NOPE/, 'show', 'NOPE');
  assert.deepEqual(Object.keys(r.json('show', 'NOPE').error), ['code', 'message', 'fix']);
});

test('list, search and log filter, and print no terminal escape', () => {
  const r = repo();
  r.issue('S', { type: 'story' });
  r.issue(
    'T1',
    { parent: 'S', title: '"Red \\e[31m"' },
    'Uses the Token Bucket.\n\n## Log\n- 2020-01-01T00:00:00Z bob: created\n',
  );
  r.issue('T2', { type: 'bug', status: 'draft' });
  r.ok('note', 'T2', '--msg', 'a needle');
  const ids = (...args) => r.json(...args).issues.map((issue) => issue.id);
  assert.deepEqual(
    [ids('list', '--parent', 'S'), ids('list', '--type', 'bug'), ids('list', '--status', 'open')],
    [['T1'], ['T2'], ['S', 'T1']],
  );
  assert.match(r.ok('list', '--group'), /^draft \(1\):\n {2}T2.*\nopen \(2\):/);
  assert.deepEqual([ids('search', 'bucket', 'token'), ids('search', 'NEEDLE')], [['T1'], ['T2']]);
  assert.deepEqual(
    [r.json('log').total, r.json('log', '--since', '1h').total, r.json('log', 'T1', '--worker', 'ada').total],
    [2, 1, 0],
  );
  assert.ok(!r.ok('show', 'T1').includes('\x1b'));
});

test('a decision supersedes the one on its topic', () => {
  const r = repo();
  r.issue('T1');
  const decide = (choice) => r.json('decision', 'T1', '--topic', 'Storage', '--choice', choice, '--rationale', 'Fast');
  const first = decide('Redis');
  assert.equal(decide('SQL').supersedes, first.id);
  assert.deepEqual(
    r.show('T1').decisions.map((decision) => decision.choice),
    ['SQL'],
  );
});

test('validate gives file, line, rule and fix, and fails on warnings only when strict', () => {
  const r = repo();
  r.issue('D', { status: 'draft', dod: undefined });
  r.ok('validate');
  r.fails(1, /warning \[contract\]/, 'validate', '--strict');
  r.issue('A', { priority: 'soon', parent: 'X', blocked_by: '[Y]', scope: undefined });
  r.issue('B', { status: 'done', acceptance: '[{run: npm test}]' });
  const findings = r.findings('error');
  assert.deepEqual(
    findings.map(({ rule, line }) => `${rule}:${line}`),
    ['bad-value:7', 'missing-parent:8', 'missing-blocker:9', 'contract:4', 'done-outcome:4', 'done-unverified:4'],
  );
  assert.ok(findings.every((finding) => finding.fix && finding.file.startsWith('.armature/issues/')));
  r.with({ GITHUB_ACTIONS: 'true' }).fails(
    1,
    /^::error file=.armature\/issues\/A.md,line=7,title=bad-value::/,
    'validate',
    '--ci',
  );
});

test('every command has help with an example', async () => {
  const r = repo({ init: false });
  for (const [name] of await allCommands()) {
    assert.match(r.ok(...name.split(' '), '--help'), RegExp(`--json[\\s\\S]*Example:\\n {2}arm ${name}`));
  }
  assert.ok(r.ok('--help').split('\n').length <= 24);
});

test('a likely slip is answered with the right form', () => {
  const r = repo({ files: { 'src/greet.js': '' } });
  r.fails(2, /arm done ID/, 'close', 'T1');
  r.fails(2, /arm plan set complete/, 'plan', 'complete');
  r.fails(2, /--to done/, 'transition', 'T1', 'done');
  assert.match(r.sh('cd src && arm create --title Greet --scope greet.js 2>&1'), /Did you mean src\/greet\.js\?/);
});

test('a scope typed from a subfolder is queried, also for a new file or a glob', () => {
  const r = repo({ files: { 'app/src/cart.js': '', 'app/docs/a.md': '', 'docs/a.md': '' } });
  const create = (scope) => r.sh(`cd app && arm create --title Greet --scope '${scope}' 2>&1`);
  assert.match(create('src/greet.js'), /Did you mean app\/src\/greet\.js\?/);
  assert.match(create('src/*.js'), /Did you mean app\/src\/\*\.js\?/);
  for (const scope of ['app/src/greet.js', 'docs/new.md', 'new.js']) assert.doesNotMatch(create(scope), /Did you mean/);
});
