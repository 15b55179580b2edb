import type { Tool } from '../guard/events.ts';
import { otherTool, readEvent, withoutAsk, writeAnswer } from './claude.ts';
import type { Client } from './client.ts';
import { readPatch } from './codex-patch.ts';
import { objectAt, type Payload, textAt } from './payload.ts';

/** `apply_patch <<'EOF'`, then `*** Begin Patch` */
const PATCH_COMMAND = /^\s*apply_patch\b[^\n]*\n?\s*\*\*\* Begin Patch/;

function readTool(payload: Payload): Tool {
  const command = textAt(objectAt(payload, 'tool_input'), 'command') ?? '';
  // The client also applies a patch that is handed to `apply_patch` in a shell command.
  const patches = payload.tool_name === 'apply_patch' || PATCH_COMMAND.test(command);
  if (patches) return { kind: 'edit', edits: readPatch(command) };
  return payload.tool_name === 'Bash'
    ? { kind: 'shell', command, output: textAt(payload, 'tool_response') }
    : otherTool(payload);
}

export const codex: Client = {
  name: 'codex',
  title: 'Codex',
  settings: { local: '.codex/hooks.json', shared: '.codex/hooks.json' },
  hooks: {
    SessionStart: { entry: 'session-start' },
    UserPromptSubmit: { entry: 'user-prompt-submit' },
    PreToolUse: { entry: 'pre-tool-use', matcher: 'apply_patch|Bash' },
    PostToolUse: { entry: 'post-tool-use' },
    Stop: { entry: 'stop' },
  },
  guides: { skills: '.agents/skills' },
  trust:
    'Codex silently skips hooks that you have not approved. Start `codex` here, trust the project, and approve them under /hooks.',
  read: (payload) => readEvent({ ...payload, permission_mode: undefined }, readTool),
  write: (answer, eventName) => writeAnswer(withoutAsk(answer), eventName),
};
