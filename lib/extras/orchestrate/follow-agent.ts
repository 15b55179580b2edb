// Runs an agent's process in sight: its words go to the attempt's log, and its latest action to whoever watches.
import { sep } from 'node:path';
import { formatDuration, shellWord, timestamp } from '../../files/format.ts';
import { type RunOptions, type RunResult, runCommand } from '../../files/run-command.ts';
import { readState, remove } from '../../files/write.ts';
import { runPath } from '../../issues/store/dirs.ts';
import { openAttemptLog } from './attempt-log.ts';
import type { Harness, Progress, RunContext } from './run-context.ts';
import type { Job } from './state.ts';

/** A line that grows past this is passed on unfinished. */
const LONGEST_LINE = 10_000_000;
const KEPT_CHARACTERS = 100_000;

/** The agent waits for an empty first line, which is sent once its process is on record. So none runs unrecorded. */
function waitingForStart(command: string | string[], input: string): [string | string[], string] {
  if (process.platform === 'win32') return [command, input];
  const words = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  return [['/bin/sh', '-c', 'read _ && exec "$@"', 'agent', ...words], `\n${input}`];
}

/** Any agent may print a client's events. */
function progressIn({ harnesses }: RunContext, line: string): Progress | undefined {
  if (!line.startsWith('{')) return undefined;
  let event: Record<string, unknown>;
  try {
    event = JSON.parse(line);
  } catch {
    return undefined;
  }
  return Object.values(harnesses)
    .map((harness) => harness.progress?.(event))
    .find(Boolean);
}

/** A line of plain output stands for an action, unless it is a piece of JSON. */
const isProse = (line: string): boolean => /^\s*[^\s{}"\]]/.test(line);

/** Joins the pieces of one stream into whole lines. */
function lineJoiner(onLines: (lines: string[]) => void): { add(text: string): void; end(): void } {
  let rest = '';
  const end = (): void => {
    if (rest) onLines([rest]);
    rest = '';
  };
  const add = (text: string): void => {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (lines.length) onLines(lines);
    if (rest.length > LONGEST_LINE) end();
  };
  return { add, end };
}

/**
 * `role` marks the log of an agent other than the worker, such as `review`. The result's `output` leaves out the
 * events of work in progress: they quote files and commands, which must not pass for the client's own words.
 */
export async function followAgent(
  context: RunContext,
  job: Job,
  agent: { command: string | string[]; prompt: string; role?: string; harness?: Harness },
  options: Omit<RunOptions, 'input' | 'onOutput'>,
): Promise<RunResult & { usage?: object }> {
  const { ws, run } = context;
  const { prompt, role, harness } = agent;
  const usageFile = harness?.usageFlag && runPath(ws.dirs, `usage-${job.id}.json`);
  const command = usageFile ? [agent.command, `${harness.usageFlag}=${usageFile}`].flat() : agent.command;
  const log = openAttemptLog(ws.dirs, { id: job.id, run: run.id, role, workers: run.options.workers });
  const commandLine = typeof command === 'string' ? command : command.map(shellWord).join(' ');
  log(`${job.id}, ${role ? `${role} of ` : ''}attempt ${job.attempts}, ${timestamp(ws.now())}\n$ ${commandLine}\n`);
  log(`\n===== Prompt =====\n${prompt.trimEnd()}\n\n===== Output =====\n`);

  let ownWords = '';
  const onLines = (lines: string[]): void => {
    let shown = '';
    let action: string | undefined;
    for (const line of lines) {
      const progress = progressIn(context, line);
      if (progress?.text !== '') shown += `${progress?.text ?? line}\n`;
      if (!progress) ownWords += `${line}\n`;
      action = progress?.action ?? (isProse(line) ? line : action);
    }
    ownWords = ownWords.slice(-KEPT_CHARACTERS);
    log(shown);
    context.output?.(job.id, shown);
    if (action) context.activity?.(job.id, { action: action.replaceAll(options.cwd + sep, '') });
  };
  const streams = { stdout: lineJoiner(onLines), stderr: lineJoiner(onLines) };
  const [program, input] = waitingForStart(command, prompt);
  const result = await runCommand(program, { ...options, input, onOutput: (text, from) => streams[from].add(text) });
  streams.stdout.end();
  streams.stderr.end();
  log(`\n===== Ended: ${result.ending}, after ${formatDuration(result.milliseconds)} =====\n`);
  const usage = usageFile ? readState(usageFile) : undefined;
  if (usageFile) remove(usageFile);
  return { ...result, output: ownWords, usage };
}
