// Whose failure is it? Only the worker's is retried. Nothing here touches a process, a file or git.

import { ArmError, explain } from '../../files/errors.ts';
import { clip, oneLine } from '../../files/format.ts';
import { jsonObjectsIn } from '../../files/json-objects.ts';
import { type RunResult, tail } from '../../files/run-command.ts';
import { CommitError } from '../../git/commit-trace.ts';
import { GitError } from '../../git/run.ts';

/** We or the set-up failed, so no worker could mend it. The run pauses, and the work is kept for `resume`. */
export class SetupError extends ArmError {
  constructor(message: string, fix: string) {
    super('refused', message, fix);
  }
}

/** The person has switched, stashed or begun a rebase, so the store cannot be written until the checkout is back. */
export class MovedError extends SetupError {
  constructor(message: string, wayBack: string) {
    super(message, `First ${wayBack}.`);
  }
}

/** The agent cannot run, in the client's own `words`. A `passing` outage may end by itself within moments. */
export class OutageError extends SetupError {
  constructor(
    words: string,
    readonly passing = false,
  ) {
    super(`the agent cannot run: ${clip(oneLine(words), 280)}`, '');
  }
}

/** How an agent's run ended. */
export interface AgentEnding {
  result: RunResult;
  /** Its closing words. */
  said?: string;
  /** Whether this run changed any file. */
  changed: boolean;
}

/** What lasts until a person acts, or for hours. */
const LASTING = [
  /credit balance|insufficient[ _](?:credit|funds|quota|balance)|out of credits?|payment required|billing_error/i,
  /(?:usage|spending|session|weekly|daily|\d-hour) limit|hit your (?:\w+ )?limit|quota exceeded|(?:exceeded|exhausted) your .{0,20}quota/i,
  /not logged in|please (?:run \/login|log ?in|sign in)|(?:invalid|incorrect|missing|no) (?:x-)?api[ _-]key|api key not valid/i,
  /authentication[ _](?:error|failed|required)|failed to authenticate|token (?:has )?(?:expired|been revoked)|401 unauthorized/i,
  // Codex: codex-rs/protocol/src/error.rs, and the errors of its login.
  /hit your spend cap|access token could not be refreshed|to use codex with your chatgpt plan|token budget exhausted/i,
  /^missing environment variable: `|unexpected status 40[1-4]\b/i,
  // Gemini CLI: its checks of the login, and its quota errors.
  /please set an auth method|update your environment and try again|you must specify the GEMINI_API_KEY|manual authorization is required/i,
  /exhausted your capacity.*quota will reset/i,
];

const PASSING = [
  /rate[ _-]limit(?:ed|_error| (?:reached|exceeded|hit|error))|too many requests|resource[ _]exhausted|overloaded/i,
  /(?:api error|status|http):? \(?(?:429|5\d\d)\b|service unavailable|error: rate limit\b/i,
  /connection error|(?:unable to|cannot) connect to api|request timed out|stream disconnected/i,
  // Codex, and then Gemini CLI.
  /model is at capacity|experiencing high demand|exceeded retry limit|^connection failed: |reading the server response/i,
  /exhausted your capacity|no capacity available|capacity[ _]ex(?:ceeded|hausted)|API Error: .*fetch failed/i,
];

/** `API Error: 404 ...`, which Gemini CLI puts in brackets: the service refused, and not for a prompt that grew too long. */
const REFUSED_BY_SERVICE = /^\[?API Error\b(?!.*input token count)|issue with the selected model/;

/** The shell's codes for a program that is not there, or may not be run. */
const NOT_STARTED = /^(?:exit 12[67]$|could not start)/;

/** The error that ends a client's JSON output: Claude Code's `is_error`, Copilot's `session.error`, or the others' `error`. */
function reportedError({ ok, stdout, output }: RunResult): string | undefined {
  const events = jsonObjectsIn(stdout);
  const last = events.at(-1) ?? jsonObjectsIn(output).at(-1);
  if (last?.is_error === true && typeof last.result === 'string') return last.result;
  const error = Object(last?.exitCode ? events.findLast(({ type }) => type === 'session.error') : last?.error);
  // Copilot and OpenCode keep the words in `data`, and the service's status apart from them.
  const { message, statusCode } = Object(error.data ?? error);
  if (ok || typeof message !== 'string') return undefined;
  return statusCode ? `API Error: ${statusCode} ${message}` : message;
}

function outageIn(words: string): OutageError | undefined {
  if (LASTING.some((sign) => sign.test(words))) return new OutageError(words);
  if (PASSING.some((sign) => sign.test(words))) return new OutageError(words, true);
  return REFUSED_BY_SERVICE.test(words) ? new OutageError(words) : undefined;
}

/** A client's error report always counts. Plain output counts only from an agent that failed and changed nothing. */
export function findOutage({ result, changed }: AgentEnding): OutageError | undefined {
  const reported = reportedError(result);
  if (reported) return outageIn(reported);
  if (result.ok || changed || result.ending.startsWith('timed out')) return undefined;
  const lastLines = tail(result.output, 3);
  if (NOT_STARTED.test(result.ending)) return new OutageError(lastLines || result.ending);
  return outageIn(lastLines);
}

const BACK_OFF_MS = [2000, 6000, 20_000];

/** Calls `run` again after each passing outage, waiting longer each time. Any other error, and the last, is thrown. */
export async function withBackOff<T>(
  run: () => Promise<T>,
  wait: (milliseconds: number, outage: OutageError) => Promise<boolean>,
): Promise<T> {
  for (const milliseconds of BACK_OFF_MS) {
    try {
      return await run();
    } catch (error) {
      const triesAgain = error instanceof OutageError && error.passing && (await wait(milliseconds, error));
      if (!triesAgain) throw error;
    }
  }
  return run();
}

/** `Up or down?` and `**Up or down?** Both are used.`, but not `a ? b : c` or `/x?y=1` */
const QUESTION = /[\p{L}\p{N}`'")][?？][*_"')]*(?:\s|$)/u;

