import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning, markProcess } from '../lib/files/processes.ts';
import { checkEdit } from '../lib/index.ts';
import { repo, until } from './support/repo.ts';

const DONE = ['transition', 'T1', '--to', 'done', '--outcome', 'T1 returns 42'];

function claimed(fields = {}, body = '', options = {}) {
  const r = repo(options);
  r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]', ...fields }, body);
  r.ok('claim', 'T1');
  r.write('src/T1.js', '42\n');
  return r;
}

/** What the rules say to `status: done` by edit, which runs no command. */
const byEdit = (r) =>
  checkEdit(r.ws(), 'T1', r.text('T1').replace('status: in-progress', 'status: done\noutcome: T1 returns 42')).map(
    (f) => f.rule,
  );

test('done runs the commands and records what was verified and delivered', () => {
  const r = claimed();
  r.config('check: test -f ok.txt || (echo the-tail; exit 3)');
  r.fails(1, /\$ grep -q 42.*\n\$ test -f[\s\S]*exit 3\):\nthe-tail/, ...DONE);
  r.config('check: test -f README.md');
  r.ok(...DONE);
  const issue = r.show('T1');
  assert.deepEqual(issue.verified, ['grep -q 42 src/T1.js', 'test -f README.md']);
  assert.deepEqual(issue.delivered, [`${r.sh('git hash-object src/T1.js').slice(0, 12)} src/T1.js`]);
  assert.deepEqual(r.rules(), []);
});

test('done needs a claim, a concrete outcome and an unprotected branch', () => {
  const r = repo({ branch: 'main' });
  r.issue('T1');
  r.fails(1, /cannot go from open to done/, ...DONE);
  assert.match(r.ok('claim', 'T1'), /protected branch main.*protected_branches/);
  r.fails(1, /gate-branch/, ...DONE);
  r.sh('git switch -qc task');
  r.fails(1, /gate-outcome/, 'transition', 'T1', '--to', 'done');
  r.fails(1, /gate-outcome/, 'transition', 'T1', '--to', 'done', '--outcome', 'It works!');
  r.ok(...DONE);
});

test('every shape of open box holds the gate, but not one in a fence or comment', () => {
  const hidden = '```\n- [ ] sample\n```\n<!--\n- [ ] old\n-->\n- [x] parent\n- [a](link)\n';
  const shapes = ['  - [ ] nested', '1. [ ] numbered', '+ [ ] plus', '-[ ] tight', '- [~] tilde', '- [/] slash'];
  const r = claimed({}, `${hidden}${shapes.join('\n')}\n`);
  for (const word of shapes.map((shape) => shape.split(' ').at(-1))) {
    r.fails(1, RegExp(`T1.md:\\d+: .*open checkbox: ${word}`), ...DONE);
    r.ok('tick', 'T1', word);
  }
  r.ok(...DONE);
});

test('the receipt is bound to content: a commit keeps it, an edit voids it', () => {
  const r = claimed();
  assert.deepEqual(byEdit(r), ['gate-verify']);
  r.ok('verify', 'T1');
  r.write('.plan/findings.md', 'x');
  r.commit();
  assert.deepEqual(byEdit(r), []);
  r.write('src/T1.js', '43\n');
  assert.deepEqual(byEdit(r), ['gate-verify']);
  r.fails(1, /failed \(exit 1\)/, 'verify', 'T1');
  assert.deepEqual(byEdit(r), ['gate-verify']);
});

test('only changes made under the claim count against its scope', () => {
  const r = repo({ files: { '.gitignore': '*.log\n' } });
  r.issue('T1');
  r.issue('T2');
  r.write('older.txt', 'was here');
  r.ok('claim', 'T1');
  r.as('bob').ok('claim', 'T2');
  for (const file of ['src/T1.js', 'src/T2.js', 'build.log']) r.write(file, 'x');
  assert.deepEqual(byEdit(r), []);
  r.as('bob').ok('release', 'T2');
  assert.deepEqual(byEdit(r), []);
  r.write('README.md', 'stray');
  r.commit();
  r.fails(1, /changed outside the scope: README.md\n.*--add-scope README.md/, ...DONE);
  r.fails(2, /needs a reason/, 'amend', 'T1', '--add-scope', 'README.md');
  r.ok('amend', 'T1', '--add-scope', 'README.md', '--reason', 'docs');
  r.ok(...DONE);
  assert.match(r.text('T1'), /amended scope \+README.md: docs/);
});

