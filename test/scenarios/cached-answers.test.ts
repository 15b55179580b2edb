import assert from 'node:assert/strict';
import { rmSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import fc from 'fast-check';
import { checkEdit, list, ready, show, validate } from '../../lib/index.ts';
import { issueText, repo } from '../support/repo.ts';

function outcomeOf(ask) {
  try {
    return ask();
  } catch (error) {
    assert.equal(error.name, 'ArmError', error.stack);
    return error.message;
  }
}

/** A read with an empty `run/` parses every file, and leaves no cache for the next. */
function coldWorkspace(r) {
  const ws = r.ws();
  r.write('../no-folder', '');
  return { ...ws, dirs: { ...ws.dirs, run: r.path('../no-folder/run') } };
}

const NAMES = ['A', 'B', 'a', 'C.1', 'C'];
const name = fc.constantFrom(...NAMES);
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const fields = fc.record({
  id: maybe(undefined, undefined, undefined, 'A', 'b', 'Z'),
  title: fc.constantFrom('one', 'two', 'é 日本', 'six', '"broken'),
  status: fc.constantFrom('open', 'open', 'open', 'done', 'merged', 'blocked', 'cancelled', 'draft'),
  priority: maybe('high', 'low'),
  parent: maybe(undefined, undefined, 'B', 'c'),
  blocked_by: maybe('[A]', '[c, B]', '[T1]'),
  labels: maybe('[ui]'),
  assignee: maybe('ana'),
  defer: maybe(undefined, '2001-01-01', '2999-01-01'),
});

const EDITS = {
  write: (r, id, values) => r.issue(id, values),
  remove: (r, id) => rmSync(r.file(id), { force: true }),
  /** The same size, the same inode and the same modification time. */
  disguise(r, id) {
    if (!r.exists(r.file(id))) return;
    const text = r.text(id);
    r.write(r.file(id), text.includes(': open') ? text.replace(': open', ': done') : text.replace(': done', ': open'));
    utimesSync(r.file(id), 1000, 1000);
  },
  checkOut: (r) => r.sh('git checkout -q HEAD -- .armature/issues'),
};

test('after any edits, the answers through the cache equal those of a full read', async () => {
  const r = repo();
  // Enough issues that a change to one goes to the small table.
  for (let number = 1; number <= 60; number++) r.issue(`T${number}`);
  for (const id of ['A', 'B', 'C']) r.issue(id);
  r.commit();
  const step = fc.tuple(fc.constantFrom('write', ...Object.keys(EDITS)), name, fields, fc.boolean());
  let usedRecent = false;
  for (const [edit, id, values, waits] of fc.sample(step, { seed: 17, numRuns: 24 })) {
    EDITS[edit](r, id, values);
    if (edit === 'write') utimesSync(r.file(id), 1000, 1000);
    if (waits) await wait(60);
    const questions = [
      (ws) => [ready(ws), ready(ws, { labels: ['ui'] }), ready(ws, { assignee: 'ana' })],
      (ws) => show(ws, id),
      (ws) => checkEdit(ws, id, issueText(id, { status: 'in-progress' })),
      (ws) => list(ws),
    ];
    for (const ask of questions) {
      const [quick, full] = [r.ws(), coldWorkspace(r)].map((ws) => outcomeOf(() => ask(ws)));
      assert.deepEqual(quick, full, `after ${edit} of ${id}`);
    }
    usedRecent ||= r.exists('.armature/run/recent-issues.cache');
  }
  assert.deepEqual(validate(r.ws()), validate(coldWorkspace(r)));
  assert.ok(usedRecent);
});

test('a store large enough to be compressed gives every issue back whole', async () => {
  const r = repo();
  for (let number = 1; number <= 530; number++)
    r.issue(`T${number}`, { dod: `"Line one\\nline two of 日本 ${number}"` });
  await wait(60);
  const parsed = list(r.ws());
  assert.ok(!r.read('.armature/run/issues.cache').includes('line two of'));
  assert.deepEqual(list(r.ws()), parsed);
  assert.equal(show(r.ws(), 'T99').dod, 'Line one\nline two of 日本 99');
});
