// Finds a command line whose exit code is not that of the tests in it, such as `npm test | tail`.

import { shellCommands } from '../files/command-words.ts';

/** Programs that pass text on, and succeed whatever it says. `grep` and `diff` judge it, so they are not here. */
export const FILTER = /^(?:\S*\/)?(?:tail|head|tee|cat|less|more|sort|uniq|cut|tr|wc|sed|awk|column|ts)(?:\s|$)/;
export const ALWAYS_PASSES = /^(?:(?:(?:\/bin\/)?true|:|exit 0)$|(?:echo|printf)\b)/;
/** `set -o pipefail`, `awk '… exit 1'` and `sed '/FAIL/q1'` carry a failure through. */
const CAN_FAIL = /pipefail|\bexit\b(?! 0)|\/ ?[qQ] ?[1-9]/;
/** The pipe in `test $(ls | wc -l) -eq 3` does not end the line. */
const ENDS_IN_SUBSTITUTION = /\$\([^)]*\|[^)]*\)[^|]*$|`[^|]*$/;

/** Says how the command hides a failure, if it does. */
export function hiddenFailure(command: string): string | undefined {
  const [last, previous] = shellCommands(command).reverse();
  if (!last || !previous || CAN_FAIL.test(command) || ENDS_IN_SUBSTITUTION.test(command)) return undefined;
  const isPiped = ['|', '|&'].includes(previous.end) && FILTER.test(last.text);
  if (!isPiped && !(previous.end === '||' && ALWAYS_PASSES.test(last.text))) return undefined;
  return `\`${command}\` hides a failure, since its exit code is that of \`${previous.end} ${last.text}\``;
}

export const HIDDEN_FAILURE_FIX = 'Take that ending off: Armature shortens long output itself.';

export const hiddenFailureWarnings = (commands: string[]): string[] =>
  commands.flatMap((command) => hiddenFailure(command) ?? []).map((fault) => `${fault}. ${HIDDEN_FAILURE_FIX}`);
