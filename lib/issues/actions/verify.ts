import { testsOf } from '../../checks/known-failures.ts';
import { type CheckOptions, type CommandResult, runEach, runUntilSettled } from '../../checks/run.ts';
import type { Finding } from '../../files/errors.ts';
import { differingPaths } from '../../git/changes.ts';
import { isOrchestrated, roleInClaim } from '../claims/lease.ts';
import { findLease } from '../claims/lease-files.ts';
import { keepAlive } from '../claims/renewal.ts';
import { claimOn, readTracker, type Tracker } from '../claims/tracker.ts';
import { inputsDigest, sourcesDigest } from '../evidence/check-inputs.ts';
import { withOtherWork } from '../evidence/neighbours.ts';
import { readWork, type Work } from '../evidence/read-work.ts';
import { byOutcome, writeReceipt } from '../evidence/receipts.ts';
import { commandsOf, type Issue } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { requiredCommands } from '../rules/gate.ts';
import { judgeGate } from '../rules/judge.ts';
import { differs } from '../rules/rule.ts';
import { runPath } from '../store/dirs.ts';
import { excuseKnown, passingAgain, readKnownFailures } from '../store/known-failures-file.ts';
import type { Workspace } from '../store/workspace.ts';
import { buildChange, withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';

export interface VerifyOptions extends Omit<CheckOptions, 'cwd' | 'env' | 'timeout' | 'logFolder' | 'known'> {
  /** For each command, in milliseconds. The default is the `verify_timeout` setting. */
  timeout?: number;
  /** For a plan, which stores no caveats: called with a line that names the known failures which were excused. */
  onExcused?: (line: string) => void;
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
  const { timeout = ws.config.verify_timeout } = options;
  const logFolder = (): string => runPath(ws.dirs, 'checks');
  const known = (): string[] => testsOf(readKnownFailures(ws.dirs));
  return runEach(commands, { ...options, cwd, env: ws.env, timeout, logFolder, known });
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
  const { dir } = before;
  let [earlier, after, sources] = [before, before, ''];
  const run = async (): Promise<CommandResult[]> => {
    sources = sourcesDigest(ws, dir);
    const began = Date.now();
    const outcomes = await runChecks(ws, dir, commands, options);
    [earlier, after] = [after, readWork(ws, readTracker(ws), issue, began)];
    return excuseKnown(ws, outcomes, commandsOf(issue));
  };
  const changed = (): string[] => {
    if (ws.dirs.checkout) return differingPaths(earlier.delivered, after.delivered);
    // Without git no file is named, and with no scope a log that the check writes would count as work.
    return issue.scope.length && earlier.digest !== after.digest ? issue.scope : [];
  };
  const results = await runUntilSettled(run, changed);
  // The sources are those from before the run, so a file that changed meanwhile makes `done` run again.
  const inputs = inputsDigest(ws, dir, sources);
  const receipt = { digest: after.digest, ...byOutcome(results), inputs, passAgain: passingAgain(ws, results) };
  writeReceipt(ws.dirs, issue.id, receipt);
  return { results: withOtherWork(ws, dir, results, ({ id }) => id === issue.id), work: { ...after, receipt } };
}

/** Whether these very commands passed, and nothing that could affect them has changed since. */
export function isStillVerified(ws: Workspace, { receipt, digest, dir }: Work, commands: string[]): boolean {
  return (
    receipt?.digest === digest &&
    !receipt.failed?.length &&
    !differs(receipt.passed, commands) &&
    receipt.inputs === inputsDigest(ws, dir)
  );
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
