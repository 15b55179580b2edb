import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mockModel, textOf } from './mock.ts';

/** A model that speaks OpenAI's Chat Completions. A step is text, or `{ name, args }`; text as `args` is a freeform call. */
export async function chatModel(script) {
  const requests = [];
  const server = await mockModel((path, body) => {
    if (!path.endsWith('/chat/completions')) return undefined;
    // A request with no tools asks for a title or a summary.
    if (body.tools?.length) requests.push(textOf(body.messages));
    const step = (body.tools?.length ? script(requests.at(-1)) : 'ok') ?? 'That is all.';
    const id = `call_${requests.length}`;
    const call =
      typeof step.args === 'string'
        ? { type: 'custom', custom: { name: step.name, input: step.args } }
        : { type: 'function', function: { name: step.name, arguments: JSON.stringify(step.args) } };
    const isText = typeof step === 'string';
    const message = {
      role: 'assistant',
      ...(isText ? { content: step } : { tool_calls: [{ index: 0, id, ...call }] }),
    };
    const finish_reason = isText ? 'stop' : 'tool_calls';
    const usage = { prompt_tokens: 9, completion_tokens: 1, total_tokens: 10 };
    const head = { id, created: 1, model: body.model };
    if (!body.stream)
      return { ...head, object: 'chat.completion', choices: [{ index: 0, message, finish_reason }], usage };
    const chunk = { ...head, object: 'chat.completion.chunk' };
    return [
      { ...chunk, choices: [{ index: 0, delta: message, finish_reason: null }] },
      { ...chunk, choices: [{ index: 0, delta: {}, finish_reason }], usage },
    ];
  });
  return { ...server, requests };
}

/** Copilot CLI's offline mode needs no sign-in. The model's name picks the tools: `gpt-5.4` gets `apply_patch`. */
export async function copilotModel(_r, script, model = 'claude-sonnet-4.5') {
  const server = await chatModel(script);
  const env = {
    COPILOT_OFFLINE: 'true',
    COPILOT_AUTO_UPDATE: 'false',
    COPILOT_MODEL: model,
    COPILOT_PROVIDER_BASE_URL: `${server.url}/v1`,
    COPILOT_PROVIDER_API_KEY: 'dummy',
    // The client takes seconds to unpack itself into its cache, so the tests share one.
    XDG_CACHE_HOME: join(tmpdir(), 'armature-copilot-cache'),
  };
  return { ...server, env };
}
