import assert from 'node:assert/strict';
import { lstatSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { readReply, registeredHook, shell } from '../scripts/scratch.ts';
import { repo } from './support/repo.ts';

const LOCAL = '.claude/settings.local.json';
const THEIRS =
  '{\n\t"permissions": {"allow": ["Bash(ls)"]},\n\t"hooks": {"Stop": [{"hooks": [{"type": "command", "command": "say done"}]}]}\n}\n';

test("init twice keeps a symlink and other people's hooks, and uninstall puts all back", () => {
  const r = repo({ init: false, files: { 'CLAUDE.md': 'Mine\n', '.gitignore': 'x\n' } });
  r.write('../dotfiles.json', THEIRS);
  mkdirSync(r.path('.claude'));
  symlinkSync('../../dotfiles.json', r.path(LOCAL));
  const exclude = r.read('.git/info/exclude');
  r.ok('init');
  const once = r.read(LOCAL);
  assert.match(r.ok('init'), /already/);
  assert.equal(r.read(LOCAL), once);
  assert.ok(lstatSync(r.path(LOCAL)).isSymbolicLink());
  assert.deepEqual(
    JSON.parse(once).hooks.Stop.map((group) => group.hooks[0].command.split(' ')[0]),
    ['say', 'test'],
  );
  assert.equal(r.sh('git status --porcelain'), '?? .armature/');
  r.issue('T1');
  r.ok('uninstall');
  assert.deepEqual([r.read(LOCAL), r.read('.git/info/exclude')], [THEIRS, exclude]);
  assert.ok(r.exists(r.file('T1')));
  r.ok('init');
  rmSync(r.path('.armature/run'), { recursive: true });
  r.ok('uninstall');
  assert.deepEqual(JSON.parse(r.read(LOCAL)), JSON.parse(THEIRS));
});

test('uninstall leaves no settings file that init made', () => {
  const r = repo();
  r.ok('uninstall');
  assert.ok(!r.exists('.claude'));
});

test('a dry run and invalid settings change nothing', () => {
  const r = repo({ init: false });
  assert.match(r.ok('init', '--dry-run'), /would create the store/);
  assert.equal(r.sh('git status --porcelain --ignored'), '');
  r.write(LOCAL, '{\n"a": 1,\n}');
  r.fails(1, /settings.local.json:2: .*invalid JSON/, 'init');
  assert.equal(r.read(LOCAL), '{\n"a": 1,\n}');
  assert.ok(!r.exists('.armature'));
});

test('shared hooks have no absolute path, and give way to local ones', () => {
  const r = repo({ init: false });
  r.ok('init', '--shared');
  assert.doesNotMatch(r.read('.claude/settings.json'), /[ "']\//);
  const input = JSON.stringify({ session_id: 's', cwd: r.dir, hook_event_name: 'SessionStart' });
  const start = () =>
    readReply(shell(registeredHook(r.dir, 'SessionStart', '.claude/settings.json'), r.dir, r.env, input).stdout);
  assert.match(start().context, /You hold no issue/);
  r.ok('init');
  assert.equal(start().raw, '');
});
