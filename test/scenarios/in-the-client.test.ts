import assert from 'node:assert/strict';
import { lstatSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { allCommands } from '../../lib/cli/catalog.ts';
import { ALLOWED, ALLOWED_ALONE, PROMPTED } from '../../lib/setup/command-permissions.ts';
import { runArm } from '../support/in-process.ts';
import { repo } from '../support/repo.ts';

const LOCAL = '.claude/settings.local.json';
const SHARED = '.claude/settings.json';
const settings = (r, file = LOCAL) => JSON.parse(r.read(file));

test('each command is classified once: add a new one to a list in command-permissions.ts', async () => {
  const classified = [...ALLOWED, ...ALLOWED_ALONE, ...Object.values(PROMPTED).flat()];
  const names = (await allCommands()).map(([name]) => name);
  assert.deepEqual(classified.sort(), names.sort());
  const covered = names.filter((name) => ALLOWED.some((allowed) => name.startsWith(`${allowed} `)));
  assert.deepEqual(covered, [], 'a rule for a command also covers its subcommands');
});

test("only --yes adds allow rules, and uninstall leaves the person's own, even one that we have too", () => {
  const own = '{ "permissions": { "allow": ["Bash(arm ready *)", "Bash(ls *)"] } }';
  const r = repo({ init: false, files: { [LOCAL]: own } });
  r.ok('init');
  assert.deepEqual(settings(r).permissions, JSON.parse(own).permissions);
  assert.match(r.ok('init', '--yes'), /allow the `arm` commands/);
  assert.match(r.ok('init', '--yes'), /set up already/);
  const { allow } = settings(r).permissions;
  assert.deepEqual(allow, [...new Set(allow)]);
  assert.ok(allow.includes('Bash(arm note *)') && allow.includes('Bash(arm doctor)'));
  r.ok('uninstall');
  assert.equal(r.read(LOCAL), own);

  r.ok('init', '--yes');
  r.write(LOCAL, JSON.stringify({ ...settings(r), permissions: { allow: [...allow, 'Bash(arm done *)'] } }));
  rmSync(r.path('.armature/run'), { recursive: true });
  r.ok('uninstall');
  assert.deepEqual(settings(r), { permissions: { allow: ['Bash(arm ready *)', 'Bash(ls *)', 'Bash(arm done *)'] } });
});

test('an allow list of another shape is refused before anything is written', () => {
  const r = repo({ init: false, files: { [LOCAL]: '{"permissions": {"allow": "Bash"}}' } });
  r.fails(1, /settings.local.json.*`permissions.allow` must be a list/, 'init', '--yes');
  assert.ok(!r.exists('.armature'));
});

test("under the rules the hook asks about ending another's claim, and without them it leaves that to the client", () => {
  const r = repo();
  const ask = (command) => r.agent().hook('PreToolUse', { tool_name: 'Bash', tool_input: { command } }).ask;
  const over = [
    'arm claim T1 --take --reason x',
    'arm release --worker=bob',
    'ls && arm block --worker bob --reason x',
  ];
  for (const command of over) assert.equal(ask(command), undefined);
  r.ok('init', '--yes');
  for (const command of over) assert.match(ask(command), /somebody else's claim/);
  for (const command of ['arm claim T1', 'arm claim --take --help', 'arm release --reason "no --take here"'])
    assert.equal(ask(command), undefined);
});

test("the status line has the session's issue and phase, from the folder that the client names", () => {
  const r = repo();
  const line = (session_id) => {
    const input = JSON.stringify({ session_id, workspace: { current_dir: r.dir } });
    return runArm(['status', '--line'], r.env.HOME, r.env, input).stdout;
  };
  for (const id of ['T1', 'T2']) r.issue(id);
  assert.equal(line('s1'), '');
  const agent = r.agent('s1');
  agent.bash('arm claim T1');
  agent.bash('arm plan init --layout task-plan --goal Ship --phase Schema --phase Backfill');
  assert.equal(line('s1'), 'T1 Build T1 | Phase 1: Schema (1/2)\n');
  assert.equal(line('s2'), '');

  r.ok('claim', 'T2');
  assert.equal(line('s2'), 'T2 Build T2\n');
  assert.match(line('s1'), /^T1, T2 \|/);
  assert.equal(runArm(['status', '--line'], r.dir, r.env, 'null').stdout, 'T2 Build T2 | Phase 1: Schema (1/2)\n');
  r.replace(r.file('T2'), 'status: in-progress', 'status: open');
  r.config('check: [');
  assert.equal(line('s2'), '');
  assert.equal(r.in(r.env.HOME).ok('status', '--line'), '');
});

test("the status line is never committed, and never replaces or hides the person's own", () => {
  const r = repo({ init: false });
  const own = '{"statusLine": {"type": "command", "command": "date; arm status --line"}}';
  const elsewhere = r.with({ CLAUDE_CONFIG_DIR: r.path('../config') });
  const homes = [LOCAL, SHARED, join(r.env.HOME, '.claude/settings.json'), '../config/settings.json'];
  for (const file of homes) {
    r.write(file, own);
    assert.match((file.includes('config') ? elsewhere : r).ok('init', '--status-line'), /Your own status line, in/);
    assert.doesNotMatch(r.read(LOCAL), /exec arm status/);
    r.ok('uninstall');
    assert.equal(r.read(file), own);
    rmSync(r.path(file));
  }
  r.ok('init', '--shared', '--status-line');
  assert.deepEqual([Object.keys(settings(r)), Object.keys(settings(r, SHARED))], [['statusLine'], ['hooks']]);
  r.sh(`git check-ignore ${LOCAL}`);
  r.ok('uninstall');
  assert.ok(!r.exists('.claude'));
  r.fails(2, /Only Claude Code/, 'init', '--client', 'codex', '--status-line');
});

test('the block in AGENTS.md is added once, and taken out to the byte', () => {
  const r = repo();
  const sample = '```\n<!-- armature:start -->\n```\n';
  for (const own of ['# Ours\n', '\uFEFF# Ours\r\n\r\nText\r\n\r\n', 'no ending', '', sample]) {
    r.write('AGENTS.md', own);
    r.ok('init', '--agents-md');
    const text = r.read('AGENTS.md');
    assert.ok(text.startsWith(own) && text.includes('`arm claim ID`'));
    assert.equal(/[^\r]\n/.test(text), !own.includes('\r'));
    assert.match(r.ok('init', '--agents-md'), /set up already/);
    r.ok('uninstall');
    assert.equal(r.read('AGENTS.md'), own);
  }
  rmSync(r.path('AGENTS.md'));
  r.ok('init', '--agents-md');
  r.ok('uninstall');
  assert.ok(!r.exists('AGENTS.md'));
});

test('the block is renewed where it stands, through a symlink, and a lost mark is refused', () => {
  const r = repo({ files: { 'CLAUDE.md': 'Above\n' } });
  symlinkSync('CLAUDE.md', r.path('AGENTS.md'));
  r.ok('init', '--agents-md');
  const whole = `${r.read('CLAUDE.md')}\nBelow\n`;
  r.write('CLAUDE.md', whole.replace('arm ready', 'arm old'));
  r.ok('init', '--agents-md');
  assert.equal(r.read('CLAUDE.md'), whole);
  r.write('CLAUDE.md', whole.replace('<!-- armature:end -->', ''));
  r.fails(1, /AGENTS.md:3.*not one pair/, 'init', '--agents-md');
  r.write('CLAUDE.md', whole);
  r.ok('uninstall');
  assert.equal(r.read('CLAUDE.md'), 'Above\n\nBelow\n');
  assert.ok(lstatSync(r.path('AGENTS.md')).isSymbolicLink());
});
