// Runs a branch's criteria again, away from the user's checkout.

import { excuse, failingTests } from '../../checks/excuse.ts';
import { namesBeyond } from '../../checks/known-failures.ts';
import { type CommandResult, runEach } from '../../checks/run.ts';
import { inScratch, type Scratch } from '../../checks/scratch.ts';
import { belongsToTests } from '../../checks/test-files.ts';
import { ArmError } from '../../files/errors.ts';
import { contentsAt, DELETED } from '../../git/changes.ts';
import type { BranchRange } from './branch-range.ts';

export interface RerunOptions {
  setup: string;
  checks: string[];
  /** The issues' own commands, which no known failure excuses. */
  criteria: string[];
  /** The known failures on the base and on the branch. */
  known: { before: string[]; after: string[] };
  /** For each command, in milliseconds. */
  timeout: number;
  signal?: AbortSignal;
  onProgress?: (line: string) => void;
}

export interface Rerun {
  /** On the branch as it is. A failed `setup` is the only result. */
  results: CommandResult[];
  passWithoutWork: string[];
  failWithEarlierTests: string[];
  /** What the branch adds to the known failures, and was not seen to fail on the base. */
  unconfirmed: string[];
  warnings: string[];
}

/** The branch's tip, with some files as the base has them. */
interface Tree {
  name: string;
  fromBase: string[];
}

interface TreeRun {
  results: CommandResult[];
  failedSetup?: CommandResult;
}

async function runOnTree(range: BranchRange, tree: Tree, commands: string[], options: RerunOptions): Promise<TreeRun> {
  if (!commands.length) return { results: [] };
  const { repo, base, head } = range;
  const { setup, timeout, signal, onProgress } = options;
  const run = async (scratch: Scratch, command: string, step: string): Promise<CommandResult> => {
    onProgress?.(`${tree.name}, ${step}: ${command}`);
    const [result] = await runEach([scratch.command(command)], { cwd: scratch.dir, env: scratch.env, timeout, signal });
    if (!result || signal?.aborted)
      throw new ArmError('refused', 'The audit was interrupted', 'Run it again for a verdict.');
    return { ...result, command };
  };
  let prepared: CommandResult | undefined;
  const setUp = async (scratch: Scratch): Promise<boolean> => {
    prepared = await run(scratch, setup, 'setup');
    return prepared.passed;
  };
  const except = { from: base, paths: tree.fromBase };
  return inScratch(repo, { commit: head, except, setUp: setup ? setUp : undefined }, async (scratch) => {
    if (prepared && !prepared.passed) return { results: [], failedSetup: prepared };
    const results: CommandResult[] = [];
    for (const [index, command] of commands.entries())
      results.push(await run(scratch, command, `${index + 1}/${commands.length}`));
    return { results };
  });
}

/** The additions that do not fail on the base. */
async function unconfirmedFailures(range: BranchRange, options: RerunOptions): Promise<string[]> {
  const added = namesBeyond(options.known.after, options.known.before);
  if (!added.length) return [];
  const tree = { name: 'on the base', fromBase: [] };
  const { results } = await runOnTree({ ...range, head: range.base }, tree, options.checks, options);
  return namesBeyond(added, failingTests(results));
}

const commandsThat = (passed: boolean, { results }: TreeRun): string[] =>
  results.filter((result) => result.passed === passed).map(({ command }) => command);

/** Each command runs once for each tree. Only those that pass on the branch say anything on the other two. */
export async function rerun(range: BranchRange, commands: string[], options: RerunOptions): Promise<Rerun> {
  const unconfirmed = await unconfirmedFailures(range, options);
  const trusted = namesBeyond(options.known.after, unconfirmed);
  const runExcused = async (tree: Tree, lines: string[]): Promise<TreeRun> => {
    const run = await runOnTree(range, tree, lines, options);
    return { ...run, results: excuse(run.results, trusted, options) };
  };
  const onBranch = await runExcused({ name: 'on the branch', fromBase: [] }, commands);
  const passing = commandsThat(true, onBranch);
  const warnings: string[] = [];
  const compare = async (tree: Tree): Promise<TreeRun> => {
    if (!tree.fromBase.length) return onBranch;
    const run = await runExcused(tree, passing);
    if (run.failedSetup)
      warnings.push(`nothing ran ${tree.name}, since \`setup\` failed there (${run.failedSetup.ending})`);
    return run;
  };

  const tests = range.changed.filter(belongsToTests);
  const work = range.changed.filter((path) => !belongsToTests(path));
  const atBase = contentsAt(range.repo, range.base, tests);
  // New tests stay, since a criterion may name their files.
  const earlierTests = tests.filter((path) => atBase[path] !== DELETED);
  const withoutWork = await compare({ name: 'without the work', fromBase: work });
  const withEarlierTests = await compare({ name: 'with the earlier tests', fromBase: earlierTests });
  return {
    results: onBranch.failedSetup ? [onBranch.failedSetup] : onBranch.results,
    passWithoutWork: commandsThat(true, withoutWork).filter((command) => passing.includes(command)),
    failWithEarlierTests: commandsThat(false, withEarlierTests).filter((command) => passing.includes(command)),
    unconfirmed,
    warnings,
  };
}
