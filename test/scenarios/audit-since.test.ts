import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runAction } from '../support/action.ts';
import { PROJECT, repo, until } from '../support/repo.ts';

const TEST = `import assert from 'node:assert';
import { test } from 'node:test';
test('adds', () => {
  assert.equal(1 + 1, 2);
});
`;
const FILES = { 'src/price.txt': '1\n', 'test/sum.test.js': TEST, 'test/price.sh': 'grep -q 1 src/price.txt\n' };
const CONTRACT = { scope: '[src/, test/]', acceptance: '[{run: grep -q 2 src/price.txt}]' };

/** The issue A is agreed on `trunk`, and the branch `feature` is checked out. */
function planned({ dual = false, fields = {}, config = '' } = {}) {
  const r = repo({ files: FILES, branch: 'trunk', init: false });
  r.ok('init', ...(dual ? ['--dual-branch'] : []));
  if (config) r.config(config);
  r.issue('A', { ...CONTRACT, ...fields });
  if (dual) r.ok('note', 'A', '--msg', 'planned');
  r.sh('git add -A && git commit -qm plan --allow-empty && git checkout -qb feature');
  return r;
}

function finish(r, work = () => {}, id = 'A') {
  r.ok('claim', id);
  r.write('src/price.txt', '2\n');
  work();
  r.done(id);
  r.commit();
}

/** As CI has it: no `run/`, no local branch of ours, and a detached head. */
function freshClone(r, flags = '') {
  r.sh(`rm -rf ../ci && git clone -q ${flags} "file://$PWD" ../ci && git -C ../ci checkout -q --detach`);
  return r.in('../ci');
}

const SINCE = ['audit', '--since', 'origin/trunk'];
const kinds = ({ caveats }) => [...new Set(caveats.map(({ kind }) => kind))].sort();
const skipTest = (r) => r.replace('test/sum.test.js', "test('adds'", "test.skip('adds'");
const stateOf = (r) => r.sh('git status --porcelain --ignored; git for-each-ref; git worktree list; cksum .git/index');

for (const dual of [false, true]) {
  const mode = dual ? 'a store on its own branch' : 'a store beside the code';

  test(`${mode}: honest work passes, and the clone stays as it was`, () => {
    const r = planned({ dual });
    finish(r);
    const ci = freshClone(r);
    const before = stateOf(ci);
    const audit = ci.json(...SINCE, '--rerun', '--strict');
    assert.deepEqual(
      audit.issues.map(({ id, caveats }) => [id, caveats]),
      [['A', []]],
    );
    assert.deepEqual(
      audit.results.map(({ passed }) => passed),
      [true],
    );
    assert.equal(audit.passed, true);
    assert.equal(stateOf(ci), before);
  });

  test(`${mode}: an edited contract, allow and check are found with every record of them removed`, () => {
    const r = planned({ dual, config: 'check: test -d src' });
    finish(r, () => skipTest(r));
    const forged = r
      .text('A')
      .replaceAll('src/price.txt}', 'README.md}')
      .replace(/^caveats:.*\n( .*\n)*/m, '');
    r.write(r.file('A'), forged.replace('status: done', 'status: done\nallow: [tests-weakened, contract-weakened]'));
    r.config('check: "true"');
    (dual ? r.in('.armature') : r).commit();
    const ci = freshClone(r);
    const text = ci.fails(1, /removed the criterion "run: grep -q 2 src\/price.txt"/, ...SINCE, '--strict');
    assert.match(text, /tests-weakened \(serious\): .*sum.test.js/);
    assert.match(text, /`check` setting went from "test -d src" to "true"/);
    ci.ok(...SINCE);
  });

  test(`${mode}: what the base allows passes`, () => {
    const r = planned({ dual, fields: { allow: '[tests-weakened]' } });
    finish(r, () => skipTest(r));
    assert.match(freshClone(r).ok(...SINCE, '--strict'), /tests-weakened \(allowed\)/);
  });

  test(`${mode}: a forged finish fails the rerun, and cancelled and deleted issues are listed`, () => {
    const r = planned({ dual });
    const store = dual ? r.in('.armature') : r;
    r.issue('B');
    r.issue('C');
    store.commit();
    const record = { status: 'done', done_at: '2026-01-05T14:30:00Z', verified: '[grep -q 2 src/price.txt]' };
    r.issue('A', { ...CONTRACT, ...record, outcome: 'The price is 2' });
    r.issue('B', { status: 'cancelled', reason: 'too hard' });
    r.sh('rm .armature/issues/C.md');
    r.write('src/price.txt', '3\n');
    store.commit();
    if (dual) r.commit();
    const text = freshClone(r).fails(1, /FAIL grep -q 2/, ...SINCE, '--rerun');
    assert.match(text, /by-hand \(serious\).*\ncancelled B Build B: too hard\ndeleted C/);
  });
}

