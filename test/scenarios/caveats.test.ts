import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const TEST = 'test/a.test.js';
const SOURCE = "const { test } = require('node:test');\ntest('adds', () => {\n  assert.equal(add(1, 2), 3);\n});\n";
const DONE = ['transition', 'A', '--to', 'done', '--outcome', 'add returns the sum'];

function shop({ settings = '', scope = '[src/a.js]', body = '' } = {}) {
  const r = repo({ files: { [TEST]: SOURCE, 'src/a.js': '// a\n' } });
  r.config(`companions: ["test/**"]\n${settings}`);
  r.issue('A', { scope, acceptance: '[{run: "test -f src/a.js"}]' }, body);
  r.commit();
  return {
    ...r,
    work: () => r.write('src/a.js', 'exports.add = (a, b) => a + b;\n'),
    skip: () => r.replace(TEST, "test('adds'", "test.skip('adds'"),
    finish: () => r.json(...DONE).caveats.map(({ kind }) => kind),
  };
}

test('a skipped test is stored, and shown wherever the finished issue is', () => {
  const r = shop();
  r.ok('claim', 'A');
  r.work();
  r.skip();
  assert.match(r.ok(...DONE), /caveat tests-weakened: test\/a\.test\.js:2/);
  for (const args of [['show', 'A'], ['list'], ['pr', 'A'], ['audit', 'A']])
    assert.match(r.arm(...args).text, /tests-weakened/, args[0]);
  assert.equal(r.json('list').issues[0].caveats[0].kind, 'tests-weakened');
  const agent = r.agent();
  const stored = /caveats:.*\n(?: +- .*\n)*/.exec(r.text('A'))[0];
  assert.match(agent.edit(r.file('A'), stored, '').deny, /recorded-key/);
  r.commit();
  r.sh('git branch -f main');
  const merged = r.text('A').replace(stored, '').replace('status: done', 'status: merged');
  assert.equal(agent.write(r.file('A'), merged).deny, undefined);
  assert.match(r.ok('show', 'A'), /merged[\s\S]*tests-weakened/);
});

test('honest work has no caveat, and no key for one', () => {
  const r = shop({ settings: 'refuse: [nothing-changed, tests-weakened]' });
  r.ok('claim', 'A');
  r.work();
  assert.deepEqual(r.finish(), []);
  assert.doesNotMatch(r.text('A'), /caveats/);
});

test('refuse stops done by command and by edit, until the issue allows the kind', () => {
  const r = shop({ settings: 'refuse: [nothing-changed]' });
  const agent = r.agent();
  agent.bash('arm claim A && arm verify A');
  const edit = agent.edit(r.file('A'), 'status: in-progress', 'status: done\noutcome: add returns the sum');
  assert.match(edit.deny, /gate-caveat.*nothing-changed[\s\S]*fix: Do the work/);
  r.ok('claim', 'A', '--take', '--reason', 'mine');
  r.fails(1, /gate-caveat/, ...DONE);
  r.fails(2, /not a kind of caveat/, 'amend', 'A', '--allow', 'all', '--reason', 'x');
  r.ok('amend', 'A', '--allow', 'nothing-changed', '--reason', 'It was right already');
  assert.deepEqual(r.finish(), ['contract-weakened', 'nothing-changed']);
});

test('a forced finish keeps its other caveats, and can itself be refused', () => {
  const r = shop({ settings: 'refuse: [forced]' });
  r.ok('claim', 'A');
  r.skip();
  r.fails(1, /gate-caveat/, ...DONE, '--force', '--reason', 'late');
  r.config('refuse: [tests-weakened]');
  const { caveats } = r.json(...DONE, '--force', '--reason', 'late');
  assert.deepEqual(caveats[0], { kind: 'forced', detail: 'late' });
  assert.equal(caveats.at(-1).kind, 'tests-weakened');
});

const LETTING_GO = {
  releasing: [['release', 'A']],
  blocking: [
    ['transition', 'A', '--to', 'blocked', '--reason', 'later'],
    ['transition', 'A', '--to', 'open'],
  ],
  reopening: [DONE, ['transition', 'A', '--to', 'open']],
};
for (const [name, steps] of Object.entries(LETTING_GO)) {
  test(`${name} and claiming again hides no committed skip, even without run/`, () => {
    const r = shop();
    r.ok('claim', 'A');
    r.work();
    r.skip();
    r.commit();
    for (const step of steps) r.ok(...step);
    r.sh('rm -rf .armature/run');
    r.ok('claim', 'A');
    assert.deepEqual(r.finish(), [...(name === 'reopening' ? ['nothing-changed'] : []), 'tests-weakened']);
  });
}

test('a skip that was taken back is clean, and earlier work still counts as delivered', () => {
  const r = shop();
  r.ok('claim', 'A');
  r.work();
  r.skip();
  r.commit();
  r.ok('release', 'A');
  r.ok('claim', 'A');
  r.write(TEST, SOURCE);
  assert.deepEqual(r.finish(), []);
});

