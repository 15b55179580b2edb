// What only the second release stores or registers, taken over by today's build.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { setFields } from '../../lib/files/frontmatter-edit.ts';
import { shell } from '../../scripts/scratch.ts';
import { SECOND } from './builds.ts';
import { assertFinished, assertRuns, backlog, finish, sessionOf } from './user.ts';

const ids = ({ issues }) => issues.map(({ id }) => id);

function addSettings(user, settings) {
  const file = '.armature/config.md';
  user.write(file, setFields(user.read(file), settings));
}

test('quick issues, labels and caveats mean what they did', () => {
  const user = backlog(SECOND, []);
  addSettings(user, { quick_issues: true, refuse: ['tests-weakened'] });
  const tests = "test('adds', () => { assert.equal(add(1, 1), 2); });\n";
  user.write('test/add.test.js', tests);
  user.sh('arm create Skip --id S && arm amend S --allow tests-weakened');
  user.sh('arm create Cart --id Q --label ui --label api --assignee ana && arm create Later --id L --defer 2099-01-01');
  user.sh('git add -A && git commit -qm quick && arm claim S');
  user.write('test/add.test.js', tests.replace('test(', 'test.skip('));
  user.sh(`${finish('S')} && git add -A && git commit -qm skip`);
  const stored = () =>
    user.json('export').issues.map(({ id, labels, assignee, defer, allow, caveats, fingerprints, extra }) => {
      return { id, labels, assignee, defer, allow, caveats, fingerprints, extra };
    });
  const before = stored();
  assert.ok(before.find(({ id }) => id === 'S').caveats.some(({ kind }) => kind === 'tests-weakened'));
  user.upgrade();

  assert.deepEqual(stored(), before);
  assert.deepEqual(ids(user.json('ready')), ['Q']);
  assert.deepEqual(ids(user.json('list --label api --assignee ana')), ['Q']);
  user.sh('arm merged S --into work && arm claim Q');
  user.write('src/Q.js', '42\n');
  user.sh(finish('Q'));
  assertFinished(user, ['Q']);
  assert.deepEqual(stored().at(-1), before.at(-1));
  assert.deepEqual(user.json('show Q').labels, ['ui', 'api']);
});

test('a test that was skipped under a released claim still counts against the next', () => {
  const user = backlog(SECOND, ['A']);
  const tests = "test('adds', () => { assert.equal(add(1, 1), 2); });\n";
  user.write('test/add.test.js', tests);
  user.sh('arm amend A --add-scope test && git add -A && git commit -qm tests && arm claim A');
  user.write('test/add.test.js', tests.replace('test(', 'test.skip('));
  user.sh('arm release A && git add -A && git commit -qm skip');
  user.upgrade();

  user.sh('arm claim A');
  user.write('src/A.js', '42\n');
  user.sh(finish('A'));
  assert.ok(user.json('show A').caveats.some(({ kind }) => kind === 'tests-weakened'));
});

test("a claim that hooks watched is charged with its shell's edit, and not with the person's", () => {
  const user = backlog(SECOND, ['A']);
  const session = sessionOf(user);
  session.hook('SessionStart', { source: 'startup' });
  session.hook('UserPromptSubmit', { prompt: 'Build A' });
  assertRuns(session, 'arm claim A');
  session.write('src/A.js', '42\n');
  user.write('README.md', '# Shop, edited by the person between two calls\n');
  user.write('../generate.sh', 'echo 1 > stray.txt\n');
  assertRuns(session, 'sh ../generate.sh');
  user.upgrade();

  const refused = session.bash(`${finish('A')} --json`);
  assert.equal(refused.code, 1);
  assert.match(refused.output, /"gate-scope"/);
  assert.match(refused.output, /stray\.txt/);
  assertRuns(session, 'rm stray.txt');
  assertRuns(session, finish('A'));
  assertFinished(user, ['A']);
  assert.deepEqual(
    user.json('show A').delivered.map((line) => line.split(' ')[1]),
    ['src/A.js'],
  );
  assert.match(user.read('README.md'), /edited by the person/);
});

