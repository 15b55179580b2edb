import { ACCEPT_COMMAND } from '../checks/excuse.ts';
import { entryLine } from '../checks/known-failures.ts';
import { some } from '../files/format.ts';
import type { Acceptance } from '../issues/actions/accept-failures.ts';
import { KNOWN_FAILURES } from '../issues/store/dirs.ts';
import type { Result } from './command.ts';

const MOST_SHOWN = 20;

function section(heading: string, tests: string[]): string[] {
  const rest = tests.length > MOST_SHOWN ? [`and ${tests.length - MOST_SHOWN} more`] : [];
  return tests.length ? [heading, ...tests.slice(0, MOST_SHOWN).map(entryLine), ...rest] : [];
}

export function passAgainLines(tests: string[]): string[] {
  const next = `Once the fix is committed, ${ACCEPT_COMMAND} takes it off the list.`;
  return tests.length ? [`Listed in ${KNOWN_FAILURES}, but passes again or is gone: ${some(tests)}. ${next}`] : [];
}

export function acceptanceResult(acceptance: Acceptance): Result {
  const { added, removed, brokenByCommits, unknown, warnings } = acceptance;
  const base = acceptance.base.slice(0, 7);
  const lines = [
    ...section(`These fail without the work (${base}), and are now in ${KNOWN_FAILURES}:`, added),
    ...section(`These no longer fail, and were taken off ${KNOWN_FAILURES}:`, removed),
    ...section(
      `Not accepted, since commits of this work broke them. The person may add them by hand:`,
      brokenByCommits,
    ),
    ...unknown,
  ];
  const text = lines.join('\n') || `Without the work (${base}) no unlisted test fails, so nothing was accepted.`;
  return { json: acceptance, text, warnings, exit: unknown.length || brokenByCommits.length ? 1 : 0 };
}
