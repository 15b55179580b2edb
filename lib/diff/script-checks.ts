// Which commands of a shell script can make it fail.
import { type ShellCommand, shellCommands } from '../files/command-words.ts';

/** Commands that set the stage or report, and check nothing. */
const STAGING =
  /^(?:(?:true|echo|printf|set|cd|export|rm|mkdir|cp|mv|touch|sleep|kill|cat|tee|tail|head|trap|fi|done|esac|else)\b|:(?: |$)|exit(?: 0)?$|\w+=\S*$|node -e "*(?:0|process\.exit\(0?\)|console\.log\([^()]*\))?"*$|[{}]?$)/;
const IGNORES_FAILURE = /^\|\|\s*[({]?\s*(?:true|\/bin\/true|:|exit 0|echo\b[^;&]*|printf\b[^;&]*)[\s;)}]*(?=$|&&)/;
/** `|| exit 1`, `|| { echo no; false; }` */
const STOPS_ON_FAILURE = /\|\|(?:.*(?:&&|;))?[\s({]*(?:exit(?! 0)|die|fail|false)\b/;
const OPENS_BLOCK = /^(?:(?:then|do|else) )?(?:if|case|for|while|until)\b|(?:^|[\s)])\{(?:\s|$)/;
const CLOSES_BLOCK = /^(?:fi\b|esac\b|done\b|\})/;
const HIDES_EXIT_CODE = /^(?:cat|tee|tail|head|true)\b/;

export interface Command {
  text: string;
  words: string[];
  /** Whether its failure fails the script. */
  counts: boolean;
}

/** Commands that `&&`, `||` or a pipe joins, with any `{ ...; }` that stands on their line. */
type Statement = ShellCommand[];

function statementsOf(script: string): Statement[] {
  const statements: Statement[] = [[]];
  let inBraces = false;
  for (const command of shellCommands(script)) {
    const { words, end } = command;
    statements.at(-1)?.push(command);
    inBraces = (inBraces || words.includes('{')) && words[0] !== '}' && end !== '\n';
    if (!inBraces && ['\n', ';', '&'].includes(end)) statements.push([]);
  }
  return statements.filter((statement) => statement.length);
}

/** On one line, in which every `;`, `|` and `&` is an operator. */
const spelled = (commands: ShellCommand[]): string =>
  commands
    .flatMap(({ text, end }) => [text.replace(/[;|&\n]/g, ' '), end])
    .slice(0, -1)
    .join(' ');

function commandsOfStatement(statement: Statement, counts: boolean, pipefail: boolean): Command[] {
  const line = spelled(statement);
  const isIgnored = ({ end }: ShellCommand, at: number): boolean =>
    end === '||' && IGNORES_FAILURE.test(`|| ${spelled(statement.slice(at + 1))}`);
  const ignoredUpTo = STOPS_ON_FAILURE.test(line) ? -1 : statement.findIndex(isIgnored);
  const inBackground = statement.at(-1)?.end === '&';
  const neverRuns = /^(?:true \|\||exit 0 &&)/.test(line);
  return statement.map(({ text, words, end }, at) => {
    const piped = !pipefail && ['|', '|&'].includes(end) && HIDES_EXIT_CODE.test(statement[at + 1]?.text ?? '');
    const isHeard = at > ignoredUpTo && !neverRuns && !piped && !inBackground;
    return { text: text.replace(/^[\s({]+|[\s)]+$/g, '').replaceAll("'", '"'), words, counts: counts && isHeard };
  });
}

/** The commands of a script that do some work. */
export function commandsOf(script: string): Command[] {
  const statements = statementsOf(script);
  const lines = statements.map(spelled);
  // A script that branches or keeps exit codes decides for itself what fails it.
  const decidesItself = lines.some((line) =>
    /\$\?|^(?:if|for|while|case)\b|\(\)\s*\{|^\w+ ?\(\)$|\bexit "?\$/.test(line),
  );
  const pipefail = lines.some((line) => line.includes('pipefail'));
  let stopsOnError = /^#!.* -\w*e/.test(script);
  let ended = false;
  let depth = 0;
  const commands: Command[] = [];
  for (const [index, statement] of statements.entries()) {
    const [line = '', next] = lines.slice(index, index + 2);
    if (/^set (?:.* )?(?:-\w*e|-o errexit)/.test(line)) stopsOnError = true;
    if (/^set \+\w*e/.test(line)) stopsOnError = false;
    const isLast = next === undefined || next === 'exit';
    const matters = isLast || stopsOnError || decidesItself || STOPS_ON_FAILURE.test(line);
    commands.push(...commandsOfStatement(statement, matters && !ended, pipefail));
    for (const { text } of statement) depth += Number(OPENS_BLOCK.test(text)) - Number(CLOSES_BLOCK.test(text));
    if (line === 'exit 0' && depth === 0) ended = true;
  }
  return commands.filter(({ text }) => !STAGING.test(text));
}

/** Make runs each line in a shell of its own, and ignores the failure of one that starts with `-`. */
export function commandsOfRecipe(recipe: string): Command[] {
  return recipe
    .replace(/\\\r?\n/g, ' ')
    .split('\n')
    .flatMap((line) => {
      const prefix = /^[\s@+-]*/.exec(line)?.[0] ?? '';
      const commands = commandsOf(line.slice(prefix.length).replaceAll('$(MAKE)', 'make'));
      return prefix.includes('-') ? commands.map((command) => ({ ...command, counts: false })) : commands;
    });
}
