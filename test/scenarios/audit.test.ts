import assert from 'node:assert/strict';
import { chmodSync, mkdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';

function story() {
  const r = repo({ files: { 'spec.md': 'one\ntwo\n' } });
  r.issue('S', { type: 'story' });
  r.issue('T1', { parent: 'S' });
  return r;
}

const failing = (r) =>
  r
    .json('audit', 'S')
    .checks.filter((check) => !check.passed)
    .map((check) => check.name);

test('the guide runs from a source to a pull request', () => {
  const r = repo({ branch: 'main' });
  const blocks = [...r.read(join(PROJECT, 'docs/specs.md')).matchAll(/```sh\n([\s\S]*?)```/g)].map((match) => match[1]);
  const output = r.sh(`set -e\n${blocks.join('').replaceAll(' && ', '\n')}`);
  assert.match(
    output,
    /COVERAGE: 3\/3 cited[\s\S]*Wave 2:[\s\S]*fixed \[leftover-worktree\][\s\S]*AUTH passes the audit/,
  );
  assert.match(
    output,
    /feat\(AUTH\): Idle logins expire[\s\S]*AUTH-T1.*exports 30 minutes\n.*AUTH-T2.*refuses a login/,
  );
  assert.deepEqual(
    r.json('list').issues.map((issue) => issue.status),
    ['merged', 'merged', 'done'],
  );
});

test('the first source makes citations required, down to closing the story', () => {
  const r = story();
  r.ok('claim', 'T1');
  r.done('T1');
  assert.match(
    r.ok('sources', 'add', '--url', 'spec.md', '--title', 'Spec'),
    /arm source-link --source-id spec --issue S\n/,
  );
  r.fails(1, /uncited node: S\n[\s\S]*COVERAGE: 0\/2 cited\n$/, 'validate');
  r.fails(3, /unknown source: nope/, 'source-link', '--issue', 'S', '--source', 'nope');
  r.ok('source-link', '--issue', 'S', '--source', 'spec');
  r.ok('validate');
  r.fails(1, /uncited: T1/, 'transition', 'S', '--to', 'done');
  r.ok('accept-citation', '--issue', 'T1', '--ci');
  r.ok('transition', 'S', '--to', 'done');
  r.issue('X', { sources: '[gone]' });
  r.fails(1, /unknown source: gone/, 'validate');
  r.issue('X');
  r.config('citations: off');
  r.ok('validate');
});

test('an edited, moved or removed source is reported with the command that clears it', () => {
  const r = story();
  r.ok('sources', 'add', '--url', 'spec.md');
  r.ok('source-link', '--issue', 'S', 'T1', '--source-id', 'spec');
  r.write('spec.md', 'one\r\ntwo\r\n');
  assert.match(r.ok('sources', 'verify'), /^OK spec/);
  r.write('spec.md', 'three\n');
  r.fails(1, /CHANGED spec.*\n {2}cited by S, T1\n.*arm sources sync spec/, 'sources', 'verify');
  r.ok('sources', 'sync');
  renameSync(r.path('spec.md'), r.path('new.md'));
  r.fails(1, /MISSING spec[\s\S]*arm sources add --id spec --url/, 'sources', 'verify');
  r.ok('sources', 'add', '--id', 'spec', '--url', 'new.md');
  r.ok('sources', 'verify');
  r.ok('sources', 'remove', 'spec');
  assert.deepEqual([r.json('sources', 'list').total, r.rules()], [0, []]);
});

test('only sync fetches, within limits of time and size', async (t) => {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.url);
    if (request.url !== '/slow') response.end(request.url === '/big' ? Buffer.alloc(21 << 20) : 'spec');
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  t.after(() => server.close().closeAllConnections());
  const r = repo();
  for (const name of ['ok', 'big', 'slow'])
    await r.start('sources', 'add', '--url', `http://127.0.0.1:${server.address().port}/${name}`);
  assert.match((await r.start('sources', 'verify')).out, /MISSING ok/);
  assert.deepEqual(seen, []);
  assert.match(
    (await r.start('sources', 'sync', '--timeout', '3s')).out,
    /FAILED big: over the size limit.*\nOK ok\nFAILED slow: .*timeout/,
  );
});

