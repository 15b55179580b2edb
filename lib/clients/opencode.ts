// The other half is `templates/opencode-plugin.ts`, which sends Claude Code's events with OpenCode's tools.
import { lineEnding, toLf } from '../files/text.ts';
import type { FileEdit, Tool } from '../guard/events.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import { readEvent, withoutAsk } from './claude.ts';
import type { Client } from './client.ts';
import { readPatch } from './codex-patch.ts';
import { objectAt, type Payload, textAt } from './payload.ts';
import { readFileTool } from './read-tool.ts';

/** Only an exact match is worked out. The client's guesses at a near one cannot be foreseen. */
function replacement(from: string, to: string, input: Payload): FileEdit['apply'] {
  return (current) => {
    if (from === '' || current === undefined) return from === '' ? to : undefined;
    const [old, added] = [toLf(from), toLf(to)];
    const text = toLf(current);
    if (!text.includes(old)) return undefined;
    // As in the client, `$&` in the new text is a pattern only when every match is replaced.
    if (input.replaceAll === true) return text.replaceAll(old, added).replaceAll('\n', lineEnding(current));
    if (text.indexOf(old) !== text.lastIndexOf(old)) return undefined;
    return text.replace(old, () => added).replaceAll('\n', lineEnding(current));
  };
}

/** An MCP server's tools are named `server_tool`, so any tool but these may write. */
const READS_ONLY = ['read', 'glob', 'grep', 'list', 'lsp', 'skill', 'task', 'question', 'todowrite', 'invalid'];

function readTool(payload: Payload): Tool {
  const { tools } = FACTS.opencode;
  const input = objectAt(payload, 'tool_input');
  const name = textAt(payload, 'tool_name') ?? '';
  if (name === tools.shell.name)
    return { kind: 'shell', command: textAt(input, 'command') ?? '', output: textAt(payload, 'tool_response') };
  if (name === tools.patch.name) return { kind: 'edit', edits: readPatch(textAt(input, tools.patch.text) ?? '') };
  if (name === 'webfetch' || name === 'websearch') return { kind: 'research' };
  return readFileTool(tools, payload, replacement) ?? { kind: 'other', mayWrite: !READS_ONLY.includes(name) };
}

export const opencode: Client = {
  ...FACTS.opencode,
  read: (payload) => readEvent(payload, readTool),
  write: (answer) => JSON.stringify(withoutAsk(answer)),
};
