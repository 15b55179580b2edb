import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from './support/repo.ts';

test('a command that writes names the whole ID for the start of one, and changes nothing', () => {
  const r = repo();
  r.issue('GREET');
  r.issue('GRAPH');
  r.fails(3, /no issue gre\n.*Give the whole ID: GREET\./, 'claim', 'gre');
  r.fails(3, /Give the whole ID: GRAPH, GREET\./, 'note', 'GR', '--msg', 'Hello');
  r.fails(3, /See `arm list`/, 'claim', 'HOME');
  assert.equal(r.show('GREET').status, 'open');
});

test('a decomposition names the drafts to open', () => {
  const r = repo();
  const issues = [
    { id: 'A', title: 'Task', parent: 'S' },
    { id: 'S', title: 'Story', type: 'story' },
    { id: 'B', title: 'Alone' },
  ];
  r.write('plan.json', JSON.stringify({ version: 1, issues }));
  assert.match(r.ok('decompose-apply', '--plan', 'plan.json'), /dag-transition --issue S`\. Do the same for B\./);
});

test('the help of pr says that it takes a task too', () => {
  assert.match(repo({ init: false, git: false }).ok('pr', '--help'), /arm pr \[ID\.\.\.\][\s\S]*a story or a task/);
});

test("a failed command's output is shown without its colour codes", () => {
  const r = repo({ files: { 'red.sh': "printf 'Received: \\033[31mhello\\033[39m!'; exit 1\n" } });
  r.issue('GREET', { acceptance: '[{ run: sh red.sh }]' });
  r.ok('claim', 'GREET');
  r.write('src/GREET.js', 'hello\n');
  r.fails(1, /Received: hello!/, 'done', '--outcome', 'It greets by name');
});

test('validate says when no issue needs a citation', () => {
  const r = repo();
  r.issue('GREET');
  assert.match(r.ok('validate'), /No issue here needs to cite a spec\.\nCOVERAGE: 0\/1 cited$/m);
});

test('plan advance names the step before the first phase and the step after the last', () => {
  const r = repo();
  r.ok('plan', 'init', '--goal', 'Visitors are greeted', '--phase', 'Home', '--phase', 'Emails');
  r.fails(1, /not approved yet[\s\S]*arm plan approve/, 'plan', 'advance');
  r.ok('plan', 'approve');
  assert.doesNotMatch(r.ok('plan', 'advance'), /arm plan close/);
  assert.match(r.ok('plan', 'advance'), /Put it away with `arm plan close`/);
});
