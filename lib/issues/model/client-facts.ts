// The plain facts about each agent client. `clients/` has what takes code: reading its payloads and writing its answers.

/** The entries in `hooks/`. */
export type HookEntry =
  'session-start' | 'user-prompt-submit' | 'pre-tool-use' | 'post-tool-use' | 'stop' | 'pre-compact';

/** A client's name for each tool that we judge, and for the keys of its input. */
export interface ToolNames {
  write?: { name: string; path: string; text: string };
  edit?: { name: string; path: string; from: string; to: string };
  /** Without a key, the input is the patch itself. */
  patch?: { name: string; text?: string };
  shell: { name: string };
}

export interface ClientFacts {
  /** As `--client` takes it. */
  name: string;
  title: string;
  /** Set for a client that runs Claude Code's hook commands: a variable that its hooks have, and a key of its payloads. */
  recognisedBy?: { variable: string; key: string };
  /** The variables of its shell that name the session, and the others that show whose shell it is. */
  shell: { session: string[]; marks: string[] };
  /** The variable of a shell that may not know its session, so that the hook which saw the command has to say. */
  unsureShell?: string;
  /** From the main checkout: the settings of one person, and those that can be committed. */
  settings: { local: string; shared: string };
  /** For a client with no command hooks: the template of the plugin that starts ours. `settings` is where it goes. */
  plugin?: string;
  /** Its settings may hold comments. */
  comments?: boolean;
  /** Its settings take our allow rules and our status line. */
  extras?: boolean;
  /** By the client's name for the event. */
  hooks: Record<string, { entry: HookEntry; matcher?: string }>;
  tools: ToolNames;
  /** Where it looks for skills, and for those of the other guides that it knows. */
  guides: { skills: string; commands?: string; loop?: string; rules?: string };
  /** It cannot show the person a hook's line, so `arm status` does. */
  showsNoLines?: boolean;
  /** What the person must do before it runs the hooks. */
  trust?: string;
}

const claude = {
  name: 'claude',
  title: 'Claude Code',
  shell: { session: ['CLAUDE_CODE_SESSION_ID'], marks: ['CLAUDECODE', 'CLAUDE_PID'] },
  settings: { local: '.claude/settings.local.json', shared: '.claude/settings.json' },
  extras: true,
  hooks: {
    SessionStart: { entry: 'session-start' },
    UserPromptSubmit: { entry: 'user-prompt-submit' },
    PreToolUse: { entry: 'pre-tool-use', matcher: 'Write|Edit|MultiEdit|NotebookEdit|Bash|PowerShell|ExitPlanMode' },
    PostToolUse: { entry: 'post-tool-use' },
    PostToolUseFailure: { entry: 'post-tool-use' },
    Stop: { entry: 'stop' },
    SubagentStop: { entry: 'stop' },
    PreCompact: { entry: 'pre-compact' },
  },
  tools: {
    write: { name: 'Write', path: 'file_path', text: 'content' },
    edit: { name: 'Edit', path: 'file_path', from: 'old_string', to: 'new_string' },
    shell: { name: 'Bash' },
  },
  guides: {
    skills: '.claude/skills',
    commands: '.claude/commands',
    loop: '.claude/loop.md',
    rules: '.claude/rules/armature-plan-sections.md',
  },
} satisfies ClientFacts;

export const FACTS = {
  claude,
  gemini: {
    name: 'gemini',
    title: 'Gemini CLI',
    shell: { session: ['GEMINI_SESSION_ID'], marks: ['GEMINI_CLI'] },
    unsureShell: 'GEMINI_CLI',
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
    tools: {
      write: { name: 'write_file', path: 'file_path', text: 'content' },
      edit: { name: 'replace', path: 'file_path', from: 'old_string', to: 'new_string' },
      shell: { name: 'run_shell_command' },
    },
    guides: { skills: '.gemini/skills' },
    trust:
      'Gemini CLI runs these hooks only in a folder that you trust. Say yes when it asks, or set GEMINI_CLI_TRUST_WORKSPACE=true.',
  },
  codex: {
    name: 'codex',
    title: 'Codex',
    shell: { session: ['CODEX_SESSION_ID', 'CODEX_THREAD_ID'], marks: [] },
    settings: { local: '.codex/hooks.json', shared: '.codex/hooks.json' },
    hooks: {
      SessionStart: { entry: 'session-start' },
      UserPromptSubmit: { entry: 'user-prompt-submit' },
      PreToolUse: { entry: 'pre-tool-use', matcher: 'apply_patch|Bash' },
      PostToolUse: { entry: 'post-tool-use' },
      Stop: { entry: 'stop' },
    },
    tools: { patch: { name: 'apply_patch', text: 'command' }, shell: { name: 'Bash' } },
    guides: { skills: '.agents/skills' },
    trust:
      'Codex silently skips hooks that you have not approved. Start `codex` here, trust the project, and approve them under /hooks.',
  },
  copilot: {
    name: 'copilot',
    title: 'Copilot CLI',
    recognisedBy: { variable: 'COPILOT_CLI', key: 'timestamp' },
    shell: { session: ['COPILOT_AGENT_SESSION_ID'], marks: ['COPILOT_CLI'] },
    unsureShell: 'COPILOT_CLI',
    showsNoLines: true,
    settings: claude.settings,
    hooks: claude.hooks,
    tools: {
      write: { name: 'Write', path: 'path', text: 'file_text' },
      edit: { name: 'Edit', path: 'path', from: 'old_str', to: 'new_str' },
      patch: { name: 'Edit' },
      shell: { name: 'Bash' },
    },
    guides: { skills: claude.guides.skills },
    trust:
      'Copilot CLI runs these hooks only in a folder that you trust, and a headless run does not ask: start it at the top of the repository with --trust-folder.',
  },
  opencode: {
    name: 'opencode',
    title: 'OpenCode',
    showsNoLines: true,
    // Our plugin sets the session's variable, and starts the hooks under Claude Code's names for the events.
    shell: { session: ['OPENCODE_SESSION_ID'], marks: ['OPENCODE', 'OPENCODE_PID'] },
    plugin: 'opencode-plugin.ts',
    settings: { local: '.opencode/plugins/armature.ts', shared: '.opencode/plugins/armature.ts' },
    hooks: {},
    tools: {
      write: { name: 'write', path: 'filePath', text: 'content' },
      edit: { name: 'edit', path: 'filePath', from: 'oldString', to: 'newString' },
      patch: { name: 'apply_patch', text: 'patchText' },
      shell: { name: 'bash' },
    },
    guides: { skills: '.opencode/skills' },
  },
} satisfies Record<string, ClientFacts>;

export const ALL_FACTS: ClientFacts[] = Object.values(FACTS);
