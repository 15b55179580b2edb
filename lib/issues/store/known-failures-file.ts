import { excuse, noLongerFailing } from '../../checks/excuse.ts';
import { type KnownFailure, parseKnownFailures, testsOf } from '../../checks/known-failures.ts';
import type { CommandResult } from '../../checks/run.ts';
import { reading } from '../../files/errors.ts';
import { checksOf } from './config.ts';
import { type Dirs, KNOWN_FAILURES } from './dirs.ts';
import { readStoreFile } from './store-files.ts';
import type { Workspace } from './workspace.ts';

export function readKnownFailures(dirs: Dirs): KnownFailure[] {
  return reading(KNOWN_FAILURES, () => parseKnownFailures(readStoreFile(dirs, KNOWN_FAILURES)?.text ?? ''));
}

/** The results as they count, given the known failures. `criteria` are an issue's own commands. */
export function excuseKnown(
  { dirs, config }: Workspace,
  results: CommandResult[],
  criteria?: string[],
): CommandResult[] {
  return excuse(results, testsOf(readKnownFailures(dirs)), { checks: checksOf(config), criteria });
}

/** The listed tests that did not fail, if every check is among the results. */
export function passingAgain({ dirs, config }: Workspace, results: CommandResult[]): string[] {
  const checks = checksOf(config);
  const ofChecks = results.filter(({ command }) => checks.includes(command));
  if (!checks.length || ofChecks.length < checks.length) return [];
  return testsOf(noLongerFailing(readKnownFailures(dirs), ofChecks));
}
