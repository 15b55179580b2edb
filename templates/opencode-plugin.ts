// Starts Armature's hooks from OpenCode. `arm init --client opencode` and `arm doctor --fix` write this file anew,
// and `arm uninstall` removes it, so keep code of your own in another plugin.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isMainThread } from 'node:worker_threads';

/** The install that wrote this file. Empty in a copy that can be committed. */
const INSTALL: string = '';

/** The terminal screen runs plugins in a worker thread. `opencode run` and `opencode serve` do not, and show no toast. */
const HAS_SCREEN = !isMainThread;

type Fields = Record<string, unknown>;
type InSession = { sessionID: string };
type Call = InSession & { tool: string; callID: string };
type Result = { output?: string; metadata?: Fields };
type Part = Call & { type: string; messageID: string; state?: { error?: string; input: Fields } };

interface Message extends InSession {
  id: string;
  agent: string;
  providerID: string;
  modelID: string;
  variant?: string;
  finish?: string;
  summary?: unknown;
}

interface Host {
  directory: string;
  worktree: string;
  client: {
    session: {
      get(request: Fields): Promise<{ data?: { parentID?: string } }>;
      promptAsync(request: Fields): Promise<unknown>;
    };
    tui: { showToast(request: Fields): Promise<unknown> };
  };
}

interface Session {
  /** The person's session. A subagent has a session of its own below it. */
  root: string;
  /** What the model has yet to be told. It goes out with the next prompt or tool result. */
  untold: string[];
  briefed?: boolean;
  said?: { messageID: string; text: string };
}

const ENTRIES = {
  SessionStart: 'session-start',
  UserPromptSubmit: 'user-prompt-submit',
  PreToolUse: 'pre-tool-use',
  PostToolUse: 'post-tool-use',
  PostToolUseFailure: 'post-tool-use',
  Stop: 'stop',
  PreCompact: 'pre-compact',
};

/** It blocks, because the client waits for no listener, and `opencode run` would exit before a stop is answered. */
function runHook(entry: string, payload: Fields, cwd: string): { refuse?: string; context?: string; notice?: string } {
  const script = [INSTALL, join(cwd, 'node_modules/armature-md')]
    .map((folder) => folder && join(folder, `dist/arm-hook-${entry}.cjs`))
    .find((path) => path && existsSync(path));
  const args = [...(script ? [script] : ['hook', entry]), '--client=opencode'];
  const options = { cwd, input: JSON.stringify(payload), encoding: 'utf8', timeout: 60_000 } as const;
  const { error, status, stdout, stderr } = spawnSync(script ? 'node' : 'arm', args, options);
  if (error && !script) throw new Error('cannot find arm. Install it again, then run: arm doctor --fix');
  if (status !== 0) throw error ?? new Error(stderr);
  return JSON.parse(stdout || '{}');
}

class Refusal extends Error {}

