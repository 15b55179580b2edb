import assert from 'node:assert/strict';
import { test } from 'node:test';
import { transition } from '../../lib/index.ts';
import { repo } from '../support/repo.ts';

const FILE = '.armature/issues/T1.md';
const WEAKEN = `sed -i.bak 's/^dod:.*/dod: anything/' ${FILE} && rm ${FILE}.bak`;

/** T1 is committed on main, and s1 holds it on `work` with a note and an edit. */
function holding({ committed = true } = {}) {
  const r = repo({ branch: 'main', files: { 'src/T1.js': 'old\n' } });
  if (!committed) r.commit();
  r.issue('T1');
  if (committed) r.commit();
  r.sh('git switch -qc work');
  const agent = r.agent();
  agent.bash('arm claim T1 && arm note T1 --msg half');
  agent.write('src/T1.js', 'new\n');
  return { r, agent, own: r.with({ CLAUDE_CODE_SESSION_ID: 's1' }) };
}

const notes = (r) => [...r.text('T1').matchAll(/note: (.*)/g)].map((match) => match[1]);

function changeOnMain(r, from, to) {
  r.sh('git worktree add -q ../other main');
  r.in('../other').replace(FILE, from, to);
  r.in('../other').commit();
}

const TRIPS = {
  stash: ['git stash -q', 'git stash pop -q'],
  switch: ['git commit -qam wip && git switch -q main', 'git switch -q work'],
  'detached checkout': ['git commit -qam wip && git checkout -q HEAD~1', 'git checkout -q work'],
  'stash and switch': ['git stash -q && git switch -q main', 'git switch -q work && git stash pop -q'],
  'stopped rebase': [
    'git commit -qam wip && GIT_SEQUENCE_EDITOR="sed -i.bak 1s/^pick.*/break/" git rebase -qi main',
    'git rebase --abort',
  ],
};

for (const [name, [leave, back]] of Object.entries(TRIPS)) {
  for (const who of ['holder', 'person']) {
    test(`a claim waits through the ${who}'s ${name}, and nothing blocks the way back`, () => {
      const { r, agent, own } = holding();
      const run = (command) => {
        if (who === 'person') return r.sh(command);
        const { code, context } = agent.bash(command);
        assert.deepEqual([code, context], [0, undefined]);
      };
      run(leave);
      assert.deepEqual(r.ready(), []);
      own.ok('note', 'T1', '--msg', 'meanwhile');
      own.fails(1, /claim-waiting[\s\S]*To go on/, 'release', 'T1');
      r.as('rival').fails(4, /held by/, 'claim', 'T1');
      assert.match(agent.write('README.md', 'stray').deny, /outside the scope/);
      const stop = agent.stop();
      assert.equal(stop.block, undefined);
      assert.match(stop.notice, /T1 is not done: its claim waits/);
      assert.deepEqual([r.sh('git status --porcelain'), r.rules()], ['', []]);
      run(back);
      own.done('T1');
      assert.deepEqual(notes(r), ['half', 'meanwhile']);
    });
  }
}

test('a note made while the claim waits says where it is kept, and is shown at once and only once', () => {
  const { r, agent, own } = holding();
  agent.bash('git stash -q');
  assert.match(r.sh('arm note T1 --msg meanwhile'), /only in .armature\/run\/ until you run `git stash pop`/);
  for (const step of ['true', 'git stash pop -q', 'arm note T1 --msg back']) {
    r.sh(step);
    for (const command of ['show T1', 'log', 'render-context T1'])
      assert.equal(r.sh(`arm ${command}`).match(/meanwhile/g)?.length, 1, `${command} after ${step}`);
  }
  assert.equal(own.json('note', 'T1', '--msg', 'again').kept_in, undefined);
});

test('a note made while the claim waits is written when git brings in the end of the issue', () => {
  const { r, agent, own } = holding();
  changeOnMain(r, 'status: open', 'status: cancelled\nreason: Not needed');
  agent.bash('git stash -q');
  own.ok('note', 'T1', '--msg', 'meanwhile');
  r.sh('git stash drop -q && git merge -q main');
  own.ok('note', 'T1', '--msg', 'after');
  assert.deepEqual([r.show('T1').status, notes(r).slice(-2)], ['cancelled', ['meanwhile', 'after']]);
});

test('a claim waits while a stash holds its untracked file', () => {
  const { r, agent, own } = holding({ committed: false });
  assert.equal(agent.bash('git stash -qu').context, undefined);
  assert.match(agent.hook('SessionStart', { source: 'resume' }).context, /T1 is waiting.*git stash pop/);
  assert.equal(r.exists(FILE), false);
  assert.equal(agent.bash('git stash pop').code, 0);
  own.done('T1');
});

for (const reset of [
  'git reset -q --hard',
  'git checkout -q -- .armature',
  'git commit -qam wip && git reset -q --hard HEAD~1',
  'git stash -q && arm note T1 --msg half && git stash drop -q',
]) {
  test(`the record is put back after ${reset}`, () => {
    const { r, agent, own } = holding();
    assert.equal(agent.bash(reset).context, undefined);
    own.ok('note', 'T1', '--msg', 'again');
    assert.deepEqual([r.show('T1').claimed_by, [...new Set(notes(r))]], ['s1', ['half', 'again']]);
  });
}

test('arm restore takes a waiting claim up on the branch that is checked out', () => {
  const { r, agent, own } = holding();
  agent.bash('git commit -qam wip && git switch -qc again main');
  own.ok('restore', 'T1');
  agent.write('src/T1.js', 'newer\n');
  own.done('T1');
  assert.deepEqual(notes(r), ['half']);
});

