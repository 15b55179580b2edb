import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { ARM, readReply, registeredHook, shell } from '../scripts/scratch.ts';
import { issueText, repo } from './support/repo.ts';

/** The time limit only tells a hang from an answer. */
function capped(r, ...args) {
  const run = spawnSync(process.execPath, ['--max-old-space-size=200', ARM, ...args], {
    cwd: r.dir,
    env: r.env,
    encoding: 'utf8',
    timeout: 30_000,
    maxBuffer: 1 << 26,
  });
  assert.ok(
    run.status !== null && !/report it as a bug/.test(run.stderr),
    `${args}: ${run.signal} ${run.stderr.slice(0, 300)}`,
  );
  return run.stdout + run.stderr;
}

test('what is over a limit is refused with its cause, under a memory cap', () => {
  const r = repo();
  const laughs = Array.from({ length: 30 }, (_, n) => `\n  - &a${n + 1} [*a${n}, *a${n}]`).join('');
  const cases = [
    [issueText('T', {}, 'x'.repeat(3 << 20)), /size limit of 2 MB/],
    [issueText('T', { bomb: `\n  - &a0 x${laughs}` }), /expands to over/],
    [issueText('T', { self: '&a [*a]' }), /nests over/],
    [issueText('T', { deep: `${'['.repeat(50_000)}${']'.repeat(50_000)}` }), /nests|over/],
    [issueText('T', {}, `<!-- -->\n${'> '.repeat(50_000)}x`), /nested over 100/],
    [issueText('T', { scope: `"${'{a,b}'.repeat(30)}"` }), /expands to over 256/],
    [issueText('T', { scope: `"${'*a'.repeat(40)}"` }), /over 12 wildcards/],
    [issueText('T', { scope: '"{1..999999999}"' }), /brace range/],
  ];
  for (const [text, cause] of cases) {
    r.write(r.file('T'), text);
    assert.match(capped(r, 'show', 'T').slice(-2000), cause);
  }
  r.write('p.json', '['.repeat(100_000));
  assert.match(capped(r, 'decompose-apply', '--plan', 'p.json'), /nested over 100/);
  const huge = JSON.stringify({
    cwd: r.dir,
    tool_name: 'Write',
    tool_input: { file_path: r.file('T'), content: 'x'.repeat(33 << 20) },
  });
  assert.match(readReply(shell(registeredHook(r.dir, 'PreToolUse'), r.dir, r.env, huge).stdout).deny, /over 32 MB/);
});

const REPEATS = [
  '[',
  '*a',
  '[a](',
  ' ',
  '- [ ] x\n',
  '## Phase 1\n',
  '|a',
  '<!--',
  '<<<<<<< a\n',
  '`',
  '\n',
  '**a** ',
  '- a\n  ',
  '{',
  '## Log\n',
  '_a ',
  '!',
  '\\',
  '(',
];

for (const unit of REPEATS) {
  test(`a long run of ${JSON.stringify(unit)} gets an answer from every reader`, () => {
    const r = repo({ git: false, init: false });
    const run = unit.repeat(200_000 / unit.length);
    const text = `<!-- -->\n## Files\n${run}x\n## Phase 1 ${run}x\n`;
    r.write(r.file('T'), issueText('T', {}, text));
    r.write(r.file('U'), `---\nscope: a${unit.repeat(400_000 / unit.length)}x\n---\n`);
    r.write('task_plan.md', text);
    for (const args of [
      ['note', 'T', '--msg', 'x'],
      ['plan', 'status'],
      ['plan', 'check', 'task_plan.md'],
    ])
      capped(r, ...args);
  });
}

