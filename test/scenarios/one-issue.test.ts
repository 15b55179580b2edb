// Work on one issue looks at no other, and whatever does depend on the others is still judged against them.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { traced } from '../support/traced.ts';

const HOLDER = { CLAUDE_CODE_SESSION_ID: 's1' };

/** The session holds A, and somebody else holds C. */
function store() {
  const r = repo();
  r.issue('P', { type: 'story' });
  r.issue('A', { parent: 'P' });
  r.issue('B', { parent: 'P', blocked_by: '[A]' });
  r.issue('C');
  r.write(r.file('A'), `${r.read(r.file('A'))}\nFirst words.\n\n- [ ] Docs\n`);
  r.commit();
  r.ok('claim', 'C', '--worker', 'other');
  const agent = r.agent();
  agent.bash('arm claim A');
  return { r, agent };
}

const run = (command) => (_, shell) => shell.sh(command);
const edited = (r, agent, id, from, to) => agent.write(r.file(id), r.read(r.file(id)).replace(from, to));

test('a note, a tick, an amended title and an edit of prose look at no other issue', () => {
  const { r } = store();
  const steps = [
    ['A', run('arm note Found'), /Found/],
    ['B', run('arm note B "Seen too"'), /Seen too/],
    ['A', run('arm tick docs'), /\[x\] Docs/],
    ['B', run('arm amend B --title Renamed'), /title: Renamed/],
    ['A', (agent) => edited(r, agent, 'A', 'First words', 'Second words'), /Second words/],
    ['B', (agent) => edited(r, agent, 'B', 'title: Renamed', 'title: Edited'), /title: Edited/],
  ];
  for (const [id, act, expected] of steps) {
    const { withLooks } = traced(r, act, HOLDER);
    assert.match(r.read(r.file(id)), expected);
    assert.notDeepEqual(withLooks(RegExp(`^read .*/${id}\\.md$`)), []);
    assert.deepEqual(withLooks(/issues\.cache|^list .*issues$|issues\/[PC]\.md/), [], `${expected}`);
  }
  const { withLooks } = traced(r, run('arm ready'));
  assert.notDeepEqual(withLooks(/^stat .*issues\/P\.md/), []);
});

test('a change to a link, a scope or a contract is judged against the other issues', () => {
  const { r, agent } = store();
  assert.match(edited(r, agent, 'A', 'parent: P', 'parent: P\nblocked_by: [B]').deny, /cycle/);
  assert.equal(edited(r, agent, 'B', '[A]', '[A, C]').deny, undefined);
  r.fails(1, /cycle/, 'amend', 'P', '--parent', 'B');
  r.fails(4, /overlaps/, 'amend', 'A', '--add-scope', r.json('show', 'C').scope[0], '--reason', 'It is needed');
  r.issue('D', { parent: 'B' });
  r.ok('amend', 'B', '--dod', '');
});

test('a note finds an issue in a file of another name, and by an ID in another case', () => {
  const { r } = store();
  renameSync(r.file('B'), r.file('login'));
  r.ok('note', 'B', 'By its ID');
  assert.match(r.read(r.file('login')), /By its ID/);
  r.fails(3, /no issue login/, 'note', 'login', 'By its file');
  r.fails(3, /no issue/, 'note', '../issues/P', 'By a path');
  assert.match(r.json('note', 'p', 'In lower case').file, /\/P\.md$/);
});

test('a doubled ID lets a note through to the file of that name, and validate, ready, claim and done report it', () => {
  const { r } = store();
  for (const id of ['A', 'B']) r.write(r.file(`copy-of-${id}`), r.read(r.file(id)));
  r.ok('note', 'A', 'Still kept');
  assert.match(r.read(r.file('A')), /Still kept/);
  r.fails(1, /also used by/, 'validate');
  assert.match(r.arm('ready').err, /also used by/);
  r.fails(1, /also used by/, 'claim', 'B');
  r.with(HOLDER).fails(1, /also used by/, 'done', 'A', '--outcome', 'A is built now');
});
