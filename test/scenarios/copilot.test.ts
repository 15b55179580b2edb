import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readReply, registeredHook, shell } from '../../scripts/scratch.ts';
import { repo } from '../support/repo.ts';

const IN_COPILOT = { COPILOT_CLI: '1' };

/** Sends the registered hooks what Copilot CLI would. */
function session(r, origin = {}, env = IN_COPILOT) {
  const hook = (event, fields = {}) => {
    const common = { hook_event_name: event, session_id: 'c1', timestamp: '2026-01-01T00:00:00Z', cwd: r.dir };
    const input = JSON.stringify({ ...common, ...origin, ...fields });
    const { status, stdout } = shell(registeredHook(r.dir, event), r.dir, { ...r.env, ...env }, input);
    assert.equal(status, 0);
    return readReply(stdout.trim());
  };
  const call = (tool_name, tool_input, act) => {
    const before = hook('PreToolUse', { tool_name, tool_input });
    if (before.deny || before.ask) return before;
    act();
    return hook('PostToolUse', { tool_name, tool_input });
  };
  return {
    hook,
    write: (path, file_text) => call('Write', { path, file_text }, () => r.write(path, file_text)),
    edit: (path, old_str, new_str) => call('Edit', { path, old_str, new_str }, () => r.replace(path, old_str, new_str)),
    bash: (command, id = 'c1') =>
      call('Bash', { command }, () => r.with({ ...env, COPILOT_AGENT_SESSION_ID: id }).sh(command)),
  };
}

function project() {
  const r = repo();
  r.issue('T1');
  r.commit();
  return r;
}

test('a send-back that Copilot CLI echoes as a prompt is not the person steering', () => {
  const agent = session(project());
  agent.bash('arm claim T1');
  agent.write('src/T1.js', '1');
  const blocks = [1, 2, 3, 4].map(() => {
    const { block } = agent.hook('Stop');
    if (block) agent.hook('UserPromptSubmit', { prompt: block });
    return Boolean(block);
  });
  assert.deepEqual(blocks, [true, true, true, false]);
});

test("a subagent's claim is its own, though its shell has an ID that no hook has seen", () => {
  const r = project();
  const sub = session(r, { session_id: 'a1', agent_id: 'a1', agent_type: 'task', parent_agent_id: 'c1' });
  sub.bash('arm claim T1', 'a-third-id');
  assert.equal(r.show('T1').claimed_by, 'c1');
  assert.equal(sub.write('src/T1.js', '1').deny, undefined);
  assert.match(sub.edit('.armature/issues/T1.md', 'status: in-progress', 'status: merged').deny, /merged/);
  assert.equal(sub.hook('Stop').raw, '');
  assert.match(sub.hook('SubagentStop', { session_id: 'c1' }).block, /you hold T1/);
});

test('status has the lines that Copilot CLI cannot show, and a weakened test while it stands', () => {
  const suite = "test('adds', () => {\n  assert.equal(1 + 1, 2);\n});\n";
  const r = repo({ files: { 'test/a.test.js': suite } });
  r.config('watch: sessions');
  r.commit();
  const agent = session(r);
  agent.hook('UserPromptSubmit', { prompt: 'go' });
  agent.edit('test/a.test.js', 'test(', 'test.skip(');
  assert.match(agent.hook('Stop').block, /tests-weakened/);
  assert.equal(agent.hook('Stop').raw, '');
  assert.match(r.ok('status'), /Needs you.*a\.test\.js/s);
  r.write('test/a.test.js', suite);
  assert.doesNotMatch(r.ok('status'), /Needs you/);
  r.config('watch: sessions');
  agent.bash("printf -- '---\\nformat: 1\\n---\\n' > .armature/config.md");
  assert.match(r.ok('status'), /Needs you.*changed \.armature\/config\.md/s);
});

test('a payload of Cursor or VS Code is never denied, and Claude Code inside Copilot CLI is still guarded', () => {
  const r = project();
  const secret = { tool_name: 'Write', tool_input: { file_path: r.path('.env'), content: '' } };
  assert.equal(session(r, {}, {}).hook('PreToolUse', secret).raw, '');
  assert.equal(session(r, { timestamp: undefined, cursor_version: '2' }, {}).hook('PreToolUse', secret).raw, '');
  assert.match(session(r, { timestamp: undefined }).hook('PreToolUse', secret).deny, /\.env/);
});

test('init and doctor say that a headless run needs a trusted folder', () => {
  const r = repo();
  assert.match(r.ok('init', '--client', 'copilot'), /set up already.*--trust-folder/s);
  assert.match(r.ok('doctor'), /--trust-folder/);
});

test('a client that cannot ask refuses, and prints the command for the person', () => {
  const r = project();
  r.ok('init', '--client', 'codex');
  const refusal = (tool_name, command) => {
    const input = { hook_event_name: 'PreToolUse', session_id: 's', cwd: r.dir, tool_name, tool_input: { command } };
    const hook = registeredHook(r.dir, 'PreToolUse', '.codex/hooks.json');
    return readReply(shell(hook, r.dir, r.env, JSON.stringify(input)).stdout).deny;
  };
  assert.match(refusal('Bash', 'arm done T1 --force'), /can run:\n {2}arm done T1 --force\n/);
  const patch = '*** Begin Patch\n*** Delete File: .armature/config.md\n*** End Patch\n';
  assert.match(refusal('apply_patch', patch), /can run:\n {2}\$EDITOR \.armature\/config\.md\n/);
});
