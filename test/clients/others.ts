import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { launch } from '../support/repo.ts';
import { BIN } from './claude.ts';
import { mockModel, textOf } from './mock.ts';

// A step is text, or `{ name, args }` for a tool call.

export async function geminiModel(r, script) {
  const requests = [];
  const server = await mockModel((path, body) => {
    const streams = path.includes(':streamGenerateContent');
    if (streams) requests.push(textOf(body.contents));
    const step = (streams ? script(requests.at(-1)) : '{}') ?? 'That is all.';
    const parts = [typeof step === 'string' ? { text: step } : { functionCall: step }];
    const reply = {
      candidates: [{ content: { role: 'model', parts }, finishReason: 'STOP' }],
      usageMetadata: { promptTokenCount: 9, totalTokenCount: 10 },
      totalTokens: 9,
    };
    return streams ? [reply] : reply;
  });
  const settings = {
    security: { auth: { selectedType: 'gemini-api-key' } },
    privacy: { usageStatisticsEnabled: false },
    general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
    tools: { useRipgrep: false },
  };
  r.write(join(r.env.HOME, '.gemini/settings.json'), JSON.stringify(settings));
  const env = { GOOGLE_GEMINI_BASE_URL: server.url, GEMINI_API_KEY: 'dummy', GEMINI_CLI_TRUST_WORKSPACE: 'true' };
  return { ...server, requests, env };
}

export async function codexModel(r, script) {
  const requests = [];
  const server = await mockModel((path, body) => {
    if (!path.endsWith('/responses')) return undefined;
    const id = `r${requests.push(textOf(body.input))}`;
    const step = script(requests.at(-1)) ?? 'That is all.';
    const call =
      typeof step.args === 'string'
        ? { type: 'custom_tool_call', input: step.args }
        : { type: 'function_call', arguments: JSON.stringify(step.args) };
    const item =
      typeof step === 'string'
        ? { type: 'message', role: 'assistant', id, content: [{ type: 'output_text', text: step }] }
        : { ...call, call_id: id, name: step.name };
    const usage = { input_tokens: 9, output_tokens: 1, total_tokens: 10 };
    return [
      { type: 'response.created', response: { id } },
      { type: 'response.output_item.done', item },
      { type: 'response.completed', response: { id, usage } },
    ];
  });
  const config = `model = "gpt-5.5"
model_provider = "mock"
check_for_update_on_startup = false
allow_login_shell = false
[analytics]
enabled = false
[features]
plugins = false
[model_providers.mock]
name = "mock"
base_url = "${server.url}/v1"
wire_api = "responses"
env_key = "MOCK_KEY"
[projects.${JSON.stringify(r.dir)}]
trust_level = "trusted"
`;
  r.write(join(r.env.HOME, '.codex/config.toml'), config);
  return { ...server, requests, env: { MOCK_KEY: 'dummy', CODEX_HOME: join(r.env.HOME, '.codex') } };
}

/** Does in the temporary home what a person does under /hooks. */
export async function approveCodexHooks(r) {
  const server = spawn(join(BIN, 'codex'), ['app-server'], {
    cwd: r.dir,
    env: r.env,
    stdio: ['pipe', 'pipe', 'ignore'],
    timeout: 60_000,
  });
  const send = (message) => server.stdin.write(`${JSON.stringify(message)}\n`);
  send({ id: 1, method: 'initialize', params: { clientInfo: { name: 'test', version: '1' } } });
  for await (const line of createInterface({ input: server.stdout })) {
    const { id, result } = JSON.parse(line);
    if (id === 1) {
      send({ method: 'initialized' });
      send({ id: 2, method: 'hooks/list', params: { cwds: [r.dir] } });
    } else if (id === 2) {
      const approvals = result.data[0].hooks.map(
        (hook) => `[hooks.state.${JSON.stringify(hook.key)}]\ntrusted_hash = "${hook.currentHash}"\n`,
      );
      const file = join(r.env.CODEX_HOME, 'config.toml');
      r.write(file, r.read(file) + approvals.join(''));
      server.stdin.end();
    }
  }
}

export async function runClient(r, name, args) {
  const run = await launch(join(BIN, name), args, { cwd: r.dir, env: r.env, timeout: 120_000 });
  assert.equal(run.code, 0, run.text);
}
