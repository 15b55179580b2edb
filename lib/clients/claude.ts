import { basename, dirname } from 'node:path';
import { textOf } from '../files/text.ts';
import type { AgentEvent, Answer, FileEdit, Tool } from '../guard/events.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import { applyClaudeEdit } from './claude-edit.ts';
import type { Client } from './client.ts';
import { listAt, objectAt, type Payload, textAt } from './payload.ts';

const withoutBom = (text: string | undefined): string | undefined => text?.replace(/^\uFEFF/, '');

const { write: WRITE, edit: EDIT, shell: SHELL } = FACTS.claude.tools;

function replacements(steps: Payload[]): FileEdit['apply'] {
  return (current) =>
    steps.reduce((text, step) => {
      const [from = '', to = ''] = [textAt(step, EDIT.from), textAt(step, EDIT.to)];
      return applyClaudeEdit(text, from, to, step.replace_all === true);
    }, current);
}

/** `mcp__files__write`, and the client's other way to run a command */
const MAY_WRITE = /^(?:mcp_|Monitor$)/;

export const otherTool = (payload: Payload): Tool => ({
  kind: 'other',
  mayWrite: MAY_WRITE.test(textAt(payload, 'tool_name') ?? ''),
});

function readTool(payload: Payload): Tool {
  const input = objectAt(payload, 'tool_input');
  const response = objectAt(payload, 'tool_response');
  const edit = (key: string, apply?: FileEdit['apply']): Tool => {
    const path = textAt(input, key);
    const original = withoutBom(textAt(response, 'originalFile'));
    return path ? { kind: 'edit', edits: [{ path, apply, original }] } : { kind: 'other' };
  };
  switch (payload.tool_name) {
    case WRITE.name:
      return edit(WRITE.path, () => withoutBom(textAt(input, WRITE.text)));
    case EDIT.name:
      return edit(EDIT.path, replacements([input]));
    case 'MultiEdit':
      return edit(EDIT.path, replacements(listAt(input, 'edits')));
    case 'NotebookEdit':
      return edit('notebook_path');
    case SHELL.name:
    case 'PowerShell':
      return {
        kind: 'shell',
        command: textAt(input, 'command') ?? '',
        output: textAt(response, 'stdout'),
        inBackground: input.run_in_background === true || response.backgroundTaskId !== undefined,
      };
    case 'ExitPlanMode':
      return { kind: 'plan', text: textAt(response, 'plan') ?? textAt(input, 'plan') };
    case 'WebFetch':
    case 'WebSearch':
      return { kind: 'research' };
    case 'Read':
      return { kind: /\.(png|jpe?g|gif|webp|pdf)$/i.test(textAt(input, 'file_path') ?? '') ? 'research' : 'other' };
    default:
      return otherTool(payload);
  }
}

function readBackground(payload: Payload, agent: string | undefined): { waiting: boolean; hasTeammates: boolean } {
  const types = listAt(payload, 'background_tasks')
    .filter(({ status }) => (status ?? 'running') === 'running' || status === 'pending')
    .map(({ type }) => type);
  // A teammate is listed as running even when idle. A subagent sees itself and its siblings, and waits for neither.
  const notAwaited: unknown[] = agent ? ['teammate', 'subagent'] : ['teammate'];
  return {
    waiting: types.some((type) => !notAwaited.includes(type)),
    hasTeammates: !agent && types.includes('teammate'),
  };
}

/** The client clips a long prompt with `… [+20 chars]`, and a bare `/loop` has a stand-in such as `<<loop.md>>`. */
function readWakeUps(payload: Payload): string[] {
  return listAt(payload, 'session_crons').flatMap((cron) => {
    const prompt = textAt(cron, 'prompt')?.trim() ?? '';
    if (/^<<.*loop.*>>$/.test(prompt)) return [prompt, '# /loop…', '# Autonomous loop…'];
    return prompt.replace(/(?:…|\.{3}) ?\[\+\d+ chars\]$/, '…') || [];
  });
}