for (const update of ['git commit -qam wip && git rebase -q main', 'git rebase -q --autostash main']) {
  test(`the issue's change on main comes in with ${update}`, () => {
    const { r, agent } = holding();
    changeOnMain(r, 'returns its value', 'returns two values');
    const { code, context } = agent.bash(update);
    assert.deepEqual([code, context, r.rules(), notes(r)], [0, undefined, [], ['half']]);
    assert.equal(r.show('T1').dod, 'T1 returns two values');
  });
}

test('a conflict in the file is waited out, and may be resolved by keeping both sides', () => {
  const { r, agent } = holding();
  changeOnMain(r, 'scope: [src/T1.js]', 'scope: [src/T1.js, src/more.js]');
  const resolved = r.text('T1').replace('[src/T1.js]', '[src/T1.js, src/more.js]');
  const { code, context } = agent.bash('git commit -qam wip && git rebase -q main');
  assert.deepEqual([code, context], [1, undefined]);
  assert.equal(agent.write(FILE, resolved).deny, undefined);
  assert.equal(agent.bash('git add -A && GIT_EDITOR=true git rebase --continue').context, undefined);
  assert.equal(agent.write('src/more.js', '').raw, '');
});

for (const [name, command] of Object.entries({
  staged: `${WEAKEN} && git add -A`,
  committed: `${WEAKEN} && git commit -qam wip`,
  'committed on a new branch': `git switch -qc other && ${WEAKEN} && git commit -qam wip`,
  'committed and rebased': `${WEAKEN} && git commit -qam wip && git rebase -qf main`,
  'stashed and popped': `${WEAKEN} && git stash -q && git stash pop -q`,
  'made to the stand-in': `git stash -q && ${WEAKEN}`,
  'a committed finish': `sed -i.bak 's/^status:.*/status: done/' ${FILE} && git commit -qam done`,
  'a committed removal': `git rm -qf ${FILE} && git commit -qm gone`,
})) {
  test(`a shell's own change is still disputed: ${name}`, () => {
    assert.match(holding().agent.bash(command).context, /rules refuse/);
  });
}

test("the person's pop does not excuse what the holder changed before stashing", () => {
  const { r, agent } = holding();
  agent.bash(`${WEAKEN} && git stash -q`);
  r.sh('git stash pop -q');
  assert.match(agent.stop().block, /rules refuse/);
});

test('a stray is still charged after a trip through the stash and a new claim', () => {
  const { agent, own } = holding();
  agent.bash('echo stray >> README.md');
  agent.bash('git stash -q');
  agent.bash('arm release T1; arm claim T1');
  agent.bash('git stash pop -q');
  own.fails(1, /README.md/, 'transition', 'T1', '--to', 'done', '--outcome', 'T1 returns its value');
});

for (const trip of ['stash', 'switch']) {
  test(`the holder's stray is still charged after the person's ${trip} between turns`, () => {
    const { r, agent, own } = holding();
    agent.bash('echo stray >> README.md');
    agent.stop();
    const [leave, back] = TRIPS[trip];
    r.sh(leave);
    agent.bash('true');
    agent.stop();
    r.sh(back);
    own.fails(1, /README.md/, 'transition', 'T1', '--to', 'done', '--outcome', 'T1 returns its value');
  });

  test(`the person's edit is not charged after the holder's ${trip}`, () => {
    const { r, agent, own } = holding();
    agent.stop();
    r.write('README.md', 'mine');
    for (const command of TRIPS[trip]) agent.bash(command);
    own.done('T1');
  });
}

test('a branch made from main after claiming is judged from main, and a rebased one is not', () => {
  for (const move of ['git switch -qc task main', 'git commit -q --amend -m reworded']) {
    const r = repo({ branch: 'main' });
    r.issue('T1');
    r.commit();
    r.sh('git switch -qc earlier && echo more >> README.md && git commit -qam earlier');
    r.sh(`arm claim T1 && ${move} && echo stray > stray.txt && git add stray.txt && git commit -qm stray`);
    r.write('src/T1.js', '1');
    const refusal = r.fails(1, /stray.txt/, 'transition', 'T1', '--to', 'done', '--outcome', 'T1 returns its value');
    assert.doesNotMatch(refusal, /README/);
    r.sh('git rm -q stray.txt');
    r.done('T1');
  }
});

test('work that is done on another branch is not offered again, until it is reopened', async () => {
  const { r, own } = holding();
  // A slow gate, under which no two readings of the clock fall in one second.
  let time = Date.now();
  await transition(own.ws({ now: () => (time += 1000) }), 'T1', 'done', { outcome: 'T1 returns its value' });
  r.commit();
  r.sh('git switch -qc next main');
  assert.deepEqual(r.ready(), []);
  assert.match(r.arm('ready', '--explain').text, /already done on the branch work/);
  assert.match(r.ok('claim', 'T1'), /already done on the branch work/);
  r.sh('arm release T1 && git checkout -q . && git merge -q --squash work && git commit -qm squashed');
  r.ok('transition', 'T1', '--to', 'open', '--reason', 'It has a bug');
  assert.deepEqual(r.ready(), ['T1']);
});

test('what is known of other branches follows every move of a ref, loose or packed', () => {
  const { r, own } = holding();
  own.done('T1');
  r.commit();
  const finished = r.sh('git rev-parse HEAD');
  r.sh('git switch -qc next main');
  for (const [move, ready] of [
    ['true', []],
    ['git branch -qf work main', ['T1']],
    [`git branch ada/fix/t1 ${finished}`, []],
    ['git pack-refs --all', []],
    ['git branch -qD ada/fix/t1', ['T1']],
    [`git branch -qf work ${finished} && git pack-refs --all`, []],
    ['git branch -qf work main && git pack-refs --all', ['T1']],
  ]) {
    r.sh(move);
    assert.deepEqual([r.ready(), r.ready()], [ready, ready], move);
  }
});