export const Armature = async ({ client, directory, worktree }: Host) => {
  const sessions = new Map<string, Session>();
  const runningCalls = new Set<string>();
  /** Replies that call a tool, or whose stop has been answered. */
  const notStops = new Set<string>();
  const faults = new Set<string>();

  async function show(message: string): Promise<void> {
    try {
      await client.tui.showToast({ body: { message, variant: 'warning', duration: 20_000 } });
    } catch {
      // With no screen, `arm status` has the facts.
    }
  }

  /** The client takes any error for a refusal, so only a real one gets out. */
  function safely<Input, Output>(listener: (input: Input, output: Output) => Promise<void>): typeof listener {
    return (input, output) =>
      listener(input, output).catch((error) => {
        if (error instanceof Refusal) throw error;
        const message = `Armature could not check this step: ${error?.message}`;
        if (!faults.has(message)) void show(message);
        faults.add(message);
      });
  }

  async function sessionOf(id: string): Promise<Session> {
    const known = sessions.get(id);
    if (known) return known;
    const parent = (await client.session.get({ path: { id } })).data?.parentID;
    const session = { root: parent ? (await sessionOf(parent)).root : id, untold: [] };
    sessions.set(id, session);
    return session;
  }

  /** Returns the reason for a refusal, if there is one. */
  async function send(id: string, event: keyof typeof ENTRIES, fields: Fields = {}): Promise<string | undefined> {
    const { root, untold } = await sessionOf(id);
    const origin = { session_id: root, agent_id: root === id ? undefined : id, cwd: directory, has_screen: HAS_SCREEN };
    const { refuse, context, notice } = runHook(
      ENTRIES[event],
      { hook_event_name: event, ...origin, ...fields },
      worktree,
    );
    if (context) untold.push(context);
    if (notice) void show(notice);
    return refuse;
  }

  const callFields = (tool: string, args: Fields): Fields => ({
    tool_name: tool,
    tool_input: args,
    cwd: resolve(directory, typeof args.workdir === 'string' ? args.workdir : '.'),
  });

  async function endCall({ sessionID, callID, tool }: Call, args: Fields, ending: Fields): Promise<void> {
    if (!runningCalls.delete(callID)) return;
    const event = ending.error === undefined ? 'PostToolUse' : 'PostToolUseFailure';
    const objection = await send(sessionID, event, { ...callFields(tool, args), ...ending });
    if (objection) sessions.get(sessionID)?.untold.push(objection);
  }

  /** There is no hook for a stop. But a message that arrives while the client wraps up a reply keeps it going. */
  async function onReply({ id, sessionID, finish, summary, agent, providerID, modelID, variant }: Message) {
    const session = sessions.get(sessionID);
    if (!session || finish !== 'stop' || summary || notStops.has(id)) return;
    notStops.add(id);
    const said = session.said?.messageID === id ? session.said.text : '';
    const text = await send(sessionID, 'Stop', { last_assistant_message: said });
    if (!text) return;
    const body = { agent, model: { providerID, modelID }, variant, parts: [{ type: 'text', text, synthetic: true }] };
    await client.session.promptAsync({ path: { id: sessionID }, body });
  }

  return {
    'chat.message': safely(async ({ sessionID }: InSession, { parts }: { parts: Fields[] }) => {
      // A send-back comes here too, and starts no turn.
      if (parts.every((part) => part.synthetic)) return;
      const session = await sessionOf(sessionID);
      if (session.root !== sessionID) return;
      if (!session.briefed) await send(sessionID, 'SessionStart');
      session.briefed = true;
      await send(sessionID, 'UserPromptSubmit', { prompt: parts.find((part) => !part.synthetic)?.text });
      const { id, messageID } = parts.at(-1) ?? {};
      const text = session.untold.splice(0).join('\n\n');
      if (text) parts.push({ id: `${id}arm`, messageID, sessionID, type: 'text', text, synthetic: true });
    }),
    'shell.env': safely(async ({ sessionID }: Partial<InSession>, { env }: { env: Fields }) => {
      if (sessionID) env.OPENCODE_SESSION_ID = (await sessionOf(sessionID)).root;
    }),
    'tool.execute.before': safely(async ({ sessionID, callID, tool }: Call, { args }: { args: Fields }) => {
      const isJudged = ['write', 'edit', 'apply_patch', 'bash'].includes(tool);
      const reason = isJudged && (await send(sessionID, 'PreToolUse', callFields(tool, args)));
      if (reason) throw new Refusal(reason);
      runningCalls.add(callID);
    }),
    'tool.execute.after': safely(async (call: Call & { args: Fields }, result: Result) => {
      const { output, metadata } = result;
      await endCall(call, call.args, metadata?.exit ? { error: output } : { tool_response: output });
      // An MCP tool's result has no `output`.
      if (output !== undefined)
        result.output = [output, ...(await sessionOf(call.sessionID)).untold.splice(0)].join('\n\n');
    }),
    'experimental.text.complete': safely(async ({ sessionID, messageID }: Part, { text }: { text: string }) => {
      (await sessionOf(sessionID)).said = { messageID, text };
    }),
    // After a compaction or a failed call, the model is asked again with no prompt or result to add to.
    'experimental.chat.system.transform': safely(async ({ sessionID }: InSession, { system }: { system: string[] }) => {
      system.push(...(sessions.get(sessionID)?.untold ?? []));
    }),
    'experimental.session.compacting': safely(async ({ sessionID }: InSession, { context }: { context: string[] }) => {
      await send(sessionID, 'PreCompact');
      context.push(...(await sessionOf(sessionID)).untold.splice(0));
    }),
    event: safely(
      async ({ event }: { event: { type: string; properties: InSession & { info: Message; part: Part } } }) => {
        const { sessionID, info, part } = event.properties;
        if (event.type === 'session.compacted') await send(sessionID, 'SessionStart', { source: 'compact' });
        if (event.type === 'message.updated') await onReply(info);
        if (event.type !== 'message.part.updated' || part.type !== 'tool') return;
        notStops.add(part.messageID);
        // `tool.execute.after` is not called for a tool that fails.
        if (part.state?.error) await endCall(part, part.state.input, { error: part.state.error });
      },
    ),
  };
};
