import { toLf } from '../files/text.ts';
import type { AgentEvent, Answer, FileEdit, Tool } from '../guard/events.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import { isSendBack, otherTool, withoutAsk } from './claude.ts';
import type { Client } from './client.ts';
import { objectAt, type Payload, textAt } from './payload.ts';
import { readFileTool } from './read-tool.ts';

/** Only an exact match is worked out. The client's guesses at a near one cannot be foreseen. */
function replacement(oldText: string, newText: string, input: Payload): FileEdit['apply'] {
  const [from, to] = [toLf(oldText), toLf(newText)];
  return (current) => {
    if (current === undefined || from === '') return current === undefined && from === '' ? to : undefined;
    const parts = current.replaceAll('\r\n', '\n').split(from);
    if (parts.length < 2 || (parts.length > 2 && input.allow_multiple !== true)) return undefined;
    const edited = parts.join(to);
    const text = edited.replace(/\n$/, '') + (current.endsWith('\n') ? '\n' : '');
    return current.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  };
}

function readTool(payload: Payload): Tool {
  const input = objectAt(payload, 'tool_input');
  const { tools } = FACTS.gemini;
  const name = payload.tool_name;
  if (name === tools.shell.name) {
    return {
      kind: 'shell',
      command: textAt(input, 'command') ?? '',
      output: textAt(objectAt(payload, 'tool_response'), 'llmContent'),
    };
  }
  if (name === 'web_fetch' || name === 'google_web_search') return { kind: 'research' };
  return readFileTool(tools, payload, replacement) ?? otherTool(payload);
}

function read(payload: Payload): AgentEvent | undefined {
  const origin = { session: textAt(payload, 'session_id'), cwd: textAt(payload, 'cwd') ?? '.' };
  switch (payload.hook_event_name) {
    case 'SessionStart':
      return { ...origin, kind: 'start', source: textAt(payload, 'source') ?? 'startup' };
    case 'BeforeAgent': {
      const text = textAt(payload, 'prompt') ?? '';
      return { ...origin, kind: 'prompt', text, fromPerson: !isSendBack(text) };
    }
    case 'BeforeTool':
      return { ...origin, kind: 'before', tool: readTool(payload) };
    case 'AfterTool':
      return {
        ...origin,
        kind: 'after',
        tool: readTool(payload),
        failure: textAt(objectAt(objectAt(payload, 'tool_response'), 'error'), 'message'),
      };
    case 'AfterAgent':
      return { ...origin, kind: 'stop', lastMessage: textAt(payload, 'prompt_response') ?? '', waiting: false };
    default:
      return undefined;
  }
}

function write(answer: Answer, hookEventName: string): string {
  const { refuse, context, notice } = withoutAsk(answer);
  const output = {
    ...(refuse && { decision: hookEventName === 'AfterAgent' ? 'block' : 'deny', reason: refuse }),
    ...(context && { hookSpecificOutput: { hookEventName, additionalContext: context } }),
    ...(notice && { systemMessage: notice }),
  };
  return Object.keys(output).length ? JSON.stringify(output) : '';
}

export const gemini: Client = {
  ...FACTS.gemini,
  read,
  write,
};
