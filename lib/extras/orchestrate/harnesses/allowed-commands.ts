// The commands that a headless client may run without asking.
import { shellCommands } from '../../../files/command-words.ts';
import { ArmError } from '../../../files/errors.ts';

export interface AllowedCommand {
  command: string;
  /** Whether more arguments may follow it. */
  isPrefix: boolean;
}

/** What a client's permission rule would read as its own syntax. */
const RULE_SYNTAX = /[()*,\n]/;
/** `rm -rf dist`, or the bare `sh` that ends a pipe: with more arguments they would do something else altogether. */
const NOT_A_CHECK = /^(?:rm|mv|cp|chmod|curl|wget|git)\b|^(?:sh|bash|node|python3?|xargs|env)$/;
/** The ending of `git diff *` and `git diff:*`, which people know from their client's settings. */
const ANY_ARGUMENTS = /[ :]\*$/;

const partsOf = (lines: string[]): string[] => lines.flatMap(shellCommands).map(({ text }) => text);

function namedByPerson(entry: string): AllowedCommand {
  const command = entry.replace(ANY_ARGUMENTS, '');
  if (!RULE_SYNTAX.test(command)) return { command, isPrefix: true };
  throw new ArmError(
    'usage',
    `"${entry}" cannot be allowed, since it has a bracket, a comma or a star`,
    'In --allow and `worker_allow`, give the first words of one command, such as "npm install".',
  );
}

/** A part of a criterion that a permission rule cannot spell is left to `arm verify`. */
export function allowedCommands(criteria: string[], allow: string[] = []): AllowedCommand[] {
  const ofCriteria = partsOf(criteria)
    .filter((command) => !RULE_SYNTAX.test(command))
    .map((command) => ({ command, isPrefix: !NOT_A_CHECK.test(command) }));
  const all = [...ofCriteria, ...partsOf(allow).map(namedByPerson)];
  return [...new Map(all.map((each) => [each.command, each])).values()];
}
