// Copilot CLI runs the hooks that are registered for Claude Code, with its own keys in the payloads and the answers.
import { basename, dirname } from 'node:path';
import { jsonObjectsIn } from '../files/json-objects.ts';
import { textOf } from '../files/text.ts';
import { sleep } from '../files/write.ts';
import type { AgentEvent, Answer, Tool } from '../guard/events.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import { isSendBack, otherTool, readEvent, writeAnswer } from './claude.ts';
import type { Client } from './client.ts';
import { readPatch } from './codex-patch.ts';
import { objectAt, type Payload, textAt } from './payload.ts';
import { type Replace, readFileTool } from './read-tool.ts';

const { tools } = FACTS.copilot;

/** The old text must be there exactly once, whatever the file's line endings. */
const replacement: Replace = (from, to) => (current) => {
  const asInFile = (text: string): string => (current?.includes('\r\n') ? text.replace(/\r?\n/g, '\r\n') : text);
  const parts = from ? current?.split(asInFile(from)) : undefined;
  return parts?.length === 2 ? parts.join(asInFile(to)) : undefined;
};

function readTool(payload: Payload): Tool {
  const patch = payload.tool_name === tools.patch.name ? textAt(payload, 'tool_input') : undefined;
  if (patch !== undefined) return { kind: 'edit', edits: readPatch(patch) };
  if (payload.tool_name === 'WebFetch' || payload.tool_name === 'WebSearch') return { kind: 'research' };
  if (payload.tool_name !== tools.shell.name) return readFileTool(tools, payload, replacement) ?? otherTool(payload);
  const input = objectAt(payload, 'tool_input');
  return {
    kind: 'shell',
    command: textAt(input, 'command') ?? '',
    output: textAt(objectAt(payload, 'tool_result'), 'text_result_for_llm'),
    inBackground: input.mode === 'async',
  };
}

const POLL_MS = 20;
const LONGEST_WAIT_MS = 1000;

/** The client writes its transcript about 100 ms late, so this waits until it reaches the time of the stop. */
function transcriptAt(path: string, time: string): Payload[] {
  for (let waited = 0; ; waited += POLL_MS) {
    const lines = textOf(dirname(path), basename(path)).split('\n');
    const latest = jsonObjectsIn(lines.slice(-50).join('\n'));
    const reached = textAt(latest.at(-1) ?? {}, 'timestamp') ?? time;
    if (reached >= time || waited >= LONGEST_WAIT_MS) return latest;
    sleep(POLL_MS);
  }
}

/** A stop does not carry what the agent said, which may be a question for the person. */
function lastMessageOf(stop: Payload): string {
  const path = textAt(stop, 'transcript_path');
  const entries = path ? transcriptAt(path, textAt(stop, 'timestamp') ?? '') : [];
  const message = entries.findLast(({ type }) => type === 'assistant.message') ?? {};
  return textAt(objectAt(message, 'data'), 'content') ?? '';
}

function read(payload: Payload): AgentEvent | undefined {
  // A subagent's events have its own ID as the session's.
  const session_id = payload.session_id === payload.agent_id ? payload.parent_agent_id : payload.session_id;
  const source = payload.source === 'new' ? 'startup' : payload.source;
  const event = readEvent({ ...payload, session_id, source }, readTool);
  if (event?.kind === 'prompt') return { ...event, fromPerson: !event.agent && !isSendBack(event.text) };
  // What a hook prints before a compaction reaches no model.
  if (event?.kind === 'compact') return undefined;
  if (event?.kind !== 'stop' || payload.hook_event_name !== 'Stop') return event;
  // A subagent fires Stop, and then SubagentStop.
  if (event.agent) return undefined;
  // It does not list the subagents that still run in the background, so their own events have to show that.
  return { ...event, hasTeammates: true, lastMessage: lastMessageOf(payload) };
}

function write({ refuse, ask, context }: Answer, eventName: string): string {
  if (eventName === 'PreToolUse') return writeAnswer({ refuse, ask, context }, eventName);
  if (eventName.endsWith('Stop')) return writeAnswer({ refuse }, eventName);
  // A block after a tool would replace the tool's result.
  const additionalContext = [refuse, context].filter(Boolean).join('\n\n');
  return additionalContext && JSON.stringify({ additionalContext });
}

export const copilot: Client = { ...FACTS.copilot, read, write };
