// The serious caveats that pass a strict audit although the base does not allow them.

import type { Caveat } from '../../diff/caveat.ts';
import { weakenings } from '../../issues/model/contract.ts';
import { commandsOf, type Issue, idKey } from '../../issues/model/issue.ts';
import type { AuditCaveat } from './branch-caveats.ts';
import type { EndedIssue } from './branch-issues.ts';

/** A scope or a command on the base asks for code, so the branch cannot call that issue a question. */
export function answersQuestion({ agreed, now }: EndedIssue, changed: string[]): boolean {
  if (changed.length || !now.issue.allow?.includes('nothing-changed')) return false;
  if (!agreed) return true;
  const asksForCode = agreed.issue.scope.length > 0 || commandsOf(agreed.issue).length > 0;
  return !asksForCode && weakenings(agreed, now).every(({ key }) => key === 'allow');
}

/** As the history words it, or the log: `commit 1a2b3c4 by Ada allowed KIND`, `ada amended allow +KIND: why` */
const ALLOWED_NO_CHANGE = /^commit .* allowed nothing-changed$|^\S+ amended allow \+nothing-changed(?::|$)/;

/** What every answered question has: no change, and the allowance for that. */
export const comesWithAnswer = ({ kind, detail }: Caveat): boolean =>
  kind === 'nothing-changed' || (kind === 'contract-weakened' && ALLOWED_NO_CHANGE.test(detail));

export const failsStrict = ({ serious, allowed, accepted }: AuditCaveat): boolean => serious && !allowed && !accepted;

/** Marks what `--accept` names: an issue's caveats by its ID, or `all`. Returns a warning for each unknown name. */
export function accept(
  names: string[],
  issues: (Pick<Issue, 'id'> & { caveats: AuditCaveat[] })[],
  elsewhere: AuditCaveat[],
): string[] {
  const everything = [...issues, { caveats: elsewhere }];
  return names.flatMap((name) => {
    const named = name === 'all' ? everything : issues.filter(({ id }) => idKey(id) === idKey(name));
    for (const caveat of named.flatMap(({ caveats }) => caveats).filter(failsStrict)) caveat.accepted = true;
    return named.length ? [] : `--accept ${name} names no issue that the branch finished. Give such an ID, or \`all\`.`;
  });
}
