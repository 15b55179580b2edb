import type { Finding } from '../../files/errors.ts';
import { type RunResult, runCommand, tail } from '../../files/run-command.ts';
import { isOrchestrated, roleInClaim } from '../claims/lease.ts';
import { findLease } from '../claims/lease-files.ts';
import { keepAlive } from '../claims/renewal.ts';
import { claimOn, readTracker, type Tracker } from '../claims/tracker.ts';
import { readWork, type Work } from '../evidence/read-work.ts';
import { writeReceipt } from '../evidence/receipts.ts';
import type { Issue } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { requiredCommands } from '../rules/gate.ts';
import { judgeGate } from '../rules/judge.ts';
import { differs } from '../rules/rule.ts';
import type { Workspace } from '../store/workspace.ts';
import { buildChange, withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';

export interface VerifyOptions {
  /** For each command, in milliseconds. The default is the `verify_timeout` setting. */
  timeout?: number;
  /** Called before a command runs. */
  onCommand?: (command: string) => void;
  /** Called with the process of each command. */
  onStart?: (pid: number) => void;
  signal?: AbortSignal;
  /** Runs each command with a signal of its own, for a caller that catches Ctrl-C only meanwhile. */
  interruptibly?: (run: (signal: AbortSignal) => Promise<RunResult>) => Promise<RunResult>;
}

export interface CommandResult {
  command: string;
  passed: boolean;
  /** `exit 1`, `timed out after 600s` */
  ending: string;
  /** The tail of a failure. */
  output: string;
}

export interface Verification {
  id: string;
  passed: boolean;
  results: CommandResult[];
}

export async function runChecks(
  ws: Workspace,
  dir: string,
  commands: string[],
  options: VerifyOptions,
): Promise<CommandResult[]> {
  const { signal, timeout = ws.config.verify_timeout } = options;
  const results: CommandResult[] = [];
  for (const command of commands) {
    options.onCommand?.(command);
    const start = (until: AbortSignal | undefined): Promise<RunResult> =>
      runCommand(command, { cwd: dir, env: ws.env, timeout, signal: until, onStart: options.onStart });
    const run = await (options.interruptibly?.(start) ?? start(signal));
    results.push({ command, passed: run.ok, ending: run.ending, output: run.ok ? '' : tail(run.output) });
    if (signal?.aborted) break;
  }
  return results;
}

export function describeFailure({ command, ending, output }: CommandResult): string {
  return `\`${command}\` failed (${ending})${output && `:\n${output}`}`;
}

/** Runs the commands on work that has just been read. Returns the work as it is afterwards, with its receipt. */
export async function verifyWork(
  ws: Workspace,
  tracker: Tracker,
  issue: Issue,
  before: Work,
  options: VerifyOptions,
): Promise<{ results: CommandResult[]; work: Work }> {
  const commands = requiredCommands(tracker, issue);
  if (!commands.length) return { results: [], work: before };
  const runAndRead = async (): Promise<[CommandResult[], Work]> => {
    const began = Date.now();
    const outcomes = await runChecks(ws, before.dir, commands, options);
    return [outcomes, readWork(ws, readTracker(ws), issue, began)];
  };
  let [results, after] = await runAndRead();
  // A formatter or a parallel edit changed the work while it was being checked.
  if (differs(after.delivered, before.delivered) && results.every(({ passed }) => passed))
    [results, after] = await runAndRead();
  const named = (passed: boolean): string[] => results.filter((r) => r.passed === passed).map((r) => r.command);
  const receipt = { digest: after.digest, passed: named(true), failed: named(false) };
  writeReceipt(ws.dirs, issue.id, receipt);
  return { results, work: { ...after, receipt } };
}

/** Runs the issue's commands and the project's check, and leaves a receipt bound to the content of the work. */
export async function verify(ws: Workspace, id: string, options: VerifyOptions = {}): Promise<Verification> {
  const tracker = inTransaction(ws, (tracker) => tracker);
  const issue = getIssue(tracker.store, id);
  const claim = claimOn(tracker, issue);
  const stayAlive = (): void =>
    void (claim && roleInClaim(ws.actor(), claim) && keepAlive(ws, findLease(ws.dirs, issue.id) ?? claim));
  const timer = setInterval(stayAlive, Math.min(60_000, (claim?.ttl ?? 60_000) / 3));
  try {
    const { results } = await verifyWork(ws, tracker, issue, readWork(ws, tracker, issue), options);
    stayAlive();
    return { id: issue.id, passed: !options.signal?.aborted && results.every(({ passed }) => passed), results };
  } finally {
    clearInterval(timer);
  }
}

/** What the completion gate would say of an issue as it stands. It runs no command. */
export function gateFindings(ws: Workspace, tracker: Tracker, issue: Issue): Finding[] {
  const findings = judgeGate(buildChange(ws, tracker, withKeys(ws, issue, {})));
  // The orchestrator writes the outcome, when it closes the issue.
  return isOrchestrated(claimOn(tracker, issue)) ? findings.filter(({ rule }) => rule !== 'gate-outcome') : findings;
}
