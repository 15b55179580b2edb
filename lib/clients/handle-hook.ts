import { ArmError } from '../files/errors.ts';
import { shellWord } from '../files/format.ts';
import { jsonFault } from '../files/json-fault.ts';
import type { Env } from '../files/run-command.ts';
import { textOf } from '../files/text.ts';
import { answer, failed } from '../guard/answer-event.ts';
import { type AgentEvent, type Answer, combine } from '../guard/events.ts';
import { ALL_FACTS, FACTS } from '../issues/model/client-facts.ts';
import { type Dirs, findDirs } from '../issues/store/dirs.ts';
import { HOOK_MARK } from '../setup/hook-host.ts';
import { claude, writeAnswer } from './claude.ts';
import type { Client } from './client.ts';
import { type Payload, textAt } from './payload.ts';

export const MAX_INPUT_BYTES = 32 * 1024 * 1024;

/** Claude Code runs the hooks of every source. So a person's own come first, then committed ones, then the plugin's. */
function isRegisteredTwice(args: string[], cwd: string, env: Env): boolean {
  const isPlugin = args.includes('--plugin');
  if (!isPlugin && !args.includes('--shared')) return false;
  const { local, shared } = claude.settings;
  return (
    textOf(findDirs(cwd).root, local).includes(HOOK_MARK) ||
    (isPlugin && textOf(env.CLAUDE_PROJECT_DIR ?? cwd, shared).includes(HOOK_MARK))
  );
}

async function clientFor(args: string[]): Promise<Client> {
  const name = /--client=(\w+)/.exec(args.join(' '))?.[1];
  return (name && (await import('./all.ts')).CLIENTS.find((client) => client.name === name)) || claude;
}

/** Cursor and VS Code also run Claude Code's hooks. We have not seen what they do with an answer, so none stops them. */
const unknownClient: Client = {
  ...claude,
  write: ({ context, notice }, name) => writeAnswer({ context, notice }, name),
};

/** Who ran a command that was registered for Claude Code. A variable alone may be inherited from an outer client. */
async function senderOf(payload: Payload, env: Env): Promise<Client> {
  const { variable, key } = FACTS.copilot.recognisedBy;
  if (key in payload && env[variable]) return (await import('./copilot.ts')).copilot;
  // Should Claude Code come to send a timestamp as VS Code does, its own variable keeps the guard on.
  return 'cursor_version' in payload || (key in payload && !env.CLAUDE_PID) ? unknownClient : claude;
}

/** Only Claude Code always has a person to ask. Under any other client a question may end as a refusal. */
function withWayForPerson(answer: Answer, event: AgentEvent): Answer {
  if (!answer.ask || event.kind !== 'before') return answer;
  const { tool } = event;
  if (tool.kind === 'shell') return { ...answer, ask: `${answer.ask}\nThe person can run:\n  ${tool.command}` };
  const files = tool.kind === 'edit' ? tool.edits.map(({ path }) => shellWord(path)) : [];
  return { ...answer, ask: `${answer.ask}\nThe person can run:\n  $EDITOR ${files.join(' ')}` };
}

/** A tool's input may be nested to any depth, so `parseJson` does not fit. */
function parseInput(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`the hook's input is ${jsonFault(text).message}`);
  }
}

function parsePayload(input: Uint8Array): Payload {
  if (input.length > MAX_INPUT_BYTES) {
    throw new ArmError(
      'refused',
      `the hook's input is over ${MAX_INPUT_BYTES / 1024 / 1024} MB`,
      'Make a smaller edit.',
    );
  }
  const payload = parseInput(input.toString().replace(/^\uFEFF/, ''));
  if (payload && typeof payload === 'object') return payload as Payload;
  throw new Error("the hook's input is not a JSON object");
}

/** `"file_path": "/repo/.armature/`, found even in input that does not parse */
const STORE_PATH_IN_PAYLOAD = /"(?:file_?)?path"\s*:\s*"[^"]*\.armature[/\\]/i;

/** In a project or a home folder. */
function isSettingsFile(path: string): boolean {
  const name = path.toLowerCase().replaceAll('\\', '/');
  return ALL_FACTS.some(({ settings }) => name.endsWith(settings.local) || name.endsWith(settings.shared));
}

async function guardSettings(event: AgentEvent, env: Env): Promise<Answer[]> {
  if (event.kind !== 'before' || event.tool.kind !== 'edit') return [];
  const edits = event.tool.edits.filter(({ path }) => isSettingsFile(path));
  if (!edits.length) return [];
  const { askAboutSettings } = await import('./settings-edit.ts');
  return edits.map((edit) => askAboutSettings(edit, event.cwd, env));
}

async function hasAllowRules({ root, worktree }: Dirs): Promise<boolean> {
  const { RULES_MARK } = await import('../setup/allow-rules.ts');
  const files = Object.values(claude.settings);
  return [root, worktree].some((folder) => files.some((file) => textOf(folder, file).includes(RULES_MARK)));
}

/** Turns a client's input into the text to print. `eventName` serves when the input names none. */
export async function handleHook(eventName: string, input: Uint8Array, args: string[], env: Env): Promise<string> {
  if (env.ARM_DISABLE === '1') return '';
  let client = await clientFor(args);
  try {
    const payload = parsePayload(input);
    if (client === claude) client = await senderOf(payload, env);
    const name = textAt(payload, 'hook_event_name') ?? eventName;
    const event = client.read({ ...payload, hook_event_name: name });
    if (!event || isRegisteredTwice(args, event.cwd, env)) return '';
    const greeting =
      event.kind === 'start' ? (await import('./greeting.ts')).greet(event.cwd, env, args.includes('--plugin')) : {};
    const prompts = client.settings === claude.settings ? { hasAllowRules } : undefined;
    const host = { env, now: Date.now, prompts, showsNoLines: client.showsNoLines && !payload.has_screen };
    const all = combine(await answer(event, host), ...(await guardSettings(event, env)), greeting);
    return client.write(client === claude ? all : withWayForPerson(all, event), name);
  } catch (error) {
    const editsStore = STORE_PATH_IN_PAYLOAD.test(input.subarray(0, 65_536).toString());
    return client.write(failed(error, eventName === 'PreToolUse' && editsStore), eventName);
  }
}