test('a plan under `plan_check` keeps the result of its check, and still needs one after a change', () => {
  const user = backlog(SECOND, []);
  addSettings(user, { check: 'echo run >> $OUT/check.runs && test -f schema.sql', plan_check: true });
  user.sh('git add -A && git commit -qm settings');
  const session = sessionOf(user);
  assertRuns(session, 'arm plan init --goal "Read the new table" --phase Schema --phase Backfill');
  user.sh('arm plan approve');
  session.write('schema.sql', 'create table invoices;\n');
  // The text that an agent would write to complete the first phase.
  const overview = user.read('.plan/overview.md');
  user.sh('cp -R . ../copy && cd ../copy && arm plan advance');
  const advanced = user.read('../copy/.plan/overview.md');
  assert.notEqual(advanced, overview);
  assert.match(session.write('.plan/overview.md', advanced), /"deny".*plan-check/);
  assertRuns(session, 'arm plan verify');
  const runs = user.read('../check.runs');
  user.upgrade();

  assert.doesNotMatch(session.write('.plan/overview.md', advanced), /"deny"/);
  assert.equal(user.read('../check.runs'), runs);
  assertRuns(session, 'mv schema.sql ..');
  const refused = session.bash('arm plan close --json');
  assert.equal(refused.code, 1);
  assert.match(refused.output, /"plan-check"/);
  assertRuns(session, 'mv ../schema.sql . && arm plan close');
});

const OTHER_CLIENTS = [
  {
    client: 'gemini',
    settings: '.gemini/settings.json',
    events: { prompt: 'BeforeAgent', before: 'BeforeTool', after: 'AfterTool', stop: 'AfterAgent' },
    env: (dir) => ({ GEMINI_CLI: '1', GEMINI_SESSION_ID: 's1', GEMINI_PROJECT_DIR: dir }),
    shellTool: 'run_shell_command',
    creating: (path) => ({ tool_name: 'write_file', tool_input: { file_path: path, content: '42\n' } }),
  },
  {
    client: 'codex',
    settings: '.codex/hooks.json',
    events: { prompt: 'UserPromptSubmit', before: 'PreToolUse', after: 'PostToolUse', stop: 'Stop' },
    env: () => ({ CODEX_THREAD_ID: 's1' }),
    shellTool: 'Bash',
    creating: (path) => ({
      tool_name: 'apply_patch',
      tool_input: { command: `*** Begin Patch\n*** Add File: ${path}\n+42\n*** End Patch\n` },
    }),
  },
];

for (const { client, settings, events, env: clientEnv, shellTool, creating } of OTHER_CLIENTS) {
  test(`the hook commands registered for ${client} go on guarding a claim`, () => {
    const user = backlog(SECOND, ['A'], `arm init --client ${client}`);
    const { hooks } = JSON.parse(user.read(settings));
    assert.deepEqual(Object.keys(hooks).sort(), ['SessionStart', ...Object.values(events)].sort());
    const env = { ...user.env, ...clientEnv(user.dir) };
    const hook = (event, fields = {}) => {
      const payload = JSON.stringify({ session_id: 's1', cwd: user.dir, hook_event_name: event, ...fields });
      const run = shell(hooks[event][0].hooks[0].command, user.dir, env, payload);
      assert.deepEqual([run.status, run.stderr], [0, ''], `the ${event} hook failed`);
      return run.stdout.trim();
    };
    const runs = (command) => {
      const call = { tool_name: shellTool, tool_input: { command } };
      assert.doesNotMatch(hook(events.before, call), /"deny"/);
      const { status, stdout, stderr } = shell(command, user.dir, env);
      assert.equal(status, 0, stdout + stderr);
      hook(events.after, call);
    };
    runs('arm claim A');
    user.upgrade();

    assert.match(hook('SessionStart', { source: 'resume' }), /"additionalContext".*Build A/);
    hook(events.prompt, { prompt: 'Go on' });
    assert.match(hook(events.before, creating(join(user.dir, 'src/other.js'))), /"deny"/);
    const inScope = creating(join(user.dir, 'src/A.js'));
    assert.equal(hook(events.before, inScope), '');
    user.write('src/A.js', '42\n');
    hook(events.after, inScope);
    assert.match(hook(events.stop), /"block"/);
    runs(finish('A'));
    assert.doesNotMatch(hook(events.stop), /"block"/);
    assertFinished(user, ['A']);
  });
}