test('what a merge of main brings in is not charged to the claim', () => {
  const r = claimed();
  r.sh('git worktree add -q ../trunk main && cd ../trunk && echo x > theirs.js && git add . && git commit -qm theirs');
  r.sh('git add src && git commit -qm mine && git merge -q --no-edit main');
  r.ok(...DONE);
});

const RESOLVE = 'echo both > src/T1.js && git add src';
const CONFLICTS = {
  merge: `! git merge -q develop && ${RESOLVE} && git commit -q --no-edit`,
  'uncommitted merge': `! git merge -q develop && ${RESOLVE}`,
  rebase: `! git rebase -q develop && ${RESOLVE} && GIT_EDITOR=true git rebase --continue`,
};
for (const [name, resolve] of Object.entries(CONFLICTS)) {
  test(`what a ${name} with a conflict brings in is not the work, with a scope or without`, () => {
    for (const fields of [{}, { scope: undefined, dod: undefined, acceptance: undefined }]) {
      const r = repo();
      r.config('quick_issues: true');
      r.issue('T1', fields);
      r.commit();
      r.sh('git switch -qc develop && mkdir src && echo theirs | tee theirs.js > src/T1.js');
      r.commit();
      r.sh('git switch -q work && arm claim T1 && mkdir src && echo mine > src/T1.js');
      r.commit();
      r.sh(resolve);
      r.ok(...DONE);
      assert.doesNotMatch(r.text('T1'), /theirs\.js/);
    }
  });
}

test("a branch with the claim's own commits hides no stray change", () => {
  for (const move of [
    'git branch pushed',
    'git switch -qc next && git commit -q --amend -m again && git branch pushed',
  ]) {
    const r = claimed();
    r.sh(`echo x > stray.js && git add src stray.js && git commit -qm work && ${move}`);
    r.write('src/T1.js', 'more');
    r.fails(1, /outside the scope: stray.js/, ...DONE);
  }
});

test('the gate works before the first commit', () => {
  const r = repo({ git: false, init: false });
  r.sh('git init -q -b work && arm init');
  r.issue('T1');
  r.ok('claim', 'T1');
  r.write('stray.js', 'x');
  r.commit();
  r.fails(1, /outside the scope: stray.js\n/, ...DONE);
  rmSync(r.path('stray.js'));
  r.ok(...DONE);
});

test('a command over its limit is killed with all that it started', async () => {
  const r = claimed({ acceptance: '[{run: "sleep 60 & echo $! > pid; wait"}]' });
  r.fails(1, /timed out after 1s/, 'verify', 'T1', '--timeout', '1s');
  await until(() => !isRunning(markProcess(Number(r.read('pid')))), 'the sleeper to end');
});

test('force needs a reason, and is recorded as forced, never as passed', () => {
  const r = claimed({ acceptance: '[{run: "false"}]' });
  r.fails(2, /needs a reason/, ...DONE, '--force');
  r.ok(...DONE, '--force', '--reason', 'CI is down');
  const { forced, verified, log } = r.show('T1');
  assert.deepEqual(
    [forced, verified, log.at(-1).text],
    ['CI is down', undefined, 'done (forced: CI is down): T1 returns 42'],
  );
  r.ok('transition', 'T1', '--to', 'open');
  assert.doesNotMatch(r.text('T1'), /^(forced|outcome|claimed_by|delivered):/m);
});

