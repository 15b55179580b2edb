import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { ARM } from '../../scripts/scratch.ts';
import { runArm } from '../support/in-process.ts';
import { PROJECT, repo, until } from '../support/repo.ts';

test('a text given as - is read from standard input, and a typed \\n gets a hint', () => {
  const r = repo();
  const piped = (input, ...args) => runArm(args, r.dir, r.env, input);
  assert.equal(piped('Steps:\r\n- [ ] print `\\n`\r\n', 'create', 'Round', '--id', 'A', '--body', '-').status, 0);
  assert.match(r.text('A'), /^Steps:\n- \[ \] print `\\n`$/m);
  assert.equal(piped('It swallows timeouts\n', 'note', 'A', '-').stderr, '');
  assert.match(r.text('A'), /It swallows timeouts/);
  assert.match(piped('', 'note', 'A', '-').stderr, /Standard input is empty/);
  assert.match(piped('x', 'create', '-', '--body', '-').stderr, /Two texts/);
  assert.match(r.arm('create', 'Sum', '--body', 'a\\nb').err, /\\n in --body is kept as typed/);
  assert.doesNotMatch(r.ok('create', 'Print', '--run', "printf 'a\\n'"), /kept as typed/);
  assert.match(r.ok('goals', 'add', 'fast', '-', 'and', 'small'), /fast - and small/);
});

test('a cut list says so on standard error, and live work comes first except in JSON', () => {
  const r = repo();
  r.issue('A', { status: 'cancelled', reason: 'Not needed' });
  for (const id of ['B', 'C']) r.issue(id);
  for (const id of ['B', 'C']) r.ok('note', id, 'Seen');
  for (const args of [['list'], ['ready'], ['ready', '--waves'], ['search', 'Build'], ['log']]) {
    const { out, err } = r.arm(...args, '--limit', '1');
    assert.match(err, /\d more left out/, args.join(' '));
    assert.doesNotMatch(out, /left out/);
  }
  assert.deepEqual(r.arm('list').out.match(/^\w/gm), ['B', 'C', 'A']);
  assert.deepEqual(
    r.json('list', '--limit', '2').issues.map(({ id }) => id),
    ['A', 'B'],
  );
});

test('claim, release and merged take several IDs', () => {
  const r = repo();
  for (const id of ['A', 'B']) r.issue(id);
  const statuses = (...args) => r.json(...args).issues.map(({ status }) => status);
  assert.deepEqual(statuses('claim', 'A', 'B'), ['in-progress', 'in-progress']);
  assert.deepEqual(statuses('release', 'A', 'B'), ['open', 'open']);
  assert.deepEqual(
    r.json('merged', 'A', 'B').refused.map(({ id }) => id),
    ['A', 'B'],
  );
  assert.deepEqual(statuses('merged', 'A', 'B', '--force', '--reason', 'Landed by hand'), ['merged', 'merged']);
  assert.equal(r.json('reopen', 'A', '--force', '--reason', 'Reverted').id, 'A');
});

test("in another user's checkout the error is git's reason, with the command that mends it", () => {
  const r = repo();
  r.issue('A');
  const stranger = r.with({ GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' });
  const said = stranger.fails(1, /fix: .*git config --global --add safe\.directory/, 'claim', 'A');
  assert.doesNotMatch(said, /usage:/);
});

test("init writes this machine's paths into no tracked file, and the hooks there still answer", () => {
  const local = '.claude/settings.local.json';
  const files = { [local]: '{}\n', '.gemini/settings.json': '{}\n', '.codex/hooks.json': '{}\n' };
  const r = repo({ init: false, files: { ...files, '.opencode/plugins/armature.ts': '' } });
  r.fails(1, /git rm --cached/, 'init', '--status-line');
  r.ok('init', '--client', 'claude,gemini,codex,opencode');
  assert.equal(r.sh('git diff --name-only').split('\n').length, 4);
  assert.ok(!r.sh('git diff').includes(PROJECT));
  r.issue('A');
  const { command } = JSON.parse(r.read(local)).hooks.SessionStart[0].hooks[0];
  const input = JSON.stringify({ hook_event_name: 'SessionStart', session_id: 's1', cwd: r.dir, source: 'startup' });
  assert.match(spawnSync('sh', ['-c', command], { cwd: r.dir, env: r.env, input, encoding: 'utf8' }).stdout, /arm /);
  assert.doesNotMatch(r.ok('doctor'), /another install/);
});

const noScript = !/util-linux/.test(`${spawnSync('script', ['--version']).stdout}`);

test('Ctrl-D at a question cancels', { skip: noScript && "needs util-linux's script for a terminal" }, async () => {
  const r = repo({ init: false });
  const endInput = async (args, question) => {
    const command = `stty cols 100 rows 30; node '${ARM}' ${args}`;
    const child = spawn('script', ['-qfec', command, '/dev/null'], { cwd: r.dir, env: { ...r.env, TERM: 'xterm' } });
    let screen = '';
    child.stdout.on('data', (text) => (screen += text));
    const code = new Promise((done) => child.on('close', done));
    await until(() => screen.includes(question), 'the question');
    child.stdin.write('\x04');
    assert.equal(await code, 1);
    assert.match(screen, /Cancelled|the person stopped it/);
    return screen;
  };
  const screen = await endInput('init', 'Which command');
  assert.ok(screen.lastIndexOf('\x1b[?25h') > screen.lastIndexOf('\x1b[?25l'), 'the cursor is shown again');
  assert.ok(!r.exists('.armature'));
  r.ok('init');
  r.issue('A');
  await endInput('accept-citation A', 'Why is no source needed?');
  r.commit();
  await endInput('orchestrate --supervised --command true', 'skip or stop?');
});
