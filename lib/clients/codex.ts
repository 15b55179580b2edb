import type { Tool } from '../guard/events.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import { otherTool, readEvent, withoutAsk, writeAnswer } from './claude.ts';
import type { Client } from './client.ts';
import { readPatch } from './codex-patch.ts';
import { objectAt, type Payload, textAt } from './payload.ts';

/** `apply_patch <<'EOF'`, then `*** Begin Patch` */
const PATCH_COMMAND = /^\s*apply_patch\b[^\n]*\n?\s*\*\*\* Begin Patch/;

function readTool(payload: Payload): Tool {
  const { patch, shell } = FACTS.codex.tools;
  const command = textAt(objectAt(payload, 'tool_input'), patch.text) ?? '';
  // The client also applies a patch that is handed to `apply_patch` in a shell command.
  const patches = payload.tool_name === patch.name || PATCH_COMMAND.test(command);
  if (patches) return { kind: 'edit', edits: readPatch(command) };
  return payload.tool_name === shell.name
    ? { kind: 'shell', command, output: textAt(payload, 'tool_response') }
    : otherTool(payload);
}

export const codex: Client = {
  ...FACTS.codex,
  read: (payload) => readEvent({ ...payload, permission_mode: undefined }, readTool),
  write: (answer, eventName) => writeAnswer(withoutAsk(answer), eventName),
};
