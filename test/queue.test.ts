import assert from 'node:assert/strict';
import { test } from 'node:test';
import { claim, heartbeat, ready } from '../lib/index.ts';
import { scopeIndex } from '../lib/issues/model/scope-overlap.ts';
import { repo } from './support/repo.ts';

test('the queue is ordered by priority, then by what each unblocks, then by ID', () => {
  const r = repo();
  for (const id of ['A', 'B', 'C']) r.issue(id);
  r.issue('D', { blocked_by: '[C]' });
  r.issue('E', { blocked_by: '[D]' });
  r.issue('F', { blocked_by: '[B]' });
  r.issue('Z', { priority: 'critical' });
  assert.deepEqual(r.ready(), ['Z', 'C', 'B', 'A']);
  assert.match(r.ok('ready', '--limit', '1'), /3 more left out/);
  assert.equal(r.json('ready', '--limit', '1').total, 4);
});

test('an ancestor holds its children back, and an empty queue says why unasked', () => {
  const r = repo();
  assert.match(r.ok('ready'), /no issues yet/);
  r.issue('E', { type: 'epic', status: 'blocked' });
  r.issue('S', { type: 'story', parent: 'E' });
  r.issue('T', { parent: 'S' });
  assert.match(r.ok('ready'), /Nothing is ready.*\n.*T: its ancestor E is blocked/);
  r.fails(3, /ancestor E/, 'claim', '--next');
  r.issue('E', { type: 'epic', blocked_by: '[X]' });
  r.issue('X');
  assert.deepEqual(r.json('ready', '--explain').unready[0].reasons, ['its ancestor E waits for X, which is open']);
  r.fails(1, /not ready/, 'claim', 'T');
});

test('cycles are found among 40 stacked diamonds, and refused when introduced', () => {
  const r = repo();
  r.issue('J0');
  for (let n = 1; n <= 40; n++) {
    for (const side of 'LR') r.issue(`${side}${n}`, { blocked_by: `[J${n - 1}]` });
    r.issue(`J${n}`, { blocked_by: `[L${n}, R${n}]` });
  }
  assert.deepEqual(r.rules(), []);
  r.fails(1, /cycle: J0 -> J40/, 'link', '--source', 'J0', '--dep', 'J40');
  r.issue('SELF', { blocked_by: '[SELF]' });
  r.issue('P', { type: 'story' });
  r.issue('KID', { parent: 'P', blocked_by: '[P]' });
  const text = r.fails(1, /cycle: SELF -> SELF/, 'validate');
  assert.match(text, /cycle: KID -> P -> KID.*\n.*arm unlink --source KID --dep P/);
  r.ok('unlink', '--source', 'KID', '--dep', 'P');
  assert.deepEqual(r.rules(), ['cycle']);
});

test('waves respect blockers and keep overlapping work apart', () => {
  const r = repo();
  r.issue('A', { scope: '[src/**]' });
  r.issue('B');
  r.issue('C', { scope: '[docs/c.md]' });
  r.issue('D', { scope: '[docs/d.md]', blocked_by: '[B]' });
  r.issue('E', { status: 'draft' });
  r.issue('F', { blocked_by: '[E]' });
  const { waves, stuck } = r.json('ready', '--waves');
  assert.deepEqual(waves, [
    ['B', 'C'],
    ['A', 'D'],
  ]);
  assert.deepEqual(stuck, ['E', 'F']);
});

