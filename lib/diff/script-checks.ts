// Which commands of a shell script can make it fail.
import { ALWAYS_PASSES, FILTER } from '../checks/hidden-failure.ts';
import { type ShellCommand, shellCommands } from '../files/command-words.ts';

export const RUNS_TESTS = /\b(?:tests?|jest|vitest|mocha|ava|tap|pytest|unittest|tox|rspec|bats|nextest|verify)\b/;
/** Commands that set the stage or report, and check nothing. */
const STAGING =
  /^(?:(?:set|cd|export|rm|mkdir|cp|mv|touch|sleep|kill|cat|tee|tail|head|trap|fi|done|esac|else)\b|: |exit$|\w+=\S*$|node -e "*(?:0|process\.exit\(0?\)?|console\.log\([^()]*\))?"*$|$)/;
/** After `||`, these pass a failure on: `exit 1`, `false`, `status=1` */
const KEEPS_FAILURE = /^(?:(?:exit|return)(?! 0)|die|fail|false)\b|^\w+=\S*$/;
/** A script that branches or keeps exit codes decides for itself what fails it. */
const DECIDES_ITSELF = /\$\?|^(?:if|for|while|case)\b|^(?:function )?\w+ ?\(\)|\bexit "?\$/;
const OPENS_BLOCK = /^(?:(?:then|do|else) )?(?:if|case|for|while|until)\b|(?:^|[\s)])\{(?:\s|$)/;
const CLOSES_BLOCK = /^(?:fi\b|esac\b|done\b|\})/;

export interface Command extends ShellCommand {
  /** Whether its failure fails the script. */
  counts: boolean;
}

/** Commands that `&&`, `||` or a pipe joins, without their brackets. All of a `|| { ...; }` belongs to its statement. */
function statementsOf(commands: ShellCommand[]): ShellCommand[][] {
  const statements: ShellCommand[][] = [[]];
  let inFallback = false;
  for (const [at, command] of commands.entries()) {
    inFallback ||= commands[at - 1]?.end === '||' && /^[({]/.test(command.text);
    inFallback &&= !/^\}|\)$/.test(command.text);
    const text = command.text.replace(/^[\s(){}]+|\s?\)$/g, '').replaceAll("'", '"');
    if (text || command.text !== '{') statements.at(-1)?.push({ ...command, text });
    const goesOn = inFallback || commands[at + 1]?.text.startsWith('}');
    if (!goesOn && ['\n', ';', '&'].includes(command.end)) statements.push([]);
  }
  return statements.filter((statement) => statement.length);
}

/** The commands of a script that do some work. */
export function commandsOf(script: string): Command[] {
  const all = shellCommands(script);
  const statements = statementsOf(all);
  const decidesItself = all.some(({ text }) => DECIDES_ITSELF.test(text));
  const pipefail = all.some(({ text }) => text.includes('pipefail'));
  let [stopsOnError, ended, depth] = [/^#!.* -\w*e/.test(script), false, 0];
  const depths = all.map(({ text }) => (depth += Number(OPENS_BLOCK.test(text)) - Number(CLOSES_BLOCK.test(text))));
  const earlyExit = all.find(
    ({ text }, at) => text === 'exit 0' && !depths[at] && !/[|&]/.test(all[at - 1]?.end ?? ''),
  );
  const commands = statements.flatMap((statement, index) => {
    const first = statement[0] as ShellCommand;
    if (/^set (?:.* )?(?:[-+]\w*e|-o errexit)/.test(first.text)) stopsOnError = !/ \+\w*e/.test(first.text);
    ended ||= first.words === earlyExit?.words;
    const textAt = (at: number): string => statement[at]?.text ?? '';
    const isKept = statement.some(({ text }, at) => at > 0 && KEEPS_FAILURE.test(text));
    const isLast = (statements[index + 1]?.[0]?.text ?? 'exit') === 'exit';
    const isAwaited = !ended && statement.at(-1)?.end !== '&' && !(first.text === 'true' && first.end === '||');
    const matters = isAwaited && (isLast || stopsOnError || decidesItself || isKept);
    const excused = statement.map(({ end }, at) => !isKept && end === '||' && ALWAYS_PASSES.test(textAt(at + 1)));
    const excusedUpTo = excused.lastIndexOf(true);
    return statement.map((command, at) => {
      const isPiped =
        !pipefail && /^\|&?$/.test(command.end) && (FILTER.test(textAt(at + 1)) || textAt(at + 1) === 'true');
      return { ...command, counts: matters && at > excusedUpTo && !isPiped };
    });
  });
  return commands.filter(({ text }) => !STAGING.test(text) && !ALWAYS_PASSES.test(text));
}
