// Which commands of a shell script can make it fail.

/** Commands that set the stage or report, and check nothing. */
const STAGING =
  /^(?:(?:true|echo|printf|set|cd|export|rm|mkdir|cp|mv|touch|sleep|kill|cat|tee|tail|head|trap|fi|done|esac|else)\b|:(?: |$)|exit(?: 0)?$|\w+=\S*$|node -e "*(?:0|process\.exit\(0?\)|console\.log\([^()]*\))?"*$|[{}]?$)/;
const IGNORES_FAILURE = /\|\|\s*[({]?\s*(?:true|\/bin\/true|:|exit 0|echo\b[^;&]*|printf\b[^;&]*)[\s;)}]*(?=$|&&)/;
/** `|| exit 1`, `|| { echo no; false; }` */
const STOPS_ON_FAILURE = /\|\|(?:.*(?:&&|;))?[\s({]*(?:exit(?! 0)|die|fail|false)\b/;
const ENDS_WELL = /^exit 0\s*$/;

/** With nothing of the shell's own syntax left between quotes. */
const quietQuotes = (script: string): string =>
  script.replace(/"[^"\n]*"|'[^'\n]*'|(?<=^|\s)#.*/gm, (part) =>
    part.startsWith('#') ? '' : `"${part.slice(1, -1).replace(/[;|&#]/g, ' ')}"`,
  );

export interface Command {
  text: string;
  /** Whether its failure fails the script. */
  counts: boolean;
}

function commandsOfStatement(statement: string, counts: boolean, pipefail: boolean): Command[] {
  const ignoredUpTo = STOPS_ON_FAILURE.test(statement) ? -1 : statement.search(IGNORES_FAILURE);
  const inBackground = /[^&]&\s*$/.test(statement);
  const neverFrom = /^\s*(?:true\s*\|\||exit 0\s*&&)/.test(statement) ? 0 : statement.length;
  return [...statement.matchAll(/(?:[<>]&|&>|[^&|])+/g)].map(({ 0: text, index }) => {
    const piped = !pipefail && /^\|\s*(?:cat|tee|tail|head|true)\b/.test(statement.slice(index + text.length));
    const isHeard = index > ignoredUpTo && index < neverFrom && !piped && !inBackground;
    return { text: text.replace(/^[\s(]+|[\s)]+$/g, ''), counts: counts && isHeard };
  });
}

/** The commands of a script that do some work. */
export function commandsOf(script: string): Command[] {
  const plain = quietQuotes(script.replace(/\\\r?\n/g, ' '));
  const statements = plain
    .replace(/(&&|\|\|)\s*\n/g, '$1 ')
    .split(/\r?\n|; *(?![^{\n]*\})/)
    .filter((statement) => statement.trim());
  // A script that branches or keeps exit codes decides for itself what fails it.
  const decidesItself = /\$\?|^\s*(?:if|for|while|case)\b|\(\)\s*\{|\bexit "?\$/m.test(plain);
  const pipefail = plain.includes('pipefail');
  let stopsOnError = /^#!.* -\w*e/.test(script);
  let ended = false;
  const commands: Command[] = [];
  for (const [index, statement] of statements.entries()) {
    if (/^\s*set (?:.* )?(?:-\w*e|-o errexit)/.test(statement)) stopsOnError = true;
    if (/^\s*set \+\w*e/.test(statement)) stopsOnError = false;
    const next = statements[index + 1];
    const isLast = next === undefined || next.trim() === 'exit';
    const matters = isLast || stopsOnError || decidesItself || STOPS_ON_FAILURE.test(statement);
    commands.push(...commandsOfStatement(statement, matters && !ended, pipefail));
    if (ENDS_WELL.test(statement) && !/(?:\bthen|\belse|\{)\s*$/.test(statements[index - 1] ?? '')) ended = true;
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
      const commands = commandsOf(line.slice(prefix.length));
      return prefix.includes('-') ? commands.map(({ text }) => ({ text, counts: false })) : commands;
    });
}
