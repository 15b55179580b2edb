import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { mockModel, textOf } from './mock.ts';

export const BIN = join(import.meta.dirname, 'node_modules/.bin');

export const use = (name, input = {}) => ({ type: 'tool_use', name, input });
export const bash = (command) => use('Bash', { command });
export const write = (file_path, content) => use('Write', { file_path, content });
export const edit = (file_path, old_string, new_string) => use('Edit', { file_path, old_string, new_string });
export const subagent = (prompt) => use('Agent', { description: 'helper', prompt, run_in_background: false });

let serial = 0;

function* blockEvents(block, index) {
  const isText = typeof block === 'string';
  const opening = isText ? { type: 'text', text: '' } : { ...block, id: `toolu_${++serial}`, input: {} };
  const delta = isText
    ? { type: 'text_delta', text: block }
    : { type: 'input_json_delta', partial_json: JSON.stringify(block.input) };
  yield { type: 'content_block_start', index, content_block: opening };
  yield { type: 'content_block_delta', index, delta };
  yield { type: 'content_block_stop', index };
}

/** `script` maps a request to the next reply: text, a tool call, or a list of those. */
export async function claudeModel(script) {
  const requests = [];
  const server = await mockModel(async (path, body) => {
    if (path.split('?')[0] !== '/v1/messages') return undefined;
    const text = textOf(body.messages);
    if (body.tools?.length) requests.push(text);
    const blocks = [(body.tools?.length ? await script(text, body) : undefined) ?? 'That is all.'].flat();
    const usage = { input_tokens: 100, output_tokens: 10 };
    const message = {
      id: `msg_${++serial}`,
      type: 'message',
      role: 'assistant',
      model: body.model,
      content: [],
      usage,
    };
    const stop_reason = blocks.every((block) => typeof block === 'string') ? 'end_turn' : 'tool_use';
    if (!body.stream) return { ...message, stop_reason, content: [{ type: 'text', text: 'ok' }] };
    return [
      { type: 'message_start', message },
      ...blocks.flatMap((block, index) => [...blockEvents(block, index)]),
      { type: 'message_delta', delta: { stop_reason }, usage },
      { type: 'message_stop' },
    ];
  });
  return { ...server, requests };
}

/** Plays steps in order. A step may be a function of the request's text. */
export function inOrder(steps) {
  const left = [...steps];
  return (text) => (typeof left[0] === 'function' ? left.shift()(text) : left.shift());
}

/** The sandbox's environment, pointed at the mock with a dummy key. */
export function claudeEnv(r, url) {
  const temporary = join(r.env.HOME, 'tmp');
  mkdirSync(temporary, { recursive: true });
  return {
    ...r.env,
    TMPDIR: temporary,
    CLAUDE_CODE_TMPDIR: temporary,
    CLAUDE_CONFIG_DIR: join(r.env.HOME, '.claude'),
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    DISABLE_AUTOUPDATER: '1',
    DISABLE_TELEMETRY: '1',
    ENABLE_TOOL_SEARCH: 'false',
    ANTHROPIC_BASE_URL: url,
    ANTHROPIC_API_KEY: 'dummy',
  };
}

/**
 * Runs the project's own Claude Code in `r.dir`, sending each prompt when the last is answered. With
 * `person`, permission prompts go to that function, which returns whether to allow.
 */
export async function runClaude(
  r,
  steps,
  { prompts = ['go'], mode = 'acceptEdits', args = [], person = undefined, allowBash = true } = {},
) {
  const model = await claudeModel(Array.isArray(steps) ? inOrder(steps) : steps);
  const flags = [
    '-p',
    '--verbose',
    '--input-format',
    'stream-json',
    '--output-format',
    'stream-json',
    '--permission-mode',
    mode,
  ];
  if (person) flags.push('--permission-prompt-tool', 'stdio');
  if (allowBash) flags.push('--allowedTools', 'Bash');
  const options = { cwd: r.dir, env: claudeEnv(r, model.url), timeout: 120_000, stdio: ['pipe', 'pipe', 'inherit'] };
  const child = spawn(join(BIN, 'claude'), [...flags, ...args], options);
  const closed = once(child, 'close');
  const send = (message) => child.stdin.write(`${JSON.stringify(message)}\n`);
  const waiting = [...prompts];
  const next = () =>
    waiting.length ? send({ type: 'user', message: { role: 'user', content: waiting.shift() } }) : child.stdin.end();
  const asked = [];
  const results = [];
  try {
    next();
    for await (const line of createInterface({ input: child.stdout })) {
      const event = JSON.parse(line);
      if (event.type === 'result') {
        results.push(event);
        next();
      } else if (event.type === 'control_request') {
        const { request, request_id } = event;
        asked.push(request);
        const verdict = (await person(request))
          ? { behavior: 'allow', updatedInput: request.input }
          : { behavior: 'deny', message: 'No.' };
        send({ type: 'control_response', response: { subtype: 'success', request_id, response: verdict } });
      }
    }
    assert.equal((await closed)[0], 0);
  } finally {
    child.kill();
    model.close();
  }
  return { requests: model.requests, told: model.requests.at(-1), asked, session: results.at(-1).session_id };
}
