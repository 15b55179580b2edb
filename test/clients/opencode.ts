import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { mockModel, textOf } from './mock.ts';

/**
 * A step is text, `{ name, args }` for a tool call, or `{ text, name, args, tokens }` with a made-up size of the
 * context. A `model` such as `gpt-5` gets `apply_patch` in place of `write` and `edit`.
 */
export async function opencodeModel(r, script, model = 'mock') {
  const requests = [];
  // For the title and the summary, which are offered no tools.
  const asides = [];
  const server = await mockModel((path, body) => {
    if (path !== '/v1/chat/completions') return undefined;
    const id = `r${(body.tools?.length ? requests : asides).push(textOf(body.messages))}`;
    const step = (body.tools?.length ? script(requests.at(-1)) : undefined) ?? 'That is all.';
    const { text, name, args, tokens = 9 } = typeof step === 'string' ? { text: step } : step;
    const call = { index: 0, id, type: 'function', function: { name, arguments: JSON.stringify(args) } };
    const delta = { role: 'assistant', content: text, ...(name && { tool_calls: [call] }) };
    const usage = { prompt_tokens: tokens, completion_tokens: 1, total_tokens: tokens + 1 };
    return [
      { id, choices: [{ index: 0, delta }] },
      { id, choices: [{ index: 0, delta: {}, finish_reason: name ? 'tool_calls' : 'stop' }], usage },
    ];
  });
  const mock = {
    npm: '@ai-sdk/openai-compatible',
    options: { baseURL: `${server.url}/v1`, apiKey: 'dummy' },
    models: { [model]: { tool_call: true, limit: { context: 200_000, output: 8000 } } },
  };
  const config = {
    autoupdate: false,
    share: 'disabled',
    lsp: false,
    formatter: false,
    enabled_providers: ['mock'],
    provider: { mock },
    model: `mock/${model}`,
    small_model: `mock/${model}`,
  };
  r.write(join(r.env.HOME, '.config/opencode/opencode.json'), JSON.stringify(config));
  // With no ripgrep on the PATH the client would download one.
  const ripgrep = join(r.env.HOME, '.cache/opencode/bin/rg');
  r.write(ripgrep, '#!/bin/sh\nexit 1\n');
  chmodSync(ripgrep, 0o755);
  const env = {
    XDG_CONFIG_HOME: join(r.env.HOME, '.config'),
    OPENCODE_DISABLE_AUTOUPDATE: '1',
    OPENCODE_DISABLE_MODELS_FETCH: '1',
    OPENCODE_DISABLE_LSP_DOWNLOAD: '1',
    OPENCODE_DISABLE_DEFAULT_PLUGINS: '1',
    // At each start it tries to install its plugin package into every config folder.
    npm_config_offline: 'true',
  };
  return { ...server, requests, asides, env };
}
