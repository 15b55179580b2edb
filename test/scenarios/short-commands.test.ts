import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseJson } from '../../lib/files/json.ts';
import { repo } from '../support/repo.ts';

const BOXES = '\n- [ ] write a test\n- [ ] update the docs\n';

test('with one claim held, the ID can be left out', () => {
  const r = repo();
  r.issue('A', {}, BOXES);
  r.issue('B');
  const unnamed = [['done'], ['block', '--reason', 'x'], ['note', 'hello'], ['tick', '2'], ['verify']];
  r.as('bob').ok('claim', 'B');
  for (const args of unnamed) r.fails(2, /you hold none/, ...args);
  r.ok('claim', 'A');
  r.fails(2, /note is missing/, 'note', 'B');
  r.fails(2, /No checkbox is named/, 'tick', 'a');
  r.fails(2, /Unexpected argument "words"/, 'note', 'A', '--msg', 'two', 'words');
  r.fails(3, /no issue/, 'done', '');
  r.fails(2, /No issue is named/, 'cancel', '--reason', 'x');
  r.ok('note', 'first note');
  r.ok('note', '--msg', 'second');
  r.ok('note', 'B', 'third');
  assert.match(r.text('A'), /first note[\s\S]*second/);
  assert.match(r.text('B'), /third/);
  assert.match(r.ok('tick', '2'), /update the docs/);
  assert.match(r.ok('verify'), /A has no command/);
  r.fails(1, /write a test/, 'done', '--outcome', 'Built A with a test');
  r.ok('tick', 'write a');
  r.write('src/A.js', 'a');
  assert.match(r.ok('done', '--outcome', 'Built A with a test'), /A is done/);

  r.issue('C');
  r.ok('reopen', 'A');
  r.ok('claim', 'A');
  r.ok('claim', 'C');
  for (const args of unnamed) r.fails(2, /several issues: A, C/, ...args);
  r.ok('cancel', 'C', '--reason', 'Not needed');
  r.sh('rm -r .armature/run');
  r.fails(1, /needs a reason/, 'block');
  assert.match(r.ok('block', '--reason', 'Needs a key'), /A is blocked/);
  r.fails(4, /held by bob/, 'block', 'B', '--reason', 'x');
});

test('the hooks ask about the short forms as they do about transition', () => {
  const r = repo();
  r.issue('A');
  const asks = (command) => r.agent().hook('PreToolUse', { tool_name: 'Bash', tool_input: { command } }).ask;
  for (const line of ['arm cancel A --reason x', 'arm ready | xargs arm cancel', 'arm done --force', 'arm edit A'])
    assert.ok(asks(line), line);
  for (const line of ['arm done --outcome x', 'arm block --reason x', 'arm reopen A', 'arm cancel --help'])
    assert.ok(!asks(line), line);
});

test("an orchestrator's worker cannot cancel its issue by the short form", () => {
  const r = repo();
  r.issue('A');
  const worker = r.with({ ARM_WORKER: 'run-1-A', ARM_ISSUE: 'A' });
  worker.ok('claim', 'A');
  worker.fails(1, /worker-contract/, 'cancel', 'A', '--reason', 'Too hard');
  assert.match(worker.ok('block', '--reason', 'Too hard'), /A is blocked/);
});

test('a unique prefix is enough for reading, and never for writing', () => {
  const r = repo();
  r.issue('story-x1', { type: 'story' });
  for (const id of ['task-a1', 'task-a12', 'task-b7']) r.issue(id, { parent: 'story-x1' });
  assert.deepEqual([r.show('TASK-B').id, r.show('Task-a1').id], ['task-b7', 'task-a1']);
  assert.equal(r.ready('--parent', 'st').length, 3);
  for (const name of ['log', 'graph', 'render-context']) r.ok(name, 'task-b');
  r.fails(3, /Several IDs start with task-a: task-a1, task-a12/, 'show', 'task-a');
  for (const args of [['claim'], ['cancel', '--reason', 'x'], ['note', '--msg', 'x'], ['verify'], ['pr', '--open']])
    r.fails(3, /no issue task-b/, ...args, 'task-b');
  assert.equal(
    r.sh(
      `bash -c 'eval "$(arm completion bash)"; COMP_WORDS=(arm done task-a); COMP_CWORD=2; _arm; echo \${COMPREPLY[@]}'`,
    ),
    'task-a1 task-a12',
  );
});

function editing(r, script) {
  r.write('../my editor.sh', script);
  return r.with({ VISUAL: `sh '${r.path('../my editor.sh')}'`, EDITOR: 'false' });
}
const replacing = (from, to) => `sed 's/${from}/${to}/' "$1" > "$1.new" && mv "$1.new" "$1"\n`;

