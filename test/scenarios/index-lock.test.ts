import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { changedPaths } from '../../lib/git/changes.ts';
import { diffStat } from '../../lib/git/history.ts';

test('a file that was only touched is no change, and finding that out leaves the index alone', (t) => {
  const dir = mkdtempSync(join(tmpdir(), 'arm-index-'));
  t.after(() => rmSync(dir, { recursive: true }));
  const repo = { dir, env: { PATH: process.env.PATH, HOME: dir } };
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b.c', ...args], { cwd: dir, env: repo.env });
  const write = (name: string, text: string) => writeFileSync(join(dir, name), text);
  const same = { text: 'a\n', binary: 'a\0', crlf: 'a\r\n', empty: '', 'put back': 'a\n' };
  const edited = { 'edited\ttext': 'a\n', 'edited binary': 'a\0', mode: 'a\0', gone: 'a\n' };
  git('init', '-q');
  for (const [name, text] of Object.entries({ ...same, ...edited })) write(name, text);
  git('add', '-A');
  git('commit', '-qm', 'start');
  git('config', 'core.autocrlf', 'input');
  write('put back', 'b\n');
  git('add', 'put back');
  for (const [name, text] of Object.entries(same)) {
    write(name, text);
    utimesSync(join(dir, name), 1000, 1000);
  }
  const index = () => statSync(join(dir, '.git/index'), { bigint: true }).mtimeNs;
  const before = index();
  assert.deepEqual([changedPaths(repo, 'HEAD'), diffStat(repo)], [[], '']);

  write('edited\ttext', 'b\n');
  write('edited binary', 'b\0');
  chmodSync(join(dir, 'mode'), 0o755);
  rmSync(join(dir, 'gone'));
  assert.deepEqual(changedPaths(repo, 'HEAD'), Object.keys(edited).sort());
  assert.match(diffStat(repo), /4 files changed/);
  assert.equal(index(), before);
});
