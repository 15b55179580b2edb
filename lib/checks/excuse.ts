// Lets a check pass when every test that fails is on the list of known failures.
import { some } from '../files/format.ts';
import { hiddenFailureWarnings } from './hidden-failure.ts';
import { type KnownFailure, namesBeyond } from './known-failures.ts';
import type { CommandResult } from './run.ts';

export const ACCEPT_COMMAND = '`arm verify --accept-failures`';
export const NARROW_CHECK = 'The person can narrow `check` in .armature/config.md.';
const OWN_CRITERION =
  "It is one of the issue's own `run:` criteria, so no earlier failure excuses it. " +
  "If that failure is not this issue's to mend, the person can narrow the criterion with `arm amend`.";

/** Those of the runs whose failures are all known. */
export const failingTests = (results: CommandResult[]): string[] =>
  results.flatMap(({ failing = [], unknown }) => (unknown ? [] : failing));

const excusedTests = (results: CommandResult[]): string[] =>
  results.flatMap(({ alreadyFailing = [] }) => alreadyFailing);

/** A line for a reader, if any check was excused. */
export function excusedLines(results: CommandResult[]): string[] {
  const tests = excusedTests(results);
  return tests.length ? [`already-failing: ${some(tests, 3)}`] : [];
}

/** The entries whose tests did not fail in these runs of every check. None if a run leaves that in doubt. */
export function noLongerFailing(known: KnownFailure[], results: CommandResult[]): KnownFailure[] {
  if (results.some(({ command, unknown }) => unknown || hiddenFailureWarnings([command]).length)) return [];
  const failing = failingTests(results);
  const isMended = ({ test }: KnownFailure): boolean =>
    !failing.includes(test) || !failing.splice(failing.indexOf(test), 1).length;
  return known.filter(({ flaky }) => !flaky).filter(isMended);
}

/** Only `checks` are excused, and not one that is among an issue's own `criteria` too. */
export function excuse(
  results: CommandResult[],
  known: string[],
  { checks, criteria = [] }: { checks: string[]; criteria?: string[] },
): CommandResult[] {
  let listed = known;
  const judge = (result: CommandResult): CommandResult => {
    if (result.passed || result.ending === 'interrupted') return result;
    const advise = (advice: string): CommandResult => ({ ...result, advice });
    const isCheck = checks.includes(result.command);
    const meetsKnownFailure = result.failing?.some((test) => known.includes(test));
    if (criteria.includes(result.command) && (isCheck || meetsKnownFailure)) return advise(OWN_CRITERION);
    if (!isCheck) return result;
    const hint = `If it failed before this work too, run ${ACCEPT_COMMAND}.`;
    if (result.unknown)
      return advise(known.length ? `Known failures cannot excuse it: ${result.unknown}. ${NARROW_CHECK}` : hint);
    const failing = failingTests([result]);
    const unlisted = namesBeyond(failing, listed);
    listed = namesBeyond(listed, failing);
    if (failing.length && !unlisted.length) return { ...result, passed: true, output: '', alreadyFailing: failing };
    return advise(known.length ? `Not among the known failures: ${some(unlisted, 10)}. ${hint}` : hint);
  };
  return results.map(judge);
}