test('a container closes once its children are finished', () => {
  const r = repo();
  r.issue('S', { type: 'story' });
  r.issue('T1', { parent: 'S' });
  r.fails(1, /has children/, 'claim', 'S');
  r.fails(1, /unfinished children: T1/, 'transition', 'S', '--to', 'done');
  r.fails(1, /needs a reason/, 'transition', 'T1', '--to', 'cancelled');
  r.ok('transition', 'T1', '--to', 'cancelled', '--reason', 'Not needed');
  assert.deepEqual(r.show('S').progress, { finished: 1, total: 1 });
  r.ok('transition', 'S', '--to', 'done');
  assert.deepEqual(r.rules(), []);
});

const LINES = Array.from({ length: 20 }, (_, n) => `line ${n}\n`).join('');
const LANDINGS = {
  merge: 'git merge -q --no-edit task',
  squash: 'git merge -q --squash task && git commit -qm squashed',
  rebase: 'git cherry-pick task',
};

for (const [name, land] of Object.entries(LANDINGS)) {
  test(`work done in a worktree counts once it has landed by ${name}`, () => {
    const r = repo({ branch: 'main', files: { 'src/T1.js': LINES, 'src/old.js': 'x' } });
    r.issue('T1', { scope: '[src]' });
    r.issue('T2', { blocked_by: '[T1]' });
    const tree = r.worktree('task');
    tree.ok('claim', 'T1');
    tree.replace('src/T1.js', 'line 2\n', 'mine\n');
    rmSync(tree.path('src/old.js'));
    tree.ok(...DONE);
    tree.commit();
    r.sh("sed -i.bak 's/line 18/theirs/' src/T1.js && git commit -qm theirs src/T1.js");
    assert.deepEqual(r.ready(), []);
    r.fails(1, /has not landed: src\/T1.js, src\/old.js/, 'merged', '--issue', 'T1');
    r.sh(land);
    r.sh('echo rewritten > src/T1.js && git commit -qm later src/T1.js');
    rmSync(r.path('.armature/run'), { recursive: true });
    assert.deepEqual(r.ready(), ['T2']);
    r.ok('merged', '--issue', 'T1');
  });
}

test('work done in the main checkout unblocks at once, but is merged only when it leaves its branch', () => {
  const r = claimed();
  r.issue('T2', { blocked_by: '[T1]' });
  r.ok(...DONE);
  assert.deepEqual(r.ready(), ['T2']);
  r.commit();
  r.fails(1, /has not landed/, 'merged', 'T1');
  r.sh('git switch -q main && git merge -q --squash work && git commit -qm squashed');
  r.ok('merged', 'T1');
});

test('neither claiming again nor switching branch clears a stray change', () => {
  const r = claimed({}, '', { branch: 'main' });
  r.write('README.md', 'stray');
  r.sh('arm release T1 && arm claim T1');
  r.commit();
  r.sh('git switch -qc task');
  r.fails(1, /outside the scope: README.md/, ...DONE);
});

test("a merge of any branch and another session's edit are not charged to the claim", () => {
  const r = claimed();
  r.sh(
    'git worktree add -q -b develop ../dev && cd ../dev && echo x > theirs.js && git add . && git commit -qm theirs',
  );
  r.sh('git merge -q develop');
  r.agent('bystander').write('notes.txt', 'x');
  assert.deepEqual(byEdit(r), ['gate-verify']);
  r.ok(...DONE);
});

test('the gate judges the worktree that holds the work, and says when that is gone', () => {
  const r = repo();
  r.issue('T1', { acceptance: '[{run: "! test -e src/T1.js"}]' });
  const [one, two] = [r.worktree('one'), r.worktree('two')];
  one.sh('arm claim T1 && mkdir src && touch src/T1.js && git add src && git commit -qm work');
  two.fails(1, /exit 1/, ...DONE);
  r.sh('git worktree remove ../one');
  r.fails(1, /which is gone/, ...DONE);
});

test('cancelling its only child does not take a task past the gate, and a mode change voids a receipt', () => {
  const r = claimed();
  r.sh('arm verify T1 && chmod +x src/T1.js');
  assert.deepEqual(byEdit(r), ['gate-verify']);
  r.issue('P');
  r.issue('C', { parent: 'P', status: 'cancelled' });
  r.fails(1, /gate-outcome/, 'transition', 'P', '--to', 'done');
});
