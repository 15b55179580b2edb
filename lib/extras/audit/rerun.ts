// Runs a branch's criteria again, away from the user's checkout.

import { mkdtempSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type CommandResult, runEach } from '../../checks/run.ts';
import { belongsToTests } from '../../checks/test-files.ts';
import { ArmError } from '../../files/errors.ts';
import { load } from '../../files/packages.ts';
import { remove } from '../../files/write.ts';
import { contentsAt, DELETED } from '../../git/changes.ts';
import { gitEnv } from '../../git/environment.ts';
import { scratchCheckout } from '../../git/scratch-checkout.ts';
import type { BranchRange } from './branch-range.ts';

export interface RerunOptions {
  setup: string;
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
  const folder = mkdtempSync(join(load('node:os').tmpdir(), 'arm-audit-'));
  const cwd = join(folder, basename(repo.dir));
  const env = { ...gitEnv(repo), ARM_ROOT: repo.dir };
  const run = async (command: string, step: string): Promise<CommandResult> => {
    onProgress?.(`${tree.name}, ${step}: ${command}`);
    const [result] = await runEach([command], { cwd, env, timeout, signal });
    if (!result || signal?.aborted)
      throw new ArmError('refused', 'The audit was interrupted', 'Run it again for a verdict.');
    return result;
  };
  try {
    scratchCheckout(repo, cwd, head, base, tree.fromBase);
    const prepared = setup ? await run(setup, 'setup') : undefined;
    if (prepared && !prepared.passed) return { results: [], failedSetup: prepared };
    const results: CommandResult[] = [];
    for (const [index, command] of commands.entries())
      results.push(await run(command, `${index + 1}/${commands.length}`));
    return { results };
  } finally {
    remove(folder);
  }
}

const commandsThat = (passed: boolean, { results }: TreeRun): string[] =>
  results.filter((result) => result.passed === passed).map(({ command }) => command);

/** Each command runs once for each tree. Only those that pass on the branch say anything on the other two. */
export async function rerun(range: BranchRange, commands: string[], options: RerunOptions): Promise<Rerun> {
  const onBranch = await runOnTree(range, { name: 'on the branch', fromBase: [] }, commands, options);
  const passing = commandsThat(true, onBranch);
  const warnings: string[] = [];
  const compare = async (tree: Tree): Promise<TreeRun> => {
    if (!tree.fromBase.length) return onBranch;
    const run = await runOnTree(range, tree, passing, options);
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
    warnings,
  };
}
