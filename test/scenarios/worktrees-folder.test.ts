import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { repo } from '../support/repo.ts';

const BESIDE = 'worktrees: ../{repo}.armature-worktrees';
const FAILING = ['orchestrate', '--retries', '0', '--command', 'mkdir -p src; echo 41 > src/A.js'];
const manifest = (test) => ({ 'package.json': JSON.stringify({ scripts: { test } }) });
const warnings = (r) => r.json('doctor').findings.filter(({ rule }) => rule === 'worktree-place');

function fitted(issues, options = {}) {
  const r = backlog(issues, options);
  r.ok('init', '--yes');
  r.commit();
  return r;
}

test('each clone has its own folder beside it, also when asked from a linked worktree', () => {
  const r = fitted({ A: {}, B: {} }, { name: 'a.b $& (é)' });
  const folder = `${r.dir}.armature-worktrees`;
  r.sh('git clone -q . ../second');
  assert.equal(r.json('worktree', 'A').path, `${folder}/A`);
  assert.equal(r.in(`${folder}/A`).json('worktree', 'B').path, `${folder}/B`);
  assert.equal(r.in('../second').json('worktree', 'A').path, r.path('../second.armature-worktrees/A'));
  assert.equal(r.sh('git status --porcelain'), '');

  const inA = r.in(`${folder}/A`);
  inA.agent().bash('arm claim A');
  assert.equal(inA.agent().write('src/A.js', '42').deny, undefined);
  assert.match(inA.agent().write('src/other.js', '').deny, /outside the scope/);
});

test("a worktree finds the checkout's packages, and the emptied folder goes without them", () => {
  const files = { '.gitignore': 'node_modules\n', 'node_modules/answer/index.js': '' };
  for (const tidy of ['cleanup', 'uninstall']) {
    const r = backlog({ A: {} }, { files });
    r.config(`${BESIDE}\ncheck: node -e "require('answer')"`);
    r.commit();
    r.ok('orchestrate', '--command', HONEST);
    assert.deepEqual([features(r), r.exists('.armature-worktrees')], [['A'], false]);
    r.ok(tidy);
    assert.deepEqual([r.exists('../repo.armature-worktrees'), r.exists('node_modules/answer/index.js')], [false, true]);
  }
});

test('work kept in the old place is warned of and taken up, whether or not it is moved', () => {
  for (const moves of [false, true]) {
    const r = backlog({ A: {} }, { files: manifest('vitest run') });
    r.fails(1, /blocked/, ...FAILING);
    assert.match(warnings(r)[0].fix, /Set `worktrees: /);
    r.config(BESIDE);
    const [{ message, fix }] = warnings(r);
    assert.match(message, /vitest would collect/);
    assert.match(r.ok('cleanup'), /Kept .*\/\.armature-worktrees\/A/);
    if (moves) r.sh(fix.split('`')[1]);
    assert.equal(warnings(r).length, moves ? 0 : 1);
    r.ok('transition', 'A', '--to', 'open');
    r.ok('orchestrate', '--command', 'grep -q 41 src/A.js && echo 42 > src/A.js');
    assert.deepEqual([features(r), r.sh('git worktree list').split('\n').length], [['A'], 1]);
  }
});

test('doctor warns only of a tool that would enter the worktree', () => {
  const r = backlog({ A: {} });
  r.ok('worktree', 'A');
  const collects = (script) => {
    r.write('package.json', manifest(script)['package.json']);
    return warnings(r).length > 0;
  };
  for (const script of ['jest --ci', 'node --test', 'tsc && eslint .', 'vitest']) assert.ok(collects(script), script);
  for (const script of ['node --test test/', 'eslint src', 'pytest', 'vitest --dir src'])
    assert.ok(!collects(script), script);
  r.write('vitest.config.js', "export default { test: { exclude: ['.armature-worktrees'] } }");
  assert.ok(!collects('vitest'));
});

test('a folder that cannot be used gives way to the one in the checkout, with a warning', () => {
  const r = backlog({ A: {} });
  r.write('../a-file', '');
  for (const folder of ['.', '.armature/trees', '../a-file/trees']) {
    r.config(`worktrees: ${folder}`);
    assert.match(warnings(r)[0].message, /so .armature-worktrees is used/);
  }
  r.fails(1, /Warning: `worktrees` names .* cannot be written to/, ...FAILING);
  assert.equal(r.read('.armature-worktrees/A/src/A.js'), '41\n');
});

test("the person's own files in the folder are neither hidden, reused nor removed", () => {
  const r = repo();
  r.issue('A');
  r.config('worktrees: ~/trees');
  r.write(`${r.env.HOME}/trees/A/notes.txt`, 'mine');
  assert.equal(r.json('worktree', 'A').path, `${r.env.HOME}/trees/A.2`);
  r.ok('uninstall');
  assert.equal(r.sh('ls -A ~/trees | xargs; cat ~/trees/A/notes.txt'), 'A A.2\nmine');
});

test('a checkout that was renamed is told how to reach its kept work', () => {
  const first = fitted({ A: {} });
  first.fails(1, /blocked/, ...FAILING);
  first.sh('mv ../repo ../renamed');
  const r = first.in('../renamed');
  r.ok('transition', 'A', '--to', 'open');
  r.fails(1, /belongs to the repository/, 'orchestrate', '--command', HONEST);
  r.sh(r.show('A').reason.split('`')[1]);
  r.ok('transition', 'A', '--to', 'open');
  r.ok('orchestrate', '--command', 'grep -q 41 src/A.js && echo 42 > src/A.js');
});
