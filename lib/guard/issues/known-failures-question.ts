import { namesBeyond, parseKnownFailures } from '../../checks/known-failures.ts';
import { some } from '../../files/format.ts';
import { KNOWN_FAILURES } from '../../issues/store/dirs.ts';

/** A flaky mark counts as an addition, since it keeps a test on the list for good. */
const entriesIn = (text = ''): string[] =>
  parseKnownFailures(text).flatMap(({ test, flaky }) => (flaky ? [test, `${test} (flaky)`] : [test]));

export const aboutExcusing = (what: string): string =>
  `Armature: this ${what} to ${KNOWN_FAILURES}, whose tests may fail without stopping \`done\`, so it is the person's decision.`;

/** Taking an entry off needs nobody's leave. `after` is undefined for an edit whose result is not known. */
export function aboutListEdit(before: string | undefined, after: string | undefined): string | undefined {
  if (after === undefined) return aboutExcusing('can add tests');
  const added = namesBeyond(entriesIn(after), entriesIn(before));
  return added.length ? aboutExcusing(`adds ${some(added)}`) : undefined;
}