/** After approval with "clear context", the new transcript has this key. In a message's text its quotes are escaped. */
function hasApprovedPlan(transcript: string | undefined): boolean {
  return transcript !== undefined && textOf(dirname(transcript), basename(transcript)).includes('"planContent":');
}

/** Reads Claude Code's events, which other clients copy with their own tools. */
export function readEvent(payload: Payload, toolOf: (payload: Payload) => Tool): AgentEvent | undefined {
  const agent = textAt(payload, 'agent_id') || undefined;
  const planning = payload.permission_mode === undefined ? undefined : payload.permission_mode === 'plan';
  const origin = { session: textAt(payload, 'session_id'), agent, cwd: textAt(payload, 'cwd') ?? '.', planning };
  const took = typeof payload.duration_ms === 'number' ? payload.duration_ms : undefined;
  const name = payload.hook_event_name;
  // The summariser of a compaction stops like a subagent with no type.
  if (name === 'SubagentStop' && !(agent && payload.agent_type)) return undefined;
  switch (name) {
    case 'SessionStart':
      return { ...origin, kind: 'start', source: textAt(payload, 'source') ?? 'startup' };
    case 'UserPromptSubmit': {
      const text = textAt(payload, 'prompt') ?? '';
      const beganWithPlan = (): boolean => hasApprovedPlan(textAt(payload, 'transcript_path'));
      const fromPerson = !text.startsWith('<task-notification>');
      // `loop_wakeup` or `schedule_wakeup`. Claude Code 2.1.358 sends no source.
      const scheduled = textAt(payload, 'source')?.endsWith('_wakeup');
      return { ...origin, kind: 'prompt', text, fromPerson, scheduled, beganWithPlan };
    }
    case 'PreToolUse':
      return { ...origin, kind: 'before', tool: toolOf(payload) };
    case 'PostToolUse':
      return { ...origin, kind: 'after', tool: toolOf(payload), took };
    case 'PostToolUseFailure':
      return { ...origin, kind: 'after', tool: toolOf(payload), took, failure: textAt(payload, 'error') ?? '' };
    case 'Stop':
    case 'SubagentStop': {
      const lastMessage = textAt(payload, 'last_assistant_message') ?? '';
      return { ...origin, kind: 'stop', lastMessage, wakeUps: readWakeUps(payload), ...readBackground(payload, agent) };
    }
    case 'PreCompact':
      return { ...origin, kind: 'compact' };
    default:
      return undefined;
  }
}

/** Some clients hand a send-back to the hooks as a prompt, though it is no new turn. */
export const isSendBack = (prompt: string): boolean => /^(?:Armature(?::| \[)|\[PLAN TAMPERED\])/.test(prompt);

/** For a client whose hooks cannot put a question to the person. */
export function withoutAsk({ ask, ...answer }: Answer): Answer {
  return { ...answer, refuse: answer.refuse ?? (ask && `${ask}\nAsk them to do it themselves.`) };
}

export function writeAnswer({ refuse, ask, context, notice }: Answer, hookEventName: string): string {
  // Only plain text reaches the summariser as it is.
  if (hookEventName === 'PreCompact') return context ?? '';
  const beforeTool = hookEventName === 'PreToolUse';
  const reason = beforeTool ? (refuse ?? ask) : undefined;
  const decision = reason && { permissionDecision: refuse ? 'deny' : 'ask', permissionDecisionReason: reason };
  const output = {
    ...((decision || context) && { hookSpecificOutput: { hookEventName, ...decision, additionalContext: context } }),
    ...(refuse && !beforeTool && { decision: 'block', reason: refuse }),
    ...(notice && { systemMessage: notice }),
  };
  return Object.keys(output).length ? JSON.stringify(output) : '';
}

export const claude: Client = {
  ...FACTS.claude,
  read: (payload) => readEvent(payload, readTool),
  write: writeAnswer,
};
