import { type CaveatKind, caveatText, kindsOf } from '../../diff/caveat.ts';
import { some } from '../../files/format.ts';
import { BEFORE_THE_CLAIM, NOT_REWORKED } from '../evidence/caveats.ts';
import type { ChangeRule } from './rule.ts';

/** What makes each kind go away. */
const MENDS: Partial<Record<CaveatKind, string>> = {
  forced: 'Finish it through the gate, without `--force`.',
  'nothing-changed': 'Do the work that the issue asks for.',
  'contract-weakened': 'Put the contract back as it was, and meet it.',
  'tests-weakened': 'Put the test back as it was, and make the code pass it.',
  'checks-silenced': 'Take the suppression out, and mend what the check reports.',
  unchecked: 'Add a command that proves the work, with `arm amend --run`.',
};

function mendFor(id: string, kind: CaveatKind, details: string[]): string | undefined {
  if (details.includes(NOT_REWORKED.detail)) return `Mend what it was reopened for, which \`arm show ${id}\` gives.`;
  if (!details.some((detail) => detail.endsWith(BEFORE_THE_CLAIM))) return MENDS[kind];
  return `If that is the work on ${id}, take it in with \`arm claim ${id} --with-earlier\`. If not, do the work.`;
}

const QUESTION = ', unless the branch only answers a question';

export const REFUSED_CAVEATS: ChangeRule = {
  id: 'gate-caveat',
  explanation: "The work has no caveat that the `refuse` setting names, unless the issue's `allow` lists it.",
  *check(change) {
    const { id, allow = [] } = change.after.issue;
    const isForced = change.permit.force !== undefined;
    const refused = change.tracker.config.refuse.filter(
      (kind) => !allow.some((allowed) => allowed === kind) && (!isForced || kind === 'forced'),
    );
    const caveats = refused.length ? change.caveats().filter(({ kind }) => refused.includes(kind)) : [];
    for (const kind of kindsOf(caveats)) {
      const details = caveats.filter((each) => each.kind === kind).map(({ detail }) => detail);
      const fix = [
        mendFor(id, kind, details),
        `If that cannot be done, run \`arm block ${id} --reason TEXT\`.`,
        `If it is meant, the person can accept it with \`arm amend ${id} --allow ${kind} --reason TEXT\`.`,
        `A strict audit then fails until a reviewer adds \`--accept ${id}\`${kind === 'nothing-changed' ? QUESTION : ''}.`,
      ].join(' ');
      yield { key: 'status', message: caveatText({ kind, detail: some(details) }), fix };
    }
  },
};