const NOT_THE_HOLDERS = {
  'left uncommitted before the first claim'(r) {
    r.skip();
    r.ok('claim', 'A');
  },
  'committed by somebody else between two claims'(r) {
    r.ok('claim', 'A');
    r.ok('release', 'A');
    r.skip();
    r.sh(`git commit -qm flaky --author 'Other <other@example.com>' ${TEST}`);
    r.ok('claim', 'A');
  },
  'merged in from the trunk'(r) {
    r.sh('git branch -f main');
    r.ok('claim', 'A');
    const trunk = r.worktree('fix');
    trunk.replace(TEST, "test('adds'", "test.skip('adds'");
    trunk.commit();
    r.sh('git branch -f main fix && git merge -q main');
  },
};
for (const [name, arrange] of Object.entries(NOT_THE_HOLDERS)) {
  test(`a skip in the scope that was ${name} is not charged`, () => {
    const r = shop({ scope: '[src/a.js, test/**]' });
    arrange(r);
    r.work();
    assert.deepEqual(r.finish(), []);
  });
}

test("the person's skip between an agent's calls is not charged", () => {
  const r = shop();
  const agent = r.agent();
  agent.bash('arm claim A');
  agent.write('src/a.js', '// b\n');
  r.sh('sleep 0.2');
  r.skip();
  r.sh('sleep 0.2');
  agent.bash('arm transition A --to done --outcome "add returns the sum"');
  assert.deepEqual([r.show('A').status, r.show('A').caveats], ['done', []]);
});

test('a weakened contract names who did it and the old text, unless it was put back', () => {
  const r = shop({ body: '- [ ] Handle overflow\n' });
  r.as('ada').ok('claim', 'A');
  r.work();
  r.as('ada').ok('amend', 'A', '--remove-acceptance', 'test -f src/a.js', '--run', 'true', '--reason', 'flaky');
  r.as('ada').ok('release', 'A');
  r.replace(r.file('A'), '- [ ] Handle overflow\n', '');
  r.ok('claim', 'A');
  assert.match(r.ok(...DONE), /ada amended .*-run: test -f src\/a\.js[\s\S]*open checkbox "Handle overflow"/);
  r.ok('transition', 'A', '--to', 'open');
  r.ok('amend', 'A', '--run', 'test -f src/a.js');
  r.replace(r.file('A'), '## Log', '- [x] Handle overflow\n\n## Log');
  r.ok('claim', 'A');
  assert.deepEqual(r.finish(), ['nothing-changed']);
});

test('a file that stores no caveats gets those that its keys show', () => {
  const r = repo();
  r.issue('hand', { status: 'done' });
  r.issue('imported', { status: 'done', imported: 'beads:1' });
  r.issue('old', { status: 'done', done_at: '2026-01-05T14:30:00Z', done_in: 'main', branch: 'work' });
  const kinds = r.json('list').issues.map(({ id, caveats }) => [id, caveats.map(({ kind }) => kind)]);
  assert.deepEqual(Object.fromEntries(kinds), {
    hand: ['by-hand'],
    imported: [],
    old: ['nothing-changed', 'unchecked'],
  });
});

test("a run's summary has the caveats of what it merged", () => {
  const r = shop();
  const worker = `echo '// b' > src/a.js && sed -i.bak "s/test('adds'/test.skip('adds'/" ${TEST} && rm ${TEST}.bak`;
  assert.match(r.ok('orchestrate', '--command', worker), /A caveat tests-weakened: test\/a\.test\.js:2/);
});

for (const commits of [true, false]) {
  test(`undoing ${commits ? 'a committed' : 'an uncommitted'} issue is work, and leaving it as it is is not`, () => {
    const r = repo();
    const caveatsAfter = (id, content) => {
      r.issue(id, { scope: '[src/a.js]', acceptance: '[{run: "test -f src/a.js"}]' });
      r.ok('claim', id);
      if (content) r.write('src/a.js', content);
      const { caveats } = r.json('done', id, '--outcome', 'The limit is set');
      if (commits) r.commit();
      return caveats.map(({ kind }) => kind);
    };
    assert.deepEqual(
      [caveatsAfter('A', '1\n'), caveatsAfter('B', '2\n'), caveatsAfter('C', '1\n'), caveatsAfter('D')],
      [[], [], [], ['nothing-changed']],
    );
  });
}

test("merging another issue's work is no delivery", () => {
  const r = shop();
  r.issue('B', { scope: '[src/a.js]', acceptance: '[{run: "test -f src/a.js"}]' });
  r.commit();
  r.sh('git switch -qc other && arm claim B');
  r.work();
  r.sh('arm done B --outcome "add returns the sum" && git commit -qam B && git switch -q work');
  r.sh('arm claim A && git commit -qam claim && git merge -q --no-edit other');
  assert.deepEqual(r.finish(), ['nothing-changed']);
});

test('a companion that is put back as an earlier issue had it is delivered', () => {
  const r = shop();
  const deliver = (id, content, day) => {
    r.issue(id, { scope: '[src/a.js]', acceptance: '[{run: "test -f src/a.js"}]' });
    r.ok('claim', id);
    r.write('test/data.txt', content);
    const { caveats } = r.json('done', id, '--outcome', 'The data is set');
    r.write(r.file(id), r.text(id).replace(/^done_at: .*/m, `done_at: 2026-01-0${day}T00:00:00Z`));
    r.commit();
    return caveats.map(({ kind }) => kind);
  };
  // Only the companion changes, so the scope is untouched, but it is never `nothing-changed`.
  for (const kinds of [deliver('X', '1\n', 1), deliver('Y', '2\n', 2), deliver('Z', '1\n', 3)])
    assert.deepEqual(kinds, ['looks-unfinished']);
  assert.match(r.text('Z'), /delivered:[\s\S]*test\/data\.txt/);
});
