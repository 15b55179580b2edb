// A user's repository beside an install of one build. Everything here starts real processes.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { shell, writeFile } from '../../scripts/scratch.ts';
import { launch } from '../support/repo.ts';
import { manifestOf, succeed, TODAY, temporary } from './builds.ts';

/** Puts what a build's package ships in place of whatever `folder` holds. */
function install(build, folder) {
  rmSync(folder, { recursive: true, force: true });
  const shipped = manifestOf(build).files.filter((entry) => !entry.startsWith('!'));
  const filter = (path) => path !== join(build, 'dist/compiled');
  for (const entry of ['package.json', ...shipped]) {
    cpSync(join(build, entry), join(folder, entry), { recursive: true, filter });
  }
}

export function userOf(build) {
  const box = temporary();
  const dir = join(box.folder, 'repo');
  const installed = join(box.folder, 'node_modules/armature-md');
  const env = { ...box.env, OUT: box.folder, EDITOR: 'true' };
  const user = {
    dir,
    env,
    installed,
    exists: (file) => existsSync(resolve(dir, file)),
    read: (file) => readFileSync(resolve(dir, file), 'utf8'),
    write: (file, text) => writeFile(resolve(dir, file), text),
    sh: (command) => succeed(command, dir, env),
    start: (command) => launch('sh', ['-c', command], { cwd: dir, env }),
    json: (line) => JSON.parse(shell(`arm ${line} --json`, dir, env).stdout),
    upgrade: () => install(TODAY, installed),
  };
  install(build, installed);
  writeFileSync(join(env.HOME, 'bin/arm'), `#!/bin/sh\nexec node "${installed}/dist/arm.cjs" "$@"\n`, { mode: 0o755 });
  user.write('README.md', '# Shop\n');
  user.sh('git init -q && git add -A && git commit -qm start && git checkout -qb work');
  return user;
}

/** A task whose command passes once `src/ID.js` holds 42. Each run of the command adds a line to `../ID.runs`. */
export function addTask(user, id) {
  const run = `echo run >> $OUT/${id}.runs && grep -q 42 src/${id}.js`;
  const fields = `id: ${id}\ntitle: Build ${id}\nstatus: open\nscope: [src/${id}.js]\ndod: ${id} holds the answer`;
  user.write(`.armature/issues/${id}.md`, `---\n${fields}\nacceptance:\n  - run: ${run}\n---\n`);
}

/** A session of Claude Code, which goes on using the hook commands that were registered when it began. */
export function sessionOf(user, { id = 's1', agent = undefined, settings = '.claude/settings.local.json' } = {}) {
  const { hooks } = JSON.parse(user.read(settings));
  const env = { ...user.env, CLAUDE_PID: `${process.pid}`, CLAUDE_CODE_SESSION_ID: id, CLAUDE_PROJECT_DIR: user.dir };
  const origin = { session_id: id, cwd: user.dir, ...(agent && { agent_id: agent, agent_type: 'general-purpose' }) };

  /** The hook's answer as it was printed; empty when it is silent. */
  const hook = (event, fields = {}) => {
    const payload = JSON.stringify({ ...origin, hook_event_name: event, ...fields });
    const run = shell(hooks[event][0].hooks[0].command, user.dir, env, payload);
    assert.deepEqual([run.status, run.stderr], [0, ''], `the ${event} hook failed:\n${run.stderr}`);
    return run.stdout.trim();
  };
  return {
    hook,
    stop: () => hook(agent ? 'SubagentStop' : 'Stop', { last_assistant_message: 'Done.', background_tasks: [] }),
    write(file, content) {
      const call = {
        tool_name: 'Write',
        tool_input: { file_path: resolve(user.dir, file), content },
        tool_use_id: randomUUID(),
      };
      const before = hook('PreToolUse', call);
      if (before.includes('"deny"')) return before;
      const originalFile = user.exists(file) ? user.read(file) : null;
      user.write(file, content);
      return before + hook('PostToolUse', { ...call, tool_response: { originalFile } });
    },
    bash(command) {
      const call = { tool_name: 'Bash', tool_input: { command }, tool_use_id: randomUUID() };
      assert.doesNotMatch(hook('PreToolUse', call), /"deny"|"ask"/);
      const { status, stdout, stderr } = shell(command, user.dir, env);
      const reply = status
        ? hook('PostToolUseFailure', { ...call, error: `Exit code ${status}\n${stdout}${stderr}` })
        : hook('PostToolUse', { ...call, tool_response: { stdout, stderr } });
      return { code: status, output: stdout + stderr, reply };
    },
  };
}

export const finish = (id) => `arm transition ${id} --to done --outcome "${id} holds the answer now"`;

export function backlog(release, ids, init = 'arm init') {
  const user = userOf(release.build);
  user.sh(init);
  for (const id of ids) addTask(user, id);
  user.sh('git add -A && git commit -qm backlog');
  return user;
}

export function assertRuns(session, command) {
  const { code, output } = session.bash(command);
  assert.equal(code, 0, `${command}\n${output}`);
}

export function assertFinished(user, ids, status = 'done') {
  for (const id of ids) assert.equal(user.json(`show ${id}`).status, status);
  assert.equal(user.json('workers').total, 0);
  user.sh('arm validate');
}
