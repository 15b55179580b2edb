import assert from 'node:assert/strict';
import { chmodSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import { list } from '../lib/index.ts';
import { parseIssue } from '../lib/issues/model/parse-issue.ts';
import { at, issueText, repo } from './support/repo.ts';

test('awkward titles come back exactly after a transition', () => {
  const r = repo();
  const titles = [
    'Fix: a #1',
    '@x',
    'no',
    '1e3',
    'a --- b',
    'Save $100 $& \\1',
    '日本語',
    'null',
    '- [x] "it\'s"',
    'a\nb',
  ];
  for (const [index, title] of titles.entries()) {
    r.ok('create', '--id', `T${index}`, '--title', title);
    r.ok('transition', `T${index}`, '--to', 'cancelled', '--reason', title === 'null' ? 'why' : title);
  }
  assert.deepEqual(
    r.json('list').issues.map((issue) => issue.title),
    titles,
  );
});

test('a file as people type it reads like a clean one', () => {
  const clean = parseIssue(
    '---\nid: T1\ntitle: "Fix: @x"\nstatus: in-progress\npriority: high\nblocked_by: [A, B]\nscope: ["**/*.ts", "a/{b,c}"]\nacceptance: ["Returns: 200", {run: "echo a: b"}]\n---\n',
    'T1.md',
  );
  const typed = [
    '\n\n---\r\nTitle: Fix: @x\r\nSTATUS: In_Progress\r\nPriority: P1\r\nBlocked-By: A,B\r\nscope: **/*.ts, a/{b,c}\r\nacceptance:\r\n\t- Returns: 200\r\n\t- Run: echo a: b\r\n---\r\n',
    '---\ntitle: Fix: @x\nstatus: in progress\npriority: HIGH\nblocked_by: A, B\nscope: [**/*.ts, a/{b,c}]\nacceptance:\n- Returns: 200\n- run: echo a: b\n---',
  ];
  for (const text of typed) assert.deepEqual(parseIssue(text, 'T1.md'), clean);
});

test('text is not retyped', () => {
  const issue = parseIssue(
    '---\nid: 007\ntitle: 1.10\nparent: no\ndod: 2026-12-20\nacceptance:\n  - run: true\n  - run: [ -f x ]\n---\n',
    'x.md',
  );
  assert.deepEqual([issue.id, issue.title, issue.parent, issue.dod], ['007', '1.10', 'no', '2026-12-20']);
  assert.deepEqual(issue.acceptance, [{ run: 'true' }, { run: '[ -f x ]' }]);
});

test('a status change touches only its own lines, and keeps CRLF, BOM and mode', () => {
  const r = repo();
  const lines = [
    '\uFEFF---',
    '# mine',
    'Title: x',
    "Status:  'open'  # soon",
    'custom:',
    '  deep: [1,   2] # kept',
    '---',
    'Body  ',
    '',
  ];
  r.write(r.file('T1'), lines.join('\r\n'));
  chmodSync(r.file('T1'), 0o640);
  r.ok('transition', 'T1', '--to', 'draft');
  const expected = lines.join('\r\n').replace("'open'", "'draft'");
  assert.equal(r.text('T1').replace(/\d{4}-\S+Z/, 'TIME'), `${expected}\r\n## Log\r\n\r\n- TIME ada: draft\r\n`);
  assert.equal(statSync(r.file('T1')).mode & 0o777, 0o640);
});

test('a list edit keeps the comments and quoting of the other items', () => {
  const r = repo();
  r.issue('T1', { scope: "\n    # core\n    - 'src/a.js' # main\n    - src/b.js" });
  r.ok('amend', 'T1', '--add-scope', 'src/c.js', '--remove-scope', 'src/b.js');
  assert.match(r.text('T1'), /scope: \n {4}# core\n {4}- 'src\/a.js' # main\n {4}- src\/c.js\ndod/);
});

test('UTF-16 stays UTF-16, and a legacy code page is named, not rewritten', () => {
  const r = repo();
  r.write(r.file('U'), Buffer.from(`\uFEFF${issueText('U', { title: 'Café' })}`, 'utf16le'));
  r.ok('note', 'U', '--msg', 'déjà');
  assert.match(readFileSync(r.file('U')).toString('utf16le'), /^\uFEFF---[\s\S]*Café[\s\S]*déjà/);
  const legacy = Buffer.from(issueText('L', { title: 'Café' }), 'latin1');
  r.write(r.file('L'), legacy);
  r.fails(1, /L\.md:3: .*Windows-1252/, 'note', 'L', '--msg', 'x');
  assert.deepEqual(readFileSync(r.file('L')), legacy);
});

test('a broken file is named with its line, hides nothing, and keeps its dependents blocked', () => {
  const r = repo();
  r.write(r.file('A'), '---\ntitle: a\n<<<<<<< HEAD\nstatus: open\n=======\nstatus: done\n>>>>>>> other\n---\n');
  r.write(r.file('Y'), '---\ntitle: y\nstatus: open\nstatus: done\n---\n');
  r.issue('B', { blocked_by: '[A]' });
  r.issue('C');
  assert.match(r.ok('list'), /B .*\nC .*\n.*A\.md:3: unresolved merge conflict.*\n.*Y\.md:4: invalid YAML/);
  assert.deepEqual(r.ready(), ['C']);
  assert.deepEqual(r.rules(), ['unreadable', 'unreadable']);
  r.fails(1, /taken/, 'create', '--id', 'a', '--title', 'again');
});

test('JavaScript frontmatter is never evaluated', () => {
  const r = repo();
  r.write(r.file('J'), `---js\n{ title: require('fs').writeFileSync('pwned', '') }\n---\n`);
  assert.deepEqual(r.rules(), ['unreadable']);
  assert.ok(!r.exists('pwned'));
});

test('two files with one ID are reported, never guessed at', () => {
  const r = repo();
  r.issue('T1');
  r.write(r.file('copy'), issueText('t1'));
  assert.deepEqual(r.rules(), ['duplicate-id', 'duplicate-id']);
  r.fails(1, /also used by/, 'claim', 'T1');
  assert.deepEqual(r.ready(), []);
});

test('notes that look like structure stay whole, and forge nothing', () => {
  const r = repo();
  r.issue('T1', {}, '```\nan unclosed fence\n');
  const notes = ['a\n---\n## Log\n```js\n- [ ] no box\n\n- 2020-01-01T00:00:00Z eve: claimed', '- second\n```'];
  for (const note of notes) r.ok('note', 'T1', '--msg', note);
  const { log, checklist } = r.show('T1');
  assert.deepEqual(
    log.map((entry) => [entry.worker, entry.text]),
    notes.map((note) => ['ada', note]),
  );
  assert.deepEqual(checklist, []);
});

test('the cache never serves an old text, even with the same size and time', async () => {
  const r = repo();
  const ws = r.ws();
  for (let round = 0; round < 200; round++) {
    r.issue('T1', { title: `v${round % 10}` });
    utimesSync(r.file('T1'), 1000, 1000);
    if (round % 50 === 0) await wait(80);
    assert.equal(list(ws)[0].title, `v${round % 10}`);
  }
});

test('a damaged cache or a deleted run/ loses nothing', async () => {
  const r = repo();
  r.issue('T1', { title: 'Original' });
  r.ok('claim', 'T1');
  await wait(80);
  r.ok('list');
  r.replace('.armature/run/issues.cache', 'Original', 'Tampered');
  assert.equal(r.show('T1').title, 'Original');
  rmSync(r.path('.armature/run'), { recursive: true });
  r.as('bob').fails(4, /held by ada/, 'claim', 'T1');
  r.done('T1');
  assert.equal(r.sh('git status --porcelain -uall .armature/run'), '');
});

test('subfolders, symlinks and worktrees share one store; an inner repository does not', () => {
  const r = repo({ files: { 'src/a.js': '' } });
  r.issue('T1');
  r.commit();
  const tree = r.worktree('task');
  symlinkSync(r.dir, r.path('../link'));
  tree.ok('claim', 'T1');
  for (const dirs of [r.in('src'), r.in('../link/src'), tree]) assert.equal(dirs.show('T1').status, 'in-progress');
  assert.equal(tree.sh('git status --porcelain'), '');
  r.sh('git init -q inner');
  r.in('inner').fails(3, /no Armature store/, 'list');
});

test('a bare repository keeps its store in the worktree where init ran', () => {
  const r = repo({ init: false });
  r.sh(
    'git clone -q --bare . ../bare.git && cd ../bare.git && git worktree add -q ../one main && git worktree add -q ../two work',
  );
  at(r.path('../one'), r.env).ok('init');
  r.in('../two').ok('create', '--id', 'T1', '--title', 'x');
  assert.ok(r.exists('../one/.armature/issues/T1.md'));
});

test('without git, the nearest store above is used and the gate still runs', () => {
  const r = repo({ git: false, files: { 'src/T1.js': '' } });
  r.issue('T1', { acceptance: '[{run: test -s src/T1.js}]' });
  r.in('src').ok('claim', 'T1');
  r.fails(1, /exit 1/, 'transition', 'T1', '--to', 'done', '--outcome', 'Built it');
  r.write('src/T1.js', 'x');
  r.done('T1');
});

test('a newer format or a bad setting is refused with its line', () => {
  const r = repo();
  r.write('.armature/config.md', '---\nformat: 2\n---\n');
  r.fails(1, /format 2.*\n.*Upgrade/, 'list');
  r.config('require_claim: maybe');
  r.fails(1, /config\.md:3: .*require_claim/, 'validate');
  r.config('chek: npm test');
  assert.deepEqual(r.warnings(), ['unknown-setting']);
});

test('what YAML would misread stays as its author meant it', () => {
  const text =
    '---\ntitle: Fix: a #1\ndod: Closes #12 # why\nstatus: open #soon\nreason: |\n  - PR #4\nacceptance:\n  - run: ! grep x\n  - "run: exit 1"\n  - Like #7\n---\n';
  const { title, dod, status, reason, acceptance } = parseIssue(text, 'a.md');
  assert.deepEqual([title, dod, status, reason], ['Fix: a #1', 'Closes #12 # why', 'open', '- PR #4']);
  assert.deepEqual(acceptance, [{ run: '! grep x' }, { run: 'exit 1' }, 'Like #7']);
});

test('amend keeps what it does not understand, and an arrow in a note closes no comment', () => {
  const r = repo();
  r.issue('T1', { acceptance: '\n  - run: exit 0\n    why: my words' }, '<!-- open\n\n- [ ] Box\n');
  r.sh('arm amend T1 --acceptance More && arm note T1 --msg "a --> b"');
  assert.match(r.text('T1'), /why: my words\n {2}- More/);
  assert.deepEqual([r.show('T1').checklist.length, r.show('T1').log.length], [1, 2]);
});
