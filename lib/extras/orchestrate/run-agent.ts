import { delimiter } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { LAUNCHER_FOLDER } from '../../files/packages.ts';
import { isOnPath } from '../../files/paths.ts';
import type { Env, RunResult } from '../../files/run-command.ts';
import { renderDispatch } from '../../issues/actions/render-brief.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { ALL_FACTS } from '../../issues/model/client-facts.ts';
import { getIssue } from '../../issues/model/issue-index.ts';
import { requiredCommands } from '../../issues/rules/gate.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { followAgent } from './follow-agent.ts';
import { portableText } from './portable-text.ts';
import { type AgentTask, type Harness, jobProcessOptions, type RunContext, updateJob } from './run-context.ts';
import type { Job, RunOptions } from './state.ts';

/** These name the session that started the orchestrator, and its workers are not that session. */
const SESSION_VARIABLES = [
  ...ALL_FACTS.flatMap(({ shell }) => [...shell.session, ...shell.marks]),
  ...['PLAN_ID', 'ARM_WORKER', 'ARM_ISSUE', 'ARM_LOG_SLOT'],
];

const MOST_DENIALS = 10;

export function workerEnv({ env }: Workspace): Env {
  const key = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  const kept = Object.entries(env).filter(([name]) => !SESSION_VARIABLES.includes(name));
  return { ...Object.fromEntries(kept), [key]: [LAUNCHER_FOLDER, env[key]].filter(Boolean).join(delimiter) };
}

function harnessOf(harnesses: Record<string, Harness>, options: RunOptions): Harness | undefined {
  return options.command === undefined ? harnesses[options.harness ?? 'claude'] : undefined;
}

function agentTask(ws: Workspace, { allow = [], model }: RunOptions, commands: string[]): AgentTask {
  return { store: ws.dirs.store, commands, allow: [...ws.config.worker_allow, ...allow], model };
}

export function agentCommand(
  ws: Workspace,
  harnesses: Record<string, Harness>,
  options: RunOptions,
  commands: string[],
): string | string[] {
  return harnessOf(harnesses, options)?.command(agentTask(ws, options, commands)) ?? options.command ?? '';
}

export function requireAgent(ws: Workspace, harnesses: Record<string, Harness>, options: RunOptions): void {
  const command = agentCommand(ws, harnesses, options, []);
  if (typeof command === 'string' || isOnPath(command[0] ?? '', ws.env)) return;
  throw new ArmError(
    'not-found',
    `\`${command[0]}\` is not on the PATH`,
    'Install it, or name another agent with --harness or --command.',
  );
}

function workerPrompt(ws: Workspace, job: Job): string {
  const { id, failure, attempts } = job;
  const finish = [
    `Finish by getting \`arm verify ${id}\` to pass, then stop with one sentence on what now works. The orchestrator commits, merges and closes the issue.`,
    `If you cannot finish, run \`arm block ${id} --reason "<what is needed>"\`.`,
  ];
  const retry = failure
    ? `\n\n## Attempt ${attempts}\nThe earlier work is still in the directory. It was not accepted:\n\n${failure}`
    : '';
  return `${renderDispatch(ws, readTracker(ws), id, { finish }).text}${retry}\n`;
}

/** Another agent may report as Claude Code does. If not, its last line is what it said, unless that is JSON. */
function commandReport({ claude }: Record<string, Harness>, stdout: string): ReturnType<Harness['report']> {
  const report = claude?.report(stdout);
  const last = stdout.trimEnd().split('\n').at(-1);
  return { ...report, said: report?.said || (last?.startsWith('{') ? undefined : last) };
}

export async function runAgent(context: RunContext, job: Job, dir: string): Promise<RunResult> {
  const { ws, harnesses, run } = context;
  const tracker = readTracker(ws);
  const commands = requiredCommands(tracker, getIssue(tracker.store, job.id));
  const harness = harnessOf(harnesses, run.options);
  const agent = { command: agentCommand(ws, harnesses, run.options, commands), prompt: workerPrompt(ws, job), harness };
  const env = { ...ws.env, ARM_ISSUE: job.id, ARM_WORKER: job.worker, ARM_LOG_SLOT: job.id, PWD: dir };
  const result = await followAgent(context, job, agent, {
    cwd: dir,
    env: { ...env, ...harness?.env?.(agentTask(ws, run.options, commands)) },
    timeout: run.options.timeout,
    ...jobProcessOptions(context, job),
  });
  const {
    cost = 0,
    tokens = 0,
    said,
    denied = [],
  } = harness?.report(result.stdout, result.usage) ?? commandReport(harnesses, result.stdout);
  updateJob(context, job, {
    cost: job.cost + cost,
    tokens: job.tokens + tokens,
    said: said && portableText(ws, said, dir),
    denied: [...new Set([...(job.denied ?? []), ...denied.map((call) => clip(call, 200))])].slice(0, MOST_DENIALS),
    process: undefined,
  });
  return result;
}
