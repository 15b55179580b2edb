import assert from 'node:assert/strict';
import { test } from 'node:test';
import { autoWorkers } from '../lib/extras/orchestrate/scheduling.ts';
import { backlog, features, HONEST, statuses } from './support/backlog.ts';

test("a story is drained off a protected branch, and the user's uncommitted work is untouched", () => {
  const r = backlog(
    { S: { type: 'story', acceptance: undefined }, A: { parent: 'S' }, B: { parent: 'S', blocked_by: '[A]' }, X: {} },
    { branch: 'main' },
  );
  r.sh('echo staged > staged.txt && git add staged.txt && echo dirty >> README.md');
  assert.match(
    r.ok('orchestrate', '--parent', 'S', '--dry-run'),
    /feat\/S, a new branch[\s\S]*Wave 1:\n {2}A.*\n.*agent: claude -p.*acceptEdits[\s\S]*Wave 2/,
  );
  const main = r.sh('git rev-parse main');
  const worker = `cat > $OUT/$ARM_ISSUE.txt; ls src >> $OUT/$ARM_ISSUE.txt; ${HONEST}; ! arm transition $ARM_ISSUE --to done --outcome Built && arm note $ARM_ISSUE --msg "Nothing works yet" && echo It prints 42`;
  assert.match(
    r.ok('orchestrate', '--parent', 'S', '--command', worker),
    /main is protected.*feat\/S[\s\S]*Merged 2 of 2 issues/,
  );
  assert.deepEqual([features(r), statuses(r)], [['A', 'B'], { A: 'merged', B: 'merged', S: 'open', X: 'open' }]);
  assert.match(r.read('../B.txt'), /A \(merged\) Build A: It prints 42[\s\S]*already claimed[\s\S]*\nA.js\n$/);
  assert.equal(r.sh('git status --porcelain'), 'M README.md\nA  staged.txt');
  assert.deepEqual(
    [r.sh('git rev-parse main'), r.sh('git branch --list "task/*"'), r.sh('git worktree list').split('\n').length],
    [main, '', 1],
  );
  assert.match(r.read('.armature/status.md'), /2 merged/);
  assert.deepEqual(r.rules(), []);
});

test('of two that pass alone and fail together, one goes back once and then blocks; the target stays green', () => {
  const r = backlog({ A: {}, B: {} });
  const check = '! test -f src/A.js -a -f src/B.js';
  const summary = r.json('orchestrate', '--parallel', '--check', check, '--command', HONEST);
  const loser = summary.issues.find((issue) => issue.status === 'blocked');
  assert.deepEqual([loser.attempts, features(r).length, summary.check], [2, 1, 'passed']);
  assert.match(r.show(loser.id).reason, RegExp(`could not be merged \\(src/${loser.id}.js\\)`));
  r.sh(check);
});

test("a merge that would overwrite the user's file blocks instead", () => {
  const r = backlog({ A: {} });
  r.write('src/A.js', 'mine');
  r.fails(1, /A blocked: .*src\/A.js/, 'orchestrate', '--command', HONEST);
  assert.equal(r.read('src/A.js'), 'mine');
});

test('no agent starts when the check cannot run in a worktree; setup cures that; --into moves another branch', () => {
  const r = backlog({ A: {} }, { files: { '.gitignore': 'deps\n' } });
  r.sh('touch deps && git branch other');
  r.config('check: test -e deps');
  r.fails(1, /cannot run in a fresh worktree[\s\S]*`setup`/, 'orchestrate', '--command', 'touch $OUT/paid');
  assert.deepEqual([r.exists('../paid'), statuses(r).A], [false, 'open']);
  r.ok('orchestrate', '--setup', 'touch deps litter', '--into', 'other', '--command', HONEST);
  assert.deepEqual([r.sh('git diff --name-only work other'), statuses(r).A], ['src/A.js', 'merged']);
});

test('auto is one worker for each 4 GB, from 1 to 8', () => {
  assert.deepEqual(
    [2, 15.6, 64].map((gigabytes) => autoWorkers(gigabytes * 2 ** 30)),
    [1, 4, 8],
  );
});

test('no agent is started on an issue that lacks a required citation', () => {
  const r = backlog({ A: {} });
  r.ok('sources', 'add', '--url', 'README.md', '--title', 'Spec');
  assert.match(r.ok('orchestrate', '--dry-run'), /until they cite a source.*: A/);
  assert.match(r.ok('orchestrate', '--command', HONEST), /Nothing was started[\s\S]*arm source-link --issue A/);
  assert.equal(r.show('A').status, 'open');
});
