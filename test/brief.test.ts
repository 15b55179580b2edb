import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addNote } from '../lib/issues/actions/note.ts';
import { repo } from './support/repo.ts';

const decide = (r, topic, choice, ...more) => r.json('decision', ...more, '--topic', topic, '--choice', choice);
const start = (agent, source) => agent.hook('SessionStart', { source }).context;

/** A decision of the project, made on this day of January. */
function decisionFile(r, id, day, fields) {
  const at = `2026-01-${String(day).padStart(2, '0')}T09:00:00Z`;
  r.write(`.armature/decisions/${id}.md`, `---\n${fields}\nat: ${at}\n---\n`);
}

test('a claim prints the question with its whole answer, the open boxes and the latest notes, and names the cut', () => {
  const r = repo();
  r.issue('T1', {}, `${'Long text. '.repeat(900)}\n\n- [ ] Round half up\n`);
  const answer = `Euros${', and only euros'.repeat(40)}`;
  r.ok('block', 'T1', '--reason', 'Which currency?');
  r.ok('reopen', 'T1', '--reason', answer);
  for (let n = 1; n <= 40; n++) addNote(r.ws(), 'T1', `Attempt ${n} failed on the rounding of the last cent`);
  const text = r.ok('claim', '--next');
  assert.match(text, /^Claimed T1 .*\n\n## Why it was reopened\n.*Which currency\?\n/);
  for (const part of [answer, 'T1 returns its value', 'Round half up', 'Attempt 40 '])
    assert.ok(text.includes(part), part);
  assert.doesNotMatch(text, /Attempt 1 /);
  assert.match(text, /Cut to fit the budget: Description \(the end\); Recent notes.* \(the last \d+ of 40\)/);
  assert.ok(text.length < 3200, `${text.length}`);
  assert.match(r.ok('render-context', 'T1', '--budget', '0'), /Attempt 1 /);
});

test('a claim by an edit and a compaction give the brief, with each decision in force once', () => {
  const r = repo();
  r.issue('T1', {}, 'Mail must survive a restart.');
  const old = decide(r, 'queue', 'Broker', 'T1');
  decide(r, 'queue', 'Table', '--supersedes', old.id);
  decide(r, 'zone', 'UTC');
  const agent = r.agent();
  const byEdit = agent.edit(r.file('T1'), 'status: open', 'status: in-progress').context;
  for (const text of [byEdit, start(agent, 'compact')]) {
    assert.match(text, /you hold T1[\s\S]*T1 returns its value[\s\S]*survive a restart/);
    assert.deepEqual(text.match(/Broker|queue: Table|zone: UTC/g).sort(), ['queue: Table', 'zone: UTC']);
  }
});

test("a session starts with the project's newest decisions and the count of the rest", () => {
  const r = repo();
  for (let day = 1; day <= 30; day++) decisionFile(r, `d${day}`, day, `topic: t${day}\nchoice: ${'word '.repeat(20)}`);
  const text = start(r.agent(), 'startup');
  assert.match(text, /newest first:\n- t30: .*\n- t29: /);
  const left = Number(/(\d+) older ones: `arm decision --list`/.exec(text)[1]);
  assert.equal(text.match(/^- t/gm).length + left, 30);
  assert.ok(text.length < 1500);
});

test('search and log find the decisions of the project and of plans, and mark the superseded', () => {
  const r = repo();
  r.issue('T1');
  for (const choice of ['Redis', 'Files', 'SQLite']) decide(r, 'storage', choice);
  for (const choice of ['Broker', 'Table']) decide(r, 'queue', choice, 'T1');
  r.ok('plan', 'init', '--goal', 'Move the rows', '--phase', 'Copy');
  r.ok('plan', 'decision', 'Copy in batches', '--rationale', `${'It is slow. '.repeat(30)}Locks`);
  for (const command of ['log', 'search redis'])
    assert.match(r.ok(...command.split(' ')), /\(project\).*superseded by storage-\w+: SQLite\] storage: Redis/);
  for (const command of ['log', 'show T1', 'search broker'])
    assert.match(r.ok(...command.split(' ')), /superseded by queue-\w+: Table\].*queue: Broker/);
  for (const command of ['log', 'search locks']) assert.match(r.ok(...command.split(' ')), /\(plan .*Copy in batches/);
  assert.doesNotMatch(r.ok('log', 'T1'), /storage|batches/);
  assert.doesNotMatch(r.ok('log', '--worker', 'nobody'), /decided/);
});

test('two decisions in force on one topic are a finding, until the next one supersedes both', () => {
  const r = repo();
  r.issue('T1');
  r.write('src/T1.js', '');
  decisionFile(r, 'left', 1, 'topic: storage\nchoice: SQLite');
  decisionFile(r, 'right', 2, 'topic: Storage\nchoice: Postgres');
  decide(r, 'storage', 'Files', 'T1');
  assert.deepEqual(r.warnings(), ['rival-decisions']);
  assert.match(r.ok('validate'), /2 decisions on Storage are in force: "Postgres", "SQLite"/);
  decide(r, 'storage', 'SQLite');
  assert.deepEqual(r.warnings(), []);
  assert.equal(r.json('decision', '--list').decisions.length, 2);
});