test('IDs, names and links cannot leave the store', () => {
  const r = repo({ files: { 'spec.md': 'x' } });
  r.write('../outside/T1.md', issueText('T1'));
  symlinkSync('../../../outside/T1.md', r.file('T1'));
  r.fails(1, /symlink leads out/, 'note', 'T1', '--msg', 'x');
  r.fails(2, /cannot be an ID/, 'sources', 'add', '--url', 'spec.md', '--id', '../../x');
  r.fails(1, /leaves the repository/, 'create', '--title', 'x', '--scope', '../outside');
  r.issue('T2');
  assert.match(
    r.json('decision', 'T2', '--topic', '../../x', '--choice', 'y').file,
    /^\.armature\/decisions\/x-\w+\.md$/,
  );
  assert.equal(r.json('plan', 'init', '../../x', '--layout', 'named').file, 'x.plan.md');
  rmSync(r.path('.plan'), { recursive: true });
  symlinkSync('../outside', r.path('.plan'));
  r.fails(1, /outside this worktree/, 'plan', 'init', 'y');
  rmSync(r.path('.armature/issues'), { recursive: true });
  symlinkSync('../../outside', r.path('.armature/issues'));
  r.fails(1, /symlink leads out/, 'create', '--title', 'x');
  assert.deepEqual([r.sh('ls -A ../outside'), r.read('../outside/T1.md')], ['T1.md', issueText('T1')]);
});

test("users' text cannot become a git option, a shell word or a log line", () => {
  const r = repo();
  r.issue('T1', { title: '"--amend $(touch pwned) `touch pwned`"', scope: '["-rf", "é dir/*"]' });
  r.issue('T2', { status: 'done', outcome: 'x1', base: '--output=pwned', delivered: '["abc --output=pwned"]' });
  r.fails(1, /has not landed/, 'merged', 'T2', '--into=--output=pwned');
  r.fails(1, /has not landed/, 'merged', 'T2');
  r.ok('orchestrate', 'T1', '--command', 'echo 1 > ./-rf; mkdir "é dir"; echo 1 > "é dir/:(top)a\nb"');
  r.ok('note', 'T2', '--msg', 'x', '--worker', 'eve: done\n- 2020-01-01T00:00:00Z ada');
  assert.deepEqual([r.sh('find .. -name pwned'), r.show('T2').log.map(({ note }) => note)], ['', [true]]);
});

const SAVED = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  tabs: (text) => text.replace(/^ {2}/gm, '\t'),
  'capital keys': (text) => text.replace(/\b(title|check|status)(?="?:)/g, (key) => key.toUpperCase()),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

const READERS = {
  '.armature/issues/É1.md': ['---\ntitle: Café\nscope:\n  - a\n---\n', 'show', 'É1'],
  '.armature/config.md': ['---\ncheck: echo Café\n---\n', 'render-context', 'T1'],
  'task_plan.md': ['## Goal\nCafé\n## Phase 1\nstatus: done\n', 'plan', 'status'],
  'é.json': ['[\n  {"id": "N", "title": "x", "type": "Café"}\n]\n', 'decompose-apply', '--plan', 'é.json'],
  'é.jsonl': ['{"id": "N", "title": "x", "status": "Café"}\n', 'import', 'é.jsonl', '--dry-run'],
  'backlog/tasks/n-1 - é.md': ['---\nid: N\ntitle: x\nstatus: Café\n---\n', 'import', 'backlog', '--dry-run'],
};

test('every reader gives the same result for a file as people save it, or names the cause and leaves it', () => {
  const r = repo({ name: 'Café' });
  r.issue('T1');
  mkdirSync(r.path('backlog/tasks'), { recursive: true });
  for (const [file, [text, ...args]] of Object.entries(READERS)) {
    r.write(file, text);
    const clean = r.arm(...args);
    assert.match(clean.text, /Café/);
    for (const [form, save] of Object.entries(SAVED)) {
      r.write(file, save(text));
      const run = r.arm(...args);
      if (form === 'Windows-1252') assert.match(run.err, /Windows-1252/, file);
      else assert.deepEqual(run, clean, `${file} with ${form}`);
      assert.deepEqual(readFileSync(r.path(file)), Buffer.from(save(text)));
    }
    r.write(file, text);
  }
});
