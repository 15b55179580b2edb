// How each client is started headless. None of them has its permission checks switched off.

import { join } from 'node:path';
import { objectAt, type Payload, textAt } from '../../../clients/payload.ts';
import { isObject } from '../../../files/json.ts';
import { jsonObjectsIn } from '../../../files/json-objects.ts';
import type { AgentTask, Harness } from '../run-context.ts';
import { type AllowedCommand, allowedCommands } from './allowed-commands.ts';
import { claudeProgress, codexProgress, copilotProgress, opencodeProgress } from './progress.ts';

const sum = (payload: Payload, keys: string[]): number =>
  keys.reduce((total, key) => total + (Number(payload[key]) || 0), 0);

function claudeRules({ command, isPrefix }: AllowedCommand): string[] {
  return isPrefix ? [`Bash(${command})`, `Bash(${command} *)`] : [`Bash(${command})`];
}

/** A shell command as it was typed, or another tool with its file or address. */
function claudeDenials({ permission_denials: denials }: Payload): string[] {
  return (Array.isArray(denials) ? denials : []).filter(isObject).map((denial) => {
    const input = objectAt(denial, 'tool_input');
    const target = textAt(input, 'file_path') || textAt(input, 'url');
    return textAt(input, 'command') || [textAt(denial, 'tool_name'), target].filter(Boolean).join(' ');
  });
}

/** What lies under `key` in each event of one type. */
const eventsOf = (stdout: string, type: string, key: string): Payload[] =>
  jsonObjectsIn(stdout).flatMap((event) => (event.type === type ? [objectAt(event, key)] : []));

const COPILOT = ['copilot', '--output-format=json', '--no-ask-user', '--disable-builtin-mcps', '--disallow-temp-dir'];

function copilotRules({ commands, allow }: AgentTask): string[] {
  // A rule ignores arguments, so one for `git push` as written would allow `git push --force` too.
  const prefixes = allowedCommands(commands, allow).flatMap(({ command, isPrefix }) => (isPrefix ? command : []));
  // Copilot runs these unasked, even where they write.
  const denied = ['git tag', 'git branch'].filter((command) => !prefixes.some((it) => command.startsWith(it)));
  return [
    '--allow-tool=write',
    // Its `create` makes no folders. It keeps `mkdir` to the folders that it may edit.
    ...['arm', 'mkdir', ...prefixes].map((command) => `--allow-tool=shell(${command}:*)`),
    ...denied.map((command) => `--deny-tool=shell(${command}:*)`),
  ];
}

/** OpenCode allows what no rule names, and the last rule that matches wins. `*_*` is every MCP server's tool. */
function opencodeRules(task?: AgentTask): object {
  // Its own rule for `.env` is to ask, which ends a headless run.
  const read = { '*.env': 'deny', '*.env.*': 'deny', '*.env.example': 'allow' };
  const denied = { '*_*': 'deny', webfetch: 'deny', websearch: 'deny', read };
  if (!task) return { ...denied, edit: 'deny', bash: 'deny', task: 'deny' };
  const commands = allowedCommands(task.commands, task.allow).map((it) => it.command + (it.isPrefix ? ' *' : ''));
  const allowed = ['arm *', 'export ARM_LOG_SLOT=*', ...commands];
  const bash = { '*': 'deny', ...Object.fromEntries(allowed.map((pattern) => [pattern, 'allow'])) };
  return { ...denied, bash, external_directory: { [join(task.store, '*')]: 'allow' } };
}

const withModel = (model: string | undefined): string[] => (model ? [`--model=${model}`] : []);

