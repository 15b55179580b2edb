import { type CheckOptions, type CommandResult, runEach } from '../../checks/run.ts';
import type { Finding } from '../../files/errors.ts';
import { isOrchestrated, roleInClaim } from '../claims/lease.ts';
import { findLease } from '../claims/lease-files.ts';
import { keepAlive } from '../claims/renewal.ts';
import { claimOn, readTracker, type Tracker } from '../claims/tracker.ts';
import { readWork, type Work } from '../evidence/read-work.ts';
import { byOutcome, writeReceipt } from '../evidence/receipts.ts';
import type { Issue } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { requiredCommands } from '../rules/gate.ts';
import { judgeGate } from '../rules/judge.ts';
import { differs } from '../rules/rule.ts';
import type { Workspace } from '../store/workspace.ts';
import { buildChange, withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';

export interface VerifyOptions extends Omit<CheckOptions, 'cwd' | 'env' | 'timeout'> {
  /** For each command, in milliseconds. The default is the `verify_timeout` setting. */
  timeout?: number;
}

export interface Verification {
  id: string;
  passed: boolean;
  results: CommandResult[];
}

/** Runs commands with the workspace's environment and time limit. */
export function runChecks(
  ws: Workspace,
  cwd: string,
  commands: string[],
  options: VerifyOptions,
): Promise<CommandResult[]> {
  return runEach(commands, { ...options, cwd, env: ws.env, timeout: options.timeout ?? ws.config.verify_timeout });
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
  const receipt = { digest: after.digest, ...byOutcome(results) };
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
