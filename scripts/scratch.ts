// A scratch repository with a stand-in for the agent client, for the demo, the benchmark and the tests.
import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { applyClaudeEdit } from '../lib/clients/claude-edit.ts';
import { shellWord } from '../lib/files/format.ts';
import type { Env } from '../lib/files/run-command.ts';
import { sleep } from '../lib/files/write.ts';
import { TICK_MS } from '../lib/issues/evidence/change-times.ts';

export const ARM: string = join(import.meta.dirname, '../dist/arm.cjs');

export interface Sandbox {
  folder: string;
  env: Env;
}

/** A home of its own, `arm` on the PATH, and nothing inherited from an agent, a key or git. */
export function sandbox(parent: string = tmpdir()): Sandbox {
  const folder = realpathSync(mkdtempSync(join(parent, 'armature-')));
  const home = join(folder, 'home');
  mkdirSync(join(home, 'bin'), { recursive: true });
  writeFileSync(join(home, 'bin/arm'), `#!/bin/sh\nexec node ${shellWord(ARM)} "$@"\n`, { mode: 0o755 });
  writeFileSync(
    join(home, '.gitconfig'),
    '[user]\nname = ada\nemail = ada@example.com\n[init]\ndefaultBranch = main\n[maintenance]\nauto = false\n',
  );
  const PATH = [join(home, 'bin'), dirname(process.execPath), process.env.PATH].join(delimiter);
  return { folder, env: { PATH, HOME: home, GIT_CONFIG_NOSYSTEM: '1', LANG: 'C.UTF-8' } };
}

export function writeFile(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

export type Shell = (...args: Parameters<typeof shell>) => { status: number | null; stdout: string; stderr: string };

export function shell(command: string, cwd: string, env: Env, input?: string): SpawnSyncReturns<string> {
  return spawnSync(command, { cwd, env, input, shell: true, encoding: 'utf8', maxBuffer: 1 << 30 });
}

/** The command that `arm init` registered for an event. */
export function registeredHook(root: string, event: string, file = '.claude/settings.local.json'): string {
  return JSON.parse(readFileSync(join(root, file), 'utf8')).hooks[event].at(-1).hooks[0].command;
}

/** A hook's answer. All empty when it was silent. */
export interface Reply {
  deny?: string;
  ask?: string;
  block?: string;
  context?: string;
  notice?: string;
  raw: string;
}

export function readReply(raw: string): Reply {
  if (!raw.startsWith('{')) return { raw };
  const { hookSpecificOutput: specific = {}, reason, systemMessage } = JSON.parse(raw);
  const decision = specific.permissionDecision
    ? { [specific.permissionDecision]: specific.permissionDecisionReason }
    : {};
  return { raw, ...decision, block: reason, context: specific.additionalContext, notice: systemMessage };
}

export interface Session {
  hook(event: string, fields?: object): Reply;
  write(file: string, content: string): Reply;
  edit(file: string, from: string, to: string): Reply;
  bash(command: string): Reply & { output: string; code: number | null };
  stop(fields?: object): Reply;
}

export interface SessionOptions {
  root: string;
  env: Env;
  session: string;
  agent?: string;
  cwd?: string;
  /** Runs a hook or a command of the agent. */
  run?: Shell;
}

/** Sends the registered hooks what Claude Code would, and does what they do not refuse. */
export function agentSession({
  root,
  env: inherited,
  session,
  agent,
  cwd = root,
  run = shell,
}: SessionOptions): Session {
  const env = { CLAUDE_PID: String(process.pid), ...inherited, CLAUDE_CODE_SESSION_ID: session };
  // A file's time is only good to a tick, so a write just before or after a call would count as made in it.
  const letClockTick = (): void => sleep(TICK_MS + 2);
  const hook = (event: string, fields: object = {}): Reply => {
    if (event === 'PreToolUse' && 'tool_name' in fields && fields.tool_name === 'Bash') letClockTick();
    const origin = { session_id: session, cwd, ...(agent && { agent_id: agent, agent_type: 'general-purpose' }) };
    const { status, stdout, stderr } = run(
      registeredHook(root, event),
      cwd,
      env,
      JSON.stringify({ ...origin, hook_event_name: event, ...fields }),
    );
    if (status !== 0 || stderr) throw new Error(`The ${event} hook failed: ${stderr}`);
    if (event.startsWith('PostToolUse')) letClockTick();
    return readReply(stdout.trim());
  };
  const change = (
    tool_name: string,
    file: string,
    input: object,
    apply: (text?: string) => string | undefined,
  ): Reply => {
    const path = resolve(cwd, file);
    const call = { tool_name, tool_input: { file_path: path, ...input } };
    const originalFile = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
    const text = apply(originalFile);
    if (text === undefined) throw new Error(`The edit does not fit ${file}`);
    const before = hook('PreToolUse', call);
    if (before.deny || before.ask) return before;
    writeFile(path, text);
    const after = hook('PostToolUse', {
      ...call,
      tool_response: { originalFile: originalFile?.replaceAll('\r\n', '\n') ?? null },
    });
    return after.raw ? after : before;
  };
  return {
    hook,
    write: (file, content) => change('Write', file, { content }, () => content),
    edit: (file, from, to) =>
      change('Edit', file, { old_string: from, new_string: to }, (text) => applyClaudeEdit(text, from, to, false)),
    bash(command) {
      const call = { tool_name: 'Bash', tool_input: { command } };
      const before = hook('PreToolUse', call);
      if (before.deny || before.ask) return { ...before, output: '', code: null };
      const { stdout, stderr, status } = run(command, cwd, env);
      const after = status
        ? hook('PostToolUseFailure', { ...call, error: `Exit code ${status}\n${stdout}${stderr}` })
        : hook('PostToolUse', { ...call, tool_response: { stdout, stderr } });
      return { ...after, output: stdout + stderr, code: status };
    },
    stop: (fields) =>
      hook(agent ? 'SubagentStop' : 'Stop', { last_assistant_message: 'Done.', background_tasks: [], ...fields }),
  };
}
