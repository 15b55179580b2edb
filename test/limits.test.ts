import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { issueText, repo } from './support/repo.ts';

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
