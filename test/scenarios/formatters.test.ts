import assert from 'node:assert/strict';
import { test } from 'node:test';
import { format } from 'prettier';
import { mergeText } from '../../lib/issues/team/merge-file.ts';
import { issueText, PROJECT, repo } from '../support/repo.ts';

const PRETTIER = `'${process.execPath}' '${PROJECT}/node_modules/prettier/bin/prettier.cjs'`;
const ODD = 'Use *this*  and __that__ in src/**';
const NOTES = [
  ODD,
  'Steps:\n* one\n+ two\n\n1) a\n1) b\n\nTitle\n===\n\n|a|b|\n|-|-|\n|1|2|\n\n***',
  "Code:\n~~~js\nconst a={b:'c'}\n\n\nf(x=>x)\n~~~",
  'Left open\n```\ncode',
];

test('an issue, its records and what init installs pass Prettier, and notes stay exact', () => {
  const r = repo();
  const long = `It's "long": ${'many  words '.repeat(12)}end`;
  r.ok('create', '--id', 'A', '--title', 'Say "hi": now', '--dod', long, '--scope', 'src/**', '--run', 'true');
  r.issue('B');
  r.ok('amend', 'B', '--add-scope', [1, 2, 3, 4, 5, 6].map((n) => `some/long/folder${n}`).join());
  r.ok('claim', 'A');
  r.ok('decision', 'A', '--topic', 'store', '--choice', ODD, '--rationale', `${long}\n"c:\\d"`);
  for (const note of NOTES) r.ok('note', 'A', '--msg', note);
  r.ok('note', 'B', '--msg', NOTES.at(-1));
  r.write('src/a.txt', 'a\n');
  r.done('A');
  r.ok('sources', 'add', '--url', 'README.md', '--title', ODD, '--type', 'filesystem');
  r.ok('goals', 'add', ODD);
  r.ok('workstreams', 'propose', '--apply');
  r.ok('status', '--write');
  r.ok('board');
  r.sh(`${PRETTIER} --check .`);
  const notes = r.show('A').log.filter((entry) => entry.note);
  assert.deepEqual(
    notes.map((entry) => entry.text),
    NOTES,
  );
});

test('plans of each layout pass Prettier as they are worked on', () => {
  const r = repo();
  for (const layout of ['plan', 'named', 'state', 'task-plan']) {
    r.ok('plan', 'init', `empty-${layout}`, '--layout', layout);
    r.ok('plan', 'init', `full-${layout}`, '--layout', layout, '--goal', ODD, '--phase', 'One', '--phase', 'Two');
    r.ok('plan', 'approve');
    r.ok('plan', 'add-phase', 'Three');
    for (const kind of ['decision', 'error', 'finding', 'progress']) r.ok('plan', kind, NOTES[1]);
    r.ok('plan', 'set', '--next', ODD);
    r.ok('plan', 'advance');
    r.ok('plan', 'attest');
  }
  r.sh(`${PRETTIER} --check .`);
});

const entries = NOTES.map(
  (note, at) => `- 2026-01-01T00:00:0${at}Z a_b: note: ${note.replace(/\n(?=.)/g, '\n    ')}\n`,
);
const UNGUARDED = issueText('A', {}, `\n- [ ] Try *it*\n\n## Log\n${entries.join('')}`);

test('formatting a log is accepted, and dropping or rewording an entry is not', async () => {
  const r = repo();
  r.write(r.file('A'), UNGUARDED);
  const agent = r.agent();
  r.with({ CLAUDE_CODE_SESSION_ID: 's1' }).ok('claim', 'A');
  const unguarded = r.text('A').replace('<!-- prettier-ignore -->\n', '');
  const formatted = await format(unguarded, { parser: 'markdown' });
  assert.match(agent.write(r.file('A'), formatted.replace('that', 'those')).deny, /log-kept/);
  assert.match(agent.write(r.file('A'), formatted.replace(/^- .*that.*\n/m, '')).deny, /log-kept/);
  assert.match(agent.write(r.file('A'), formatted.replace(/^- \[ \].*\n/m, '')).deny, /weakened-contract/);
  assert.equal(agent.write(r.file('A'), formatted).deny, undefined);
});

test('a merge with a formatted side keeps each entry once', async () => {
  const formatted = await format(UNGUARDED, { parser: 'markdown' });
  const { content } = mergeText(UNGUARDED, formatted, `${UNGUARDED}- 2026-01-02T00:00:00Z bob: note: More\n`);
  assert.equal(content.match(/^- 2026/gm).length, NOTES.length + 1);
});