test("a shared store's issues from other branches are left out", () => {
  const r = planned({ dual: true });
  finish(r);
  r.sh('git checkout -qb other trunk');
  r.issue('B', { scope: '[src/]' });
  r.ok('claim', 'B');
  r.write('src/price.txt', 'something else\n');
  r.done('B');
  r.commit();
  r.sh('git checkout -q feature');
  assert.deepEqual(
    freshClone(r)
      .json(...SINCE)
      .issues.map(({ id }) => id),
    ['A'],
  );
});

test('with no store at the base, history shows an issue that was created and then weakened', () => {
  const r = repo({ files: FILES, branch: 'trunk', init: false });
  r.sh('git checkout -qb feature');
  r.ok('init');
  r.issue('A', { ...CONTRACT, acceptance: '[{run: "false"}]' });
  r.commit();
  r.issue('A', CONTRACT);
  finish(r);
  freshClone(r).fails(1, /removed the criterion "run: false"/, ...SINCE, '--strict');
});

test('unproven and expectations-changed fail nothing, and a shared command runs once for each tree', () => {
  const r = planned({
    fields: { acceptance: '[{run: test -f ready}]' },
    config: 'check: sh test/price.sh\nsetup: touch ready',
  });
  r.write('.git/info/exclude', 'ready\n');
  r.write('ready', '');
  finish(r, () => r.write('test/price.sh', 'grep -q 2 src/price.txt\n'));
  r.issue('B', { scope: '[docs/]' });
  finish(r, () => r.write('docs/price.md', 'It is 2.\n'), 'B');
  const run = freshClone(r).arm(...SINCE, '--rerun', '--strict', '--json');
  assert.equal(run.code, 0, run.text);
  assert.deepEqual(kinds(JSON.parse(run.out).issues[0]), ['expectations-changed', 'tests-changed', 'unproven']);
  assert.equal(run.err.match(/sh test\/price.sh/g).length, 3);
});

test('an unfinished issue may be planned again until it is claimed', () => {
  const r = planned();
  r.issue('A', { ...CONTRACT, acceptance: '[{run: "true"}]' });
  r.commit();
  r.ok('audit', '--since', 'trunk', '--strict');
  r.ok('claim', 'A');
  r.commit();
  r.fails(1, /A: commit \w+ by .* removed the criterion/, 'audit', '--since', 'trunk', '--strict');
});

test('a shallow clone is given a command that works', () => {
  const r = planned({ dual: true });
  finish(r);
  const ci = freshClone(r, '--depth 1');
  ci.sh(/`(git fetch .*?)`/.exec(ci.fails(1, /shallow/, ...SINCE))[1]);
  assert.match(ci.ok(...SINCE), /done A/);
});

test('Ctrl-C leaves nothing behind', async () => {
  const r = planned({ config: 'check: echo > "$ARM_ROOT/../started"; sleep 60' });
  const ci = freshClone(r);
  mkdirSync(r.path('../temp'));
  const before = stateOf(ci);
  const run = ci.with({ TMPDIR: r.path('../temp') }).start(...SINCE, '--rerun');
  await until(() => r.exists('../started'));
  run.child.kill('SIGINT');
  assert.match((await run).err, /interrupted/);
  assert.deepEqual(readdirSync(r.path('../temp')), []);
  assert.equal(stateOf(ci), before);
});

test("the manual's workflow annotates a test skipped under no claim, and users' text commands nothing", () => {
  const r = planned();
  skipTest(r);
  r.issue('A', { title: '"50% <img>\\n::error::x"', status: 'cancelled', reason: '"##[error]y"' });
  r.commit();
  const [, workflow] = /```yaml\n(.*?)```/s.exec(readFileSync(join(PROJECT, 'docs/audit.md'), 'utf8'));
  const { output, summary } = runAction(freshClone(r), workflow, 'trunk');
  assert.match(output, /^::error file=test\/sum.test.js,line=3,title=tests-weakened::/m);
  assert.match(output, /^::notice title=cancelled::A 50%25 <img>%0A::error::x$/m);
  assert.doesNotMatch(output, /^::error::|##\[/m);
  assert.match(output, /exit 1$/);
  assert.ok(summary.includes('\\<img\\>'));
});
