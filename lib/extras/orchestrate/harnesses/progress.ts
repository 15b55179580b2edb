// The events that clients print while they work, one JSON object a line.

import { listAt, objectAt, type Payload, textAt } from '../../../clients/payload.ts';
import type { Progress } from '../run-context.ts';

/** The first of these in a tool's input says what the call is about. */
const SUBJECT_KEYS = 'command file_path filePath notebook_path pattern path url query description'.split(' ');

function toolCall(block: Payload): Progress {
  const input = objectAt(block, 'input');
  const subject = SUBJECT_KEYS.map((key) => textAt(input, key)).find(Boolean);
  const name = textAt(block, 'name') ?? 'A tool';
  return { text: `> ${name} ${JSON.stringify(input)}`, action: subject ? `${name} ${subject}` : name };
}

function toolResult(block: Payload): Progress {
  const parts = listAt(block, 'content').map((part) => textAt(part, 'text') ?? `[${textAt(part, 'type')}]`);
  const text = textAt(block, 'content') ?? parts.join('\n');
  return { text: `${block.is_error ? 'Error: ' : ''}${text}`.replace(/^/gm, '  ') };
}

function contentBlock(block: Payload): Progress {
  if (block.type === 'tool_use') return toolCall(block);
  if (block.type === 'tool_result') return toolResult(block);
  if (block.type === 'thinking') return { text: textAt(block, 'thinking') ?? '', action: 'thinking' };
  const text = textAt(block, 'text');
  return { text: text ?? JSON.stringify(block), action: text };
}

export function claudeProgress(event: Payload): Progress | undefined {
  if (event.type === 'system' && event.subtype === 'init')
    return { text: `Session ${textAt(event, 'session_id')}, model ${textAt(event, 'model')}` };
  if (event.type === 'system' && event.subtype === 'api_retry')
    return { text: JSON.stringify(event), action: 'waiting to call the model again' };
  if (event.type === 'system') return { text: JSON.stringify(event) };
  if (event.type !== 'assistant' && event.type !== 'user') return undefined;
  const blocks = listAt(objectAt(event, 'message'), 'content').map(contentBlock);
  return {
    text: blocks.length ? blocks.map(({ text }) => text).join('\n') : JSON.stringify(event),
    action: blocks.findLast(({ action }) => action)?.action,
  };
}

export function copilotProgress(event: Payload): Progress | undefined {
  if (!event.data || !('parentId' in event) || event.type === 'session.error') return undefined;
  const data = objectAt(event, 'data');
  if (event.type === 'tool.execution_start') return toolCall({ name: data.toolName, input: data.arguments });
  if (event.type === 'tool.execution_complete') {
    const content = objectAt(data, 'result').content ?? objectAt(data, 'error').message;
    return toolResult({ content, is_error: !data.success });
  }
  if (event.type === 'assistant.message') return contentBlock({ text: data.content });
  // Each word of a message comes first as an ephemeral event of its own.
  return { text: event.ephemeral ? '' : JSON.stringify(event) };
}

export function opencodeProgress(event: Payload): Progress | undefined {
  if (!event.sessionID || !event.part) return undefined;
  const part = objectAt(event, 'part');
  if (event.type !== 'tool_use') return contentBlock(part);
  const { input, output, error } = objectAt(part, 'state');
  const call = toolCall({ name: part.tool, input });
  return { ...call, text: `${call.text}\n${toolResult({ content: output ?? error, is_error: error }).text}` };
}

export function codexProgress(event: Payload): Progress | undefined {
  const item = objectAt(event, 'item');
  if (!item.type || item.type === 'error') return undefined;
  const changed = listAt(item, 'changes').map((change) => textAt(change, 'path'));
  const action = changed.length ? `Edit ${changed.join(', ')}` : (textAt(item, 'command') ?? textAt(item, 'text'));
  return { text: JSON.stringify(event), action };
}