/** What an agent says when it takes its work to be finished. */
const COURTESY = /anything else|(?:want|like) me to|shall I (?:also|commit|go on|continue|proceed)|should I also/i;

/** The question on which a worker stopped. After a change, only one that ends its message counts, and no mere offer. */
export function findQuestion({ result, said = '', changed }: AgentEnding): string | undefined {
  if (!result.ok) return undefined;
  const isPlainOutput = result.stdout.trimEnd().endsWith(said.trimEnd()) && !jsonObjectsIn(result.stdout).length;
  const lines = (isPlainOutput ? tail(result.stdout, 6) : said).trim().split('\n');
  const candidates = changed ? lines.slice(-1).filter((line) => !COURTESY.test(line)) : lines;
  const first = candidates.find((line) => QUESTION.test(line));
  return first && lines.slice(lines.indexOf(first)).join('\n');
}

/** A hook that judges the code blames the worker. One that judges our message or cannot start, and git itself, do not. */
function commitFault({ message, hook, status }: CommitError): SetupError | undefined {
  if (hook && NOT_STARTED.test(`exit ${hook.status}`))
    return new SetupError(
      `the ${hook.name} hook cannot run in a worktree: ${message}`,
      'Set `setup` in .armature/config.md to a command that installs what it needs.',
    );
  if (hook?.name.endsWith('commit-msg'))
    return new SetupError(
      `the ${hook.name} hook refused our commit message: ${message}`,
      'Set `commit_message` in .armature/config.md, or `setup` if the hook lacks a tool.',
    );
  const isGitsOwn = !hook && status === 128;
  return isGitsOwn ? new SetupError(message, "Mend git's signing or identity settings.") : undefined;
}

/** The error as a failure of ours or of the set-up. Undefined when it concerns one issue or its work. */
export function findSetupFault(error: unknown): SetupError | undefined {
  if (error instanceof SetupError) return error;
  if (error instanceof CommitError) return commitFault(error);
  if (error instanceof ArmError && !(error instanceof GitError)) return undefined;
  const { message, fix } = explain(error);
  return new SetupError(message, fix);
}

/** So many issues in a row that fail with no change are taken for an outage whose words we do not know. */
export const IDLE_LIMIT = 3;