test('scopes overlap only when a file could be in both', () => {
  const cases = [
    ['src/a.ts', 'src/b.ts', false],
    ['src/a.ts (new)', './src/a.ts', true],
    ['src', 'src/a.ts', true],
    ['src', 'src2/a.ts', false],
    ['src/**', 'src/x/a.ts', true],
    ['src/*.ts', 'src/x/a.ts', false],
    ['src/*.ts', 'src/*.css', false],
    ['**/*.test.ts', 'src/login/**', true],
    ['**/*.ts', 'Makefile', false],
    ['src/{a,b}/**', 'src/c/**', false],
    ['src/{a,b}/**', 'src/b/x.ts', true],
    ['app/[id]/page.tsx', 'app/[id]/layout.tsx', false],
    ['app/(admin)/**', 'app/(admin)/x.ts', true],
  ];
  for (const [a, b, expected] of cases) {
    for (const [first, second] of [
      [a, b],
      [b, a],
    ]) {
      const index = scopeIndex();
      index.add('owner', [first]);
      assert.equal([...index.overlapping([second])].length > 0, expected, `${first} against ${second}`);
    }
  }
});

test('a live claim keeps overlapping work out of the queue', () => {
  const r = repo();
  r.issue('A', { scope: '[src/**]' });
  r.issue('B');
  r.ok('claim', 'A');
  assert.deepEqual(r.ready(), []);
  r.as('bob').fails(4, /overlaps src\/\*\* of A/, 'claim', 'B');
  r.ok('release');
  assert.equal(r.as('bob').json('claim', '--next').claimed_by, 'bob');
});

test('a lease is renewed without touching the file, and lost only to a takeover', () => {
  const r = repo();
  r.issue('T1');
  const start = Date.now();
  const later = (minutes, worker) => r.ws({ worker, now: () => start + minutes * 60_000 });
  claim(later(0, 'ada'), 'T1');
  const text = r.text('T1');
  heartbeat(later(50, 'ada'));
  assert.equal(r.text('T1'), text);
  assert.deepEqual(ready(later(100, 'bob')), []);
  assert.equal(ready(later(111, 'bob')).length, 1);
  claim(later(111, 'bob'), 'T1');
  assert.match(r.text('T1'), /bob: claimed, after the claim of ada expired/);
  r.fails(4, /held by bob/, 'transition', 'T1', '--to', 'done', '--outcome', 'Built it');
});

test("a session adopts its person's claim or a dead client's, and takes any other only with a reason", async () => {
  const r = repo();
  r.issue('T1');
  r.issue('T2');
  const client = r.start('verify', 'T2', '--help');
  const session = (name, pid = process.pid) => r.with({ CLAUDE_CODE_SESSION_ID: name, CLAUDE_PID: String(pid) });
  claim(session('old', client.child.pid).ws(), 'T2');
  await client;
  r.ok('claim', 'T1');
  session('s1').ok('claim', 'T1');
  session('s1').ok('claim', 'T2');
  assert.match(r.text('T1') + r.text('T2'), /adopted from ada[\s\S]*adopted from old/);
  session('s2').fails(4, /held by s1/, 'claim', 'T1');
  session('s2').fails(2, /--reason/, 'claim', 'T1', '--take');
  session('s2').ok('claim', 'T1', '--take', '--reason', 'it hangs');
  assert.match(r.text('T1'), /s2: claimed, taken from s1: it hangs/);
});

test('the worker is the flag, the variable, the session, the identity, then the git user', () => {
  const r = repo();
  r.issue('T1');
  const by = (dirs, ...flags) => {
    dirs.ok('note', 'T1', '--msg', 'x', ...flags);
    return r.show('T1').log.at(-1).worker;
  };
  assert.equal(by(r.with({ ARM_WORKER: '', CLAUDE_CODE_SESSION_ID: '' })), 'ada');
  r.fails(1, /no worker name/, 'worker-init', '--check');
  const identity = r.json('worker-init').worker;
  assert.equal(r.json('worker-init').worker, identity);
  assert.equal(by(r), identity);
  const session = r.with({ CLAUDE_CODE_SESSION_ID: 's1', ARM_LOG_SLOT: 'left' });
  assert.deepEqual([by(session), by(session.as('w')), by(session.as('w'), '--worker', 'f')], ['s1', 'w', 'f']);
  assert.equal(r.json('log', '--worker', 'left').total, 3);
});
