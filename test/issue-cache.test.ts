import assert from 'node:assert/strict';
import fs, { statSync, utimesSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import { addNote, checkEdit, claim, list, show, tick } from '../lib/index.ts';
import { IssueTable } from '../lib/issues/store/issue-table.ts';
import { repo } from './support/repo.ts';

const MAIN = '.armature/run/issues.cache';
const RECENT = '.armature/run/recent-issues.cache';

/** A file is cached only once its change lies a clock tick back. */
const settle = () => wait(60);

/** Enough issues that a change to one does not rewrite the whole cache. */
function largeStore() {
  const r = repo();
  for (let number = 1; number <= 60; number++) r.issue(`T${number}`, {}, '- [ ] Write it\n');
  return r;
}

/** The issue files that the work opens, and the issues that it decodes from the cache. */
function readsOf(t, work) {
  const opens = ['readFileSync', 'openSync'].map((method) => t.mock.method(fs, method));
  const decodes = t.mock.method(IssueTable.prototype, 'issue');
  syncBuiltinESMExports();
  try {
    work();
    const paths = opens.flatMap(({ mock }) => mock.calls.map((call) => String(call.arguments[0])));
    const files = paths.filter((path) => /issues.[^.]+\.md$/.test(path)).map((path) => basename(path));
    return { files: [...new Set(files)], decoded: decodes.mock.calls.map(({ result }) => result.id) };
  } finally {
    t.mock.restoreAll();
    syncBuiltinESMExports();
  }
}

test('a note, a tick, an edit and show read no other issue, from its file or from the cache', async (t) => {
  const r = largeStore();
  const ws = r.ws();
  await settle();
  assert.equal(readsOf(t, () => list(ws)).files.length, 60);
  // The first transaction in a clone looks for claims in every issue.
  addNote(ws, 'T1', 'A finding');
  const works = [
    [() => show(ws, 'T7'), ['T7']],
    [() => checkEdit(ws, 'T7', `${r.text('T7')}More.\n`), ['T7']],
    [() => addNote(ws, 'T7', 'A finding'), []],
    [() => tick(ws, 'T7', '1'), []],
  ];
  for (const [work, decoded] of works) {
    await settle();
    list(ws);
    assert.deepEqual(readsOf(t, work), { files: ['T7.md'], decoded });
  }
});

test('one changed issue is cached without writing the others again, and many are folded in', async () => {
  const r = largeStore();
  const look = async () => {
    await settle();
    list(r.ws());
    return statSync(r.path(MAIN)).ctimeMs;
  };
  const written = await look();
  claim(r.ws(), 'T1');
  assert.equal(await look(), written);
  r.replace(RECENT, 'Build T1', 'Wreck T1');
  assert.equal(show(r.ws(), 'T1').title, 'Build T1');
  for (const id of ['T2', 'T3']) addNote(r.ws(), id, 'A finding');
  assert.notEqual(await look(), written);
  assert.ok(!r.exists(RECENT));
});

test('a claim is refused once another file takes its ID, even by an edit that hides its time', async () => {
  const r = largeStore();
  utimesSync(r.file('T8'), 1000, 1000);
  await settle();
  list(r.ws());
  r.replace(r.file('T8'), 'id: T8', 'id: t7');
  utimesSync(r.file('T8'), 1000, 1000);
  assert.throws(() => claim(r.ws(), 'T7'), /is also used by/);
});
