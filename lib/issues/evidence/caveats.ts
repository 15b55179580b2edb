// The caveats of a finished issue, from its file alone.

import { hiddenFailure } from '../../checks/hidden-failure.ts';
import type { Caveat } from '../../diff/caveat.ts';
import { some } from '../../files/format.ts';
import type { LogEntry } from '../model/body.ts';
import { criterionText, type Issue, isDelivered } from '../model/issue.ts';
import { compileScope, covers } from '../model/scope.ts';

export const NOTHING_CHANGED: Caveat = { kind: 'nothing-changed', detail: 'no file was delivered' };
/** How that caveat's detail ends instead, after the files that the claim could take in. */
export const BEFORE_THE_CLAIM = 'changed before the claim, and nothing since';
export const NOT_REWORKED: Caveat = { kind: 'nothing-changed', detail: 'no file has changed since it was reopened' };
const UNCHECKED: Caveat = { kind: 'unchecked', detail: 'no command was run' };

/** No command was run, or one could not have failed. */
export function uncheckedCaveats(commands: string[]): Caveat[] {
  const faults = commands.flatMap((command) => hiddenFailure(command) ?? []);
  return commands.length ? faults.map((detail) => ({ kind: 'unchecked', detail })) : [UNCHECKED];
}

/** The work changed files, such as a test or a lock file, but none that the issue's scope names. */
export function untouchedScope({ scope }: Issue, changed: string[]): Caveat[] {
  const patterns = compileScope(scope);
  if (!scope.length || changed.some((path) => covers(patterns, path))) return [];
  return [{ kind: 'looks-unfinished', detail: `nothing changed in its scope: ${some(scope)}` }];
}

/** A command that is only added to the `check` setting weakens nothing. */
export function changedCheck(was: string[], now: string[]): Caveat[] {
  if (was.every((check) => now.includes(check))) return [];
  const quoted = (checks: string[]): string => checks.map((check) => `"${check}"`).join(', ') || 'none';
  return [{ kind: 'contract-weakened', detail: `the \`check\` setting went from ${quoted(was)} to ${quoted(now)}` }];
}

const BY_HAND: Caveat = { kind: 'by-hand', detail: 'finished with no record of the gate' };

/** In an `arm amend` entry: `dod "old" -> "new"`, `acceptance +added, -removed` and `allow +kind` */
const CHANGED_DOD = /(?:^amended|;) dod "(?!" ->)/;
const REMOVED_CRITERION = /(?:^amended|;) acceptance (?:\+.*, )?-/s;
const ADDED_ALLOWANCE = /(?:^amended|;) allow \+/;

/** The entry without the removals that have been taken back. */
function stillInForce(text: string, { acceptance, dod }: Issue): string {
  const restored = acceptance.map(criterionText);
  const withCriteria = restored.reduce((rest, criterion) => rest.replace(` -${criterion}`, ` +${criterion}`), text);
  return withCriteria.replace(` dod "${dod}" ->`, ' dod "" ->');
}

/** The amendments since the first claim that weakened the contract. */
export function weakeningEntries(issue: Issue, log: LogEntry[]): LogEntry[] {
  const events = log.filter(({ note }) => !note);
  const firstClaim = events.findIndex(({ text }) => text.startsWith('claimed'));
  return events.slice(firstClaim < 0 ? events.length : firstClaim).filter(({ text }) => {
    const rest = stillInForce(text, issue);
    return text.startsWith('amended') && [CHANGED_DOD, REMOVED_CRITERION, ADDED_ALLOWANCE].some((it) => it.test(rest));
  });
}

export const amendmentCaveat = ({ worker, text }: LogEntry): Caveat => ({
  kind: 'contract-weakened',
  detail: `${worker} ${text}`,
});

/** What the other keys and the log say, for a file that stores no caveats. */
function derived(issue: Issue, log: LogEntry[]): Caveat[] {
  const hadOwnWork = issue.done_in !== undefined;
  const wasInGit = issue.base !== undefined || issue.branch !== undefined;
  return [
    ...(hadOwnWork && wasInGit && !issue.delivered?.length ? [NOTHING_CHANGED] : []),
    ...weakeningEntries(issue, log).map(amendmentCaveat),
    ...(hadOwnWork && !issue.verified?.length && !issue.forced ? [UNCHECKED] : []),
  ];
}

/** Stored or derived; none for an unfinished issue. Without `log`, a weakened contract shows only if it is stored. */
export function caveatsOf(issue: Issue, log: LogEntry[] = []): Caveat[] {
  if (!isDelivered(issue)) return [];
  const known = issue.caveats ?? derived(issue, log);
  if (known.some(({ kind }) => kind === 'forced' || kind === 'by-hand')) return known;
  if (issue.forced) return [{ kind: 'forced', detail: issue.forced }, ...known];
  return issue.done_at || issue.imported ? known : [BY_HAND, ...known];
}