export const HARNESSES: Record<string, Harness> = {
  claude: {
    command: ({ store, commands, allow, model }) => [
      ...[
        'claude',
        '-p',
        '--output-format',
        'stream-json',
        '--verbose',
        '--permission-mode',
        'acceptEdits',
        '--add-dir',
        store,
        ...withModel(model),
      ],
      ...[
        '--allowedTools',
        'Bash(arm *)',
        'Bash(export ARM_LOG_SLOT=*)',
        ...allowedCommands(commands, allow).flatMap(claudeRules),
      ],
    ],
    reviewCommand: (model) => [
      ...['claude', '-p', '--output-format', 'stream-json', '--verbose', ...withModel(model)],
      ...['--permission-mode', 'dontAsk', '--strict-mcp-config', '--tools', 'Read,Glob,Grep'],
    ],
    progress: claudeProgress,
    report(stdout) {
      const result = jsonObjectsIn(stdout).findLast((each) => 'total_cost_usd' in each) ?? {};
      const tokens = sum(objectAt(result, 'usage'), [
        'input_tokens',
        'output_tokens',
        'cache_creation_input_tokens',
        'cache_read_input_tokens',
      ]);
      return {
        cost: sum(result, ['total_cost_usd']),
        tokens,
        said: textAt(result, 'result'),
        denied: claudeDenials(result),
      };
    },
  },
  gemini: {
    command: ({ store, commands, allow, model }) => [
      ...[
        'gemini',
        '-p',
        'Do the task above.',
        '-o',
        'json',
        '--approval-mode',
        'auto_edit',
        '--include-directories',
        store,
        ...withModel(model),
      ],
      ...['arm', ...allowedCommands(commands, allow).map(({ command }) => command)].flatMap((command) => [
        '--allowed-tools',
        `run_shell_command(${command})`,
      ]),
    ],
    reviewCommand: (model) => [
      ...['gemini', '-p', 'Review the work above.', '-o', 'json'],
      ...['--approval-mode', 'default', ...withModel(model)],
    ],
    report(stdout) {
      const [result = {}] = jsonObjectsIn(stdout);
      const models = objectAt(objectAt(result, 'stats'), 'models');
      const tokens = Object.keys(models).reduce(
        (total, name) => total + sum(objectAt(objectAt(models, name), 'tokens'), ['total']),
        0,
      );
      return { tokens, said: textAt(result, 'response') };
    },
  },
  codex: {
    command: ({ store, model }) => [
      'codex',
      'exec',
      '--json',
      '-s',
      'workspace-write',
      '--add-dir',
      store,
      ...withModel(model),
      '-',
    ],
    reviewCommand: (model) => ['codex', 'exec', '--json', '-s', 'read-only', ...withModel(model), '-'],
    progress: codexProgress,
    report(stdout) {
      const events = jsonObjectsIn(stdout);
      const tokens = events.reduce(
        (total, event) => total + sum(objectAt(event, 'usage'), ['input_tokens', 'output_tokens']),
        0,
      );
      const message =
        events.map((event) => objectAt(event, 'item')).findLast((item) => item.type === 'agent_message') ?? {};
      return { tokens, said: textAt(message, 'text') };
    },
  },
  copilot: {
    command: (task) => [
      ...[...COPILOT, '--trust-folder', `--add-dir=${task.store}`, ...withModel(task.model)],
      ...copilotRules(task),
    ],
    reviewCommand: (model) => [...COPILOT, '--available-tools=view,grep,rg,glob', ...withModel(model)],
    env: () => ({ COPILOT_ALLOW_ALL: undefined }),
    usageFlag: '--usage-output-file',
    progress: copilotProgress,
    report(stdout, usage) {
      const models = objectAt({ ...usage }, 'modelMetrics');
      const tokens = Object.keys(models).reduce(
        (total, name) => total + sum(objectAt(objectAt(models, name), 'usage'), ['inputTokens', 'outputTokens']),
        0,
      );
      return { tokens, said: textAt(eventsOf(stdout, 'assistant.message', 'data').at(-1) ?? {}, 'content') };
    },
  },
  opencode: {
    command: ({ model }) => ['opencode', 'run', '--format=json', ...withModel(model)],
    reviewCommand: (model) => ['opencode', 'run', '--format=json', ...withModel(model)],
    env: (task) => ({ OPENCODE_PERMISSION: JSON.stringify(opencodeRules(task)) }),
    progress: opencodeProgress,
    report(stdout) {
      const steps = eventsOf(stdout, 'step_finish', 'part');
      return {
        cost: steps.reduce((total, step) => total + sum(step, ['cost']), 0),
        tokens: steps.reduce((total, step) => total + sum(objectAt(step, 'tokens'), ['total']), 0),
        said: textAt(eventsOf(stdout, 'text', 'part').at(-1) ?? {}, 'text'),
      };
    },
  },
};