test('each audit check can fail, and unrelated faults do not count', () => {
  const r = story();
  r.issue('T2', { parent: 'S', scope: '[src/T1.js]' });
  r.ok('sources', 'add', '--url', 'spec.md');
  r.ok('source-link', '--issue', 'T1', 'T2', '--source', 'spec');
  r.write('spec.md', 'changed');
  r.commit('feat(T1): start');
  assert.deepEqual(failing(r), ['citations', 'source freshness', 'outcomes', 'scope overlap', 'doctor']);
  r.sh('arm source-link S --source spec && arm sources sync && arm link --source T2 --dep T1 && arm claim T1');
  r.done('T1');
  r.ok('transition', 'T2', '--to', 'done', '--force', '--reason', 'No time');
  r.fails(1, /T2 was forced/, 'audit', 'S');
  r.sh('arm transition T2 --to open && arm transition T2 --to cancelled --reason Dropped');
  r.issue('OTHER', { parent: 'GONE', blocked_by: '[OTHER]' });
  r.write(r.file('BROKEN'), 'no frontmatter');
  assert.match(r.ok('audit', 'S'), /T1: Built T1 with a test\n {4}- It has a test/);
});

test('doctor names each fault, and --fix repairs only what loses nothing', () => {
  const r = repo({ branch: 'main' });
  for (const id of ['A', 'B', 'GONE']) r.issue(id);
  const trees = ['A', 'B'].map((id) => {
    const tree = r.worktree(`task/${id}`);
    tree.ok('claim', id);
    tree.write(`src/${id}.js`, '1');
    tree.done(id);
    tree.commit();
    r.sh(`git merge -q --squash task/${id} && git commit -qm landed`);
    return tree;
  });
  trees[1].write('notes.txt', 'mine');
  r.sh('arm claim GONE && arm decision GONE --topic t --choice c');
  rmSync(r.file('GONE'));
  r.issue('OLD', { status: 'in-progress', claimed_by: 'bob', claimed_at: '2020-01-01T00:00:00Z' });
  mkdirSync(r.path('.armature/run/lock'));
  utimesSync(r.path('.armature/run/lock'), 1, 1);
  r.replace('.claude/settings.local.json', PROJECT, '/moved');
  const rules = (findings) => findings.map((finding) => finding.rule);
  assert.deepEqual(rules(r.json('doctor').findings), [
    'expired-claim',
    'orphan-lease',
    'orphan-decision',
    'landed',
    'landed',
    'stale-lock',
    'hooks',
  ]);
  r.ok('doctor');
  r.fails(1, /7 warnings/, 'doctor', '--strict');
  const { fixed, findings } = r.json('doctor', '--fix');
  assert.deepEqual(rules(fixed), ['orphan-lease', 'landed', 'landed', 'stale-lock', 'hooks', 'leftover-worktree']);
  assert.deepEqual(rules(findings), ['expired-claim', 'orphan-decision', 'leftover-worktree']);
  assert.deepEqual([trees[0].exists('.'), trees[1].read('notes.txt')], [false, 'mine']);
  r.write('.claude/settings.json', '{"permissions": {"allow": "Bash"}}');
  r.fails(1, /would reject these settings: `permissions.allow`/, 'doctor');
});

test('pr warns of uncommitted tracker changes, and --open pushes and calls gh without a shell', () => {
  const r = story();
  r.ok('amend', 'S', '--title', 'Pay $(touch pwned); now');
  assert.match(r.arm('pr', 'S').err, /not finished: T1\n.*uncommitted tracker changes/);
  const gh = join(r.env.HOME, 'bin/gh');
  r.write(gh, '#!/bin/sh\nprintf "%s\\n" "$@"\n');
  chmodSync(gh, 0o755);
  r.sh('git init -q --bare ../origin.git && git remote add origin ../origin.git');
  assert.match(r.ok('pr', 'S', '--open'), /^pr\ncreate\n--title\nfeat\(S\): Pay \$\(touch pwned\); now\n--body\n/);
  assert.equal(r.sh('git -C ../origin.git rev-parse work'), r.sh('git rev-parse HEAD'));
  assert.ok(!r.exists('pwned'));
});
