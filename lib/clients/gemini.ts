import { toLf } from '../files/text.ts';
import type { AgentEvent, Answer, FileEdit, Tool } from '../guard/events.ts';
import { otherTool, withoutAsk } from './claude.ts';
import type { Client } from './client.ts';
import { objectAt, type Payload, textAt } from './payload.ts';

/** Only an exact match is worked out. The client's guesses at a near one cannot be foreseen. */
function replacement(input: Payload): FileEdit['apply'] {
  const [from, to] = [toLf(textAt(input, 'old_string') ?? ''), toLf(textAt(input, 'new_string') ?? '')];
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
  const path = textAt(input, 'file_path');
  const name = payload.tool_name;
  if (name === 'run_shell_command') {
    return {
      kind: 'shell',
      command: textAt(input, 'command') ?? '',
      output: textAt(objectAt(payload, 'tool_response'), 'llmContent'),
    };
  }
  if (name === 'web_fetch' || name === 'google_web_search') return { kind: 'research' };
  if (!path || (name !== 'write_file' && name !== 'replace')) return otherTool(payload);
  return {
    kind: 'edit',
    edits: [{ path, apply: name === 'replace' ? replacement(input) : () => textAt(input, 'content') }],
  };
}

function read(payload: Payload): AgentEvent | undefined {
  const origin = { session: textAt(payload, 'session_id'), cwd: textAt(payload, 'cwd') ?? '.' };
  switch (payload.hook_event_name) {
    case 'SessionStart':
      return { ...origin, kind: 'start', source: textAt(payload, 'source') ?? 'startup' };
    case 'BeforeAgent': {
      // A held stop comes back as a prompt, and is no new turn.
      const text = textAt(payload, 'prompt') ?? '';
      return { ...origin, kind: 'prompt', text, fromPerson: !text.startsWith('Armature') };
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
  name: 'gemini',
  title: 'Gemini CLI',
  settings: { local: '.gemini/settings.json', shared: '.gemini/settings.json' },
  comments: true,
  // PreCompress fires before every request, whether or not it compresses, so it is of no use.
  hooks: {
    SessionStart: { entry: 'session-start' },
    BeforeAgent: { entry: 'user-prompt-submit' },
    BeforeTool: { entry: 'pre-tool-use', matcher: 'write_file|replace|run_shell_command' },
    AfterTool: { entry: 'post-tool-use' },
    AfterAgent: { entry: 'stop' },
  },
  guides: { skills: '.gemini/skills' },
  trust:
    'Gemini CLI runs these hooks only in a folder that you trust. Say yes when it asks, or set GEMINI_CLI_TRUST_WORKSPACE=true.',
  read,
  write,
};
