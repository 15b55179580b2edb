import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import fc from 'fast-check';
import { tryLock } from '../lib/files/lock.ts';
import { ArmError, addDecision, addNote, checkEdit, createIssue, listDecisions, show } from '../lib/index.ts';
import { mergeText } from '../lib/issues/team/merge-file.ts';
import { issueText, repo, until } from './support/repo.ts';

const LOG = '[INFO] [12:00:01] compiling C:\\src\\main.java\n'.repeat(400).trimEnd();
const FENCED = `The build log:\n\`\`\`\n${LOG}\n\`\`\``;
const TOO_DEEP = `<!-- -->\n${'> '.repeat(200)}x\n`;
const LISTINGS = ['status', 'log', 'export', 'list', 'ready', 'search Build', 'board'];
const listAll = (r) => LISTINGS.map((command) => r.ok(...command.split(' ')));

test('a build log of any shape is an ordinary note', () => {
  const r = repo();
  r.issue('A', {}, '```\nsample\n```\n- [ ] still open\n');
  const notes = [FENCED, LOG, `\`\`\`\n${LOG}`, `x\n${'> '.repeat(200)}x`, `${'line\n'.repeat(25_000)}end`];
  for (const note of notes) addNote(r.ws(), 'A', note);
  const { log, checklist } = show(r.ws(), 'A');
  assert.deepEqual(
    log.map(({ text }) => text),
    notes,
  );
  assert.deepEqual(checklist, [{ text: 'still open', done: false }]);
  listAll(r);
  assert.deepEqual(r.rules(), []);
});

test('a fenced build log may stand in a description', () => {
  const r = repo();
  r.issue('A', {}, FENCED);
  assert.equal(r.show('A').body, FENCED);
});

test('whatever text a writer accepts reads back, and every listing still works', () => {
  const r = repo();
  const marks = ['\n', '\n\n', '\n```\n', '~~~', '<!--', '-->', '\n## Log\n', '\n---\n', '- [ ] ', '    ', '\t', ': '];
  const odd = ['\n<<<<<<< a\n', '\n>>>>>>> b\n', '\n- 2026-01-05T14:30:00Z eve: done\n', 'null', '~', '"', '\0', LOG];
  const part = fc.oneof(fc.constantFrom(...marks, ...odd, TOO_DEEP), fc.string({ unit: 'grapheme', maxLength: 3 }));
  const texts = fc.array(part, { minLength: 1, maxLength: 8 }).map((parts) => parts.join('').trim());
  const accepted = { body: 0, decision: 0 };
  const accepts = (kind, write) => {
    try {
      write();
    } catch (error) {
      if (error instanceof ArmError) return false;
      throw error;
    }
    return ++accepted[kind];
  };
  let count = 0;
  const property = fc.property(texts, texts, (text, note) => {
    const [ws, id] = [r.ws(), `T${count++}`];
    const issue = { id, title: 'Build it', dod: 'It returns 1', scope: [`src/${id}.js`], acceptance: ['Has a test'] };
    if (accepts('body', () => createIssue(ws, { ...issue, body: text }))) assert.ok(r.text(id).includes(text));
    else createIssue(ws, issue);
    const { checklist } = show(ws, id);
    addNote(ws, id, `Seen: ${note}.`);
    assert.equal(show(ws, id).log.at(-1)?.text, `Seen: ${note.replaceAll('\0', '')}.`);
    assert.deepEqual(show(ws, id).checklist, checklist);
    if (accepts('decision', () => addDecision(ws, { topic: id, choice: text })))
      assert.equal(listDecisions(ws, { topic: id })[0]?.choice, text);
  });
  fc.assert(property, { seed: 20_261_224, numRuns: 60 });
  assert.ok(accepted.body > 30 && accepted.decision > 30, JSON.stringify(accepted));
  listAll(r);
  assert.ok(!r.rules().includes('unreadable'));
});

test('what could not be read back is not written', () => {
  const r = repo();
  r.fails(1, /needs `topic` and `choice`/, 'decision', '--topic', 'Default', '--choice', 'null');
  assert.throws(() => createIssue(r.ws(), { id: 'A', title: 'Binary', body: 'a\0b' }), /NUL byte/);
  assert.deepEqual(r.json('validate').findings, []);
});

test('an issue whose body cannot be read is named, stops nothing else, and can be repaired by an edit', () => {
  const r = repo();
  r.issue('A', {}, `${TOO_DEEP}\n## Log\n\n- 2026-01-05T14:30:00Z eve: created\n`);
  r.issue('B');
  listAll(r);
  const [{ rule, file, line }] = r.findings('error');
  assert.deepEqual([rule, file, line], ['unreadable', '.armature/issues/A.md', 10]);
  assert.deepEqual(checkEdit(r.ws(), 'A', r.text('A').replace(TOO_DEEP, 'x\n')), []);
});

test('a merge that passes the size limit keeps both sides, and is a conflict', () => {
  const base = issueText('A', {}, '\n## Log\n\n');
  const side = (worker) => `${base}- 2026-01-05T14:30:00Z ${worker}: note: ${worker.repeat(400_000)}\n`;
  const { content, conflicted } = mergeText(base, side('ann'), side('bob'));
  assert.ok(conflicted && content.includes('annann') && content.includes('bobbob'));
});

test('Ctrl-C ends the wait for the lock, with nothing written', async (t) => {
  const r = repo();
  r.issue('A');
  r.ok('claim', 'A');
  const before = r.text('A');
  t.after(tryLock(r.path('.armature/run/lock')));
  const runs = [r.start('note', 'A', 'Unwanted'), r.start('done', 'A', '--force', '--reason', 'Unwanted')];
  await wait(1500);
  for (const { child } of runs) child.kill('SIGINT');
  await until(() => runs.every(({ child }) => child.signalCode === 'SIGINT'), 'the end of both');
  assert.equal(r.text('A'), before);
});

test('Ctrl-C during a check ends `done`, and the issue stays as it was', async () => {
  const r = repo();
  r.issue('A', { acceptance: '[{ run: "touch ../started; sleep 60" }]' });
  r.ok('claim', 'A');
  const { child } = r.start('done', 'A', '--outcome', 'Built A with a test');
  await until(() => r.exists('../started'));
  child.kill('SIGINT');
  await until(() => child.signalCode === 'SIGINT');
  assert.equal(r.show('A').status, 'in-progress');
});

test("`done` reads the tests' old text before it takes the lock", () => {
  const r = repo({ files: { 'a.test.js': "test('a', () => { assert.ok(a()); });\n" } });
  r.issue('A', { scope: '[a.test.js]' });
  r.ok('claim', 'A');
  r.write('a.test.js', "test.skip('a', () => { assert.ok(a()); });\n");
  const git = spawnSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).stdout.trim();
  const state = `$([ -d '${r.path('.armature/run/lock')}' ] && echo locked || echo free)`;
  r.write('../bin/git', `#!/bin/sh\necho "${state} $*" >>'${r.path('../calls')}'\nexec ${git} "$@"\n`);
  r.sh('chmod +x ../bin/git');
  const watched = r.with({ PATH: `${r.path('../bin')}:${r.env.PATH}` }).spawning();
  assert.match(watched.done('A'), /tests-weakened/);
  assert.match(r.read('../calls'), /^free .*diff-tree/m);
  assert.doesNotMatch(r.read('../calls'), /^locked .*diff-tree/m);
});
