// The worker's shell, or a git hook, stands for the person who uses the checkout during a run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { repo } from '../support/repo.ts';
import { script } from '../support/team.ts';

/** An honest worker that is counted. While it works on the issue `id`, the person runs `commands`. */
const during = (id, commands) =>
  `echo $ARM_ISSUE >> $OUT/runs; ${HONEST}; test $ARM_ISSUE != ${id} || (cd $OUT/repo && ${commands})`;

function assertEachMergedOnce(r, ids) {
  assert.deepEqual([features(r), r.read('../runs').trim().split('\n')], [ids, ids]);
  for (const id of ids) assert.match(r.sh(`git show HEAD:.armature/issues/${id}.md`), /status: merged/);
  assert.equal(r.sh('git status --porcelain'), '');
}

const SIDE = 'git switch -qc side HEAD~ && echo a > README.md && git commit -qm a README.md';
const MOVES: Record<string, { move: string; says: RegExp; back: string; refusal?: { code: number; words: RegExp } }> = {
  'a switch to an older store': {
    move: 'git stash -q && git switch -q older',
    says: /moved from work to older\W+(fix: )?First run `git switch work`/,
    back: 'git switch -q work && git stash pop -q',
  },
  'a forced switch to a branch without the store': {
    move: 'git switch -qf bare',
    says: /moved from work to bare/,
    refusal: { code: 3, words: /If another branch has the store, switch to it/ },
    back: 'git switch -q work',
  },
  'a detached HEAD': { move: 'git switch -q --detach', says: /to a detached HEAD/, back: 'git switch -q work' },
  'a stash': { move: 'git stash -q', says: /claim on B\W+(fix: )?First run `git stash pop`/, back: 'git stash pop -q' },
  'a rebase': {
    move: 'git rebase -q --autostash --exec false HEAD~',
    says: /a rebase is under way/,
    back: 'git rebase --continue',
  },
  'a merge': {
    move: 'git merge -q --no-ff --no-commit side',
    says: /a merge is under way/,
    back: 'git commit -qm side',
  },
};

for (const [name, { move, says, back, refusal = { code: 1, words: says } }] of Object.entries(MOVES)) {
  test(`${name} pauses the run, and \`resume\` merges the kept work once the checkout is back`, () => {
    const r = backlog({ A: {}, B: {} });
    r.sh(`git branch older && git branch bare HEAD~ && ${SIDE} && git switch -q work`);
    const looks = 'git status --porcelain -uno; git rev-parse HEAD; cat .armature/status.md .armature/issues/* 2>&1';
    r.fails(1, says, 'orchestrate', 'A', 'B', '--command', during('B', `${move}; (${looks}) > $OUT/seen`));
    r.fails(refusal.code, refusal.words, 'resume');
    assert.equal(r.sh(`${looks}; true`), r.read('../seen').trim());
    r.sh(back);
    r.ok('resume');
    assertEachMergedOnce(r, ['A', 'B']);
  });
}

test('`git stash -u` of a store that was never committed pauses the run', () => {
  const r = repo();
  r.issue('A', { acceptance: '[{run: grep -q 42 src/A.js}]' });
  const out = r.with({ OUT: r.path('..') });
  out.fails(1, /git stash pop/, 'orchestrate', '--command', during('A', 'git stash -qu'));
  r.sh('git stash pop -q');
  out.ok('resume');
  assert.deepEqual([features(r), r.read('../runs'), r.show('A').status], [['A'], 'A\n', 'merged']);
});

test('a person who is back before the agent ends disturbs nothing', () => {
  const r = backlog({ A: {} });
  const away = 'git stash -q && git switch -q --detach HEAD~ && git switch -q work && git stash pop -q';
  r.ok('orchestrate', '--command', during('A', away));
  assertEachMergedOnce(r, ['A']);
});

test('a switch between a merge and its record leaves only the record to `resume`, even after a rebase', () => {
  const r = backlog({ A: {} });
  r.sh(`${SIDE} && git switch -q work`);
  script(r, r.path('.git/hooks/post-merge'), '#!/bin/sh\nrm "$0"; git stash -q; git switch -q side\n');
  r.fails(1, /moved from work to side/, 'orchestrate', '--command', during('A', 'true'));
  r.sh('git switch -q work && git rebase -q side && git stash pop -q');
  r.ok('resume');
  assertEachMergedOnce(r, ['A']);
});

test('an issue whose record of the merge is stashed is not done again', () => {
  const r = backlog({ A: {}, B: {} });
  r.sh('git branch other');
  const args = ['orchestrate', '--into', 'other', '--command', during('B', 'git stash -q -- .armature/issues/A.md')];
  r.fails(1, /A is merged is in a stash/, ...args);
  r.fails(1, /A is merged is in a stash/, ...args);
  r.sh('git stash pop -q');
  r.ok('resume');
  r.sh('git switch -q other');
  assert.deepEqual([features(r), r.read('../runs')], [['A', 'B'], 'A\nB\n']);
});

test('`arm go` writes no report on the other branch, and resumes', () => {
  const r = backlog({ A: {} });
  r.fails(1, /moved from work to idea/, 'go', '--command', during('A', 'git switch -qc idea'));
  assert.ok(!r.exists('.armature/reports'));
  r.sh('git switch -q work');
  r.ok('resume');
  assertEachMergedOnce(r, ['A']);
});

test('a store on its own branch lets the run go on after a switch', () => {
  const r = repo({ init: false });
  r.ok('init', '--dual-branch');
  r.issue('A', { acceptance: '[{run: grep -q 42 src/A.js}]' });
  r.with({ OUT: r.path('..') }).ok('orchestrate', '--command', during('A', 'git switch -qc idea'));
  assert.deepEqual([features(r), r.sh('git show work:src/A.js')], [[], '42']);
});