test('edit judges the result, and keeps a text that is refused or whose editor fails', () => {
  const r = repo();
  r.issue('A', {}, '\nSome words.\n');
  const before = r.text('A');
  assert.match(editing(r, '').ok('edit', 'A'), /A is unchanged/);
  editing(r, `${replacing('Some', 'Many')}exit 1`).fails(1, /failed \(exit 1\)[\s\S]*kept in/, 'edit', 'A');
  editing(r, replacing('open', 'done')).fails(1, /cannot go from open to done[\s\S]*kept in/, 'edit', 'A');
  editing(r, replacing('status: done', 'status: [')).fails(1, /unreadable[\s\S]*kept in/, 'edit', 'A');
  assert.equal(r.text('A'), before);
  editing(r, replacing('status: .', 'status: open')).ok('edit', 'A');
  assert.equal(r.text('A'), before.replace('Some', 'Many'));

  r.ok('claim', 'A');
  editing(r, replacing('returns its value', 'exists')).fails(1, /weakened-contract/, 'edit', 'A');
  editing(r, replacing('Many', 'Few')).ok('edit', 'A', '--discard');
  assert.match(r.text('A'), /returns its value[\s\S]*Few words/);

  editing(r, `printf '\\351\\n' >> "$1"`).fails(1, /UTF-8[\s\S]*kept in/, 'edit', 'A');
  editing(r, '').fails(1, /Going on with your earlier edit/, 'edit', 'A');

  r.issue('B', { priority: '[' });
  editing(r, replacing('priority: .', 'priority: low')).ok('edit', 'B');
  assert.equal(r.show('B').priority, 'low');
});

test('edit keeps both sides when the issue changed meanwhile', () => {
  const r = repo().spawning();
  r.issue('A', {}, '\nSome words.\n\nThe end.\n');
  editing(r, `arm note A meanwhile\n${replacing('Some', 'Many')}`).ok('edit', 'A');
  assert.match(r.text('A'), /Many words[\s\S]*meanwhile/);
  editing(r, `arm amend A --title Theirs\n${replacing('Build A', 'Mine')}`).fails(1, /changed meanwhile/, 'edit', 'A');
  editing(r, '').fails(1, /conflict/, 'edit', 'A');
  assert.equal(r.show('A').title, 'Theirs');
  editing(r, replacing('^[<=>]\\{7\\}.*', '') + replacing('^title: Theirs', '')).ok('edit', 'A');
  assert.equal(r.show('A').title, 'Mine');
});

test('create refuses an unquoted title, and says at once that a citation is needed', () => {
  const r = repo();
  r.fails(2, /Unexpected argument "words"/, 'create', '--title', 'Two', 'words');
  assert.doesNotMatch(r.ok('create', 'Two words'), /cite/);
  r.config('citations: always');
  assert.match(r.ok('create', 'More', '--id', 'M'), /M must cite a source.*accept-citation --issue M/);
});

test('worker-init locks nobody out of a claim', () => {
  const r = repo();
  for (const id of ['A', 'B', 'C', 'D']) r.issue(id);
  const person = r.json('claim', 'A').claimed_by;
  r.as('lead').ok('claim', 'B', '--for', person);
  r.as('lead').ok('claim', 'C', '--for', 'cyd');
  r.as('lead').ok('claim', 'D', '--for', 'bob');
  r.write('src/A.js', 'a');
  assert.deepEqual(r.json('worker-init').carried, ['A', 'B']);
  assert.doesNotMatch(r.done('A'), /nothing-changed/);
  r.ok('block', '--reason', 'Needs a key');

  r.ok('worker-init', 'cyd');
  const session = r.with({ CLAUDE_CODE_SESSION_ID: 's9' });
  assert.match(session.ok('worker-init', 'bob'), /C was claimed for cyd/);
  assert.match(session.ok('block', '--reason', 'Needs a key'), /D is blocked/);
  assert.equal(r.show('C').claimed_by, 'cyd');

  r.config('claim_ttl: [');
  r.ok('worker-init', 'eve');
});

test('a JSON error has words, a line and a column', () => {
  for (const [text, message] of [
    ['{\n  "a": 1,\n}', 'line 2, column 9: a comma is not allowed before }'],
    ['{\r\n"a": 1\r\n"b": 2}', 'line 3, column 1: a comma is missing'],
    ['{"é😀": \'x\'}', 'column 8: this is no JSON value'],
    ['{"a": "C:\\dir"}', 'column 7: in this text, a backslash'],
    ['[1, 2', 'column 6: a closing ] is missing'],
    ['// note\n{}', 'line 1, column 1: comments are not allowed'],
    ['{\n<<<<<<< HEAD\n}', 'line 2, column 1: a merge conflict'],
    ['', 'it is empty'],
  ])
    assert.throws(
      () => parseJson(text),
      (error: Error) => error.message.includes(message),
      text,
    );
});
