// Splits a shell line into commands and words. Nothing is expanded, and nothing is run.

/** `cat <<'END' > file`, then lines up to `END`. Captures the rest of its first line, and the lines. */
const HERE_DOCUMENT = /<<-?\s*["']?(?<end>\w+)["']?(?<rest>[^\n]*)\n(?<lines>[\s\S]*?)\n[ \t]*\k<end>(?!\w)/g;
/** A shell's, and PowerShell's */
const LINE_CONTINUATION = /\\\r?\n| `\r?\n/g;
/** `--dod="It's done"` */
const WORD = /(?:'[^']*'|"(?:[^"\\]|\\[\s\S])*"|\\[\s\S]|[^\s;|&()`'"<>\\])+/.source;
/** A comment, a redirection such as `2>&1`, an operator, the edge of a subshell, or a word. */
const TOKEN = RegExp(
  `(?<comment>#[^\\n]*)|(?:&|\\d*)[<>]+&?[ \\t]*(?<file>${WORD})?|(?<end>&&|\\|[|&]?|[;&\\n])|(?<edge>[()\`])|(?<word>${WORD})`,
  'g',
);
/** A backslash before a letter is kept, as in `C:\bin\arm.cmd`. */
const QUOTING = /'([^']*)'|"((?:[^"\\]|\\[\s\S])*)"|\\(\W)/g;
/** `arm`, `./node_modules/.bin/arm`, `armature-md@1` */
const ARM_PROGRAM = /(?:^|[/\\])(?:arm(?:\.(?:cjs|ts|cmd|ps1))?|armature-md(?:@\S+)?)$/;
/** Programs that run the text that they are given. */
const INTERPRETER = /(?:^|[/\\])(?:(?:ba|z|da)?sh|eval|pwsh|powershell|cmd|iex|Invoke-Expression)(?:\.exe)?$/i;
/** Programs whose arguments are only text. */
const PRINTER = /^(?:echo|printf|grep|rg|Write-Host|Write-Output)$/;
/** Captures `arm ready` in `"Next: $(arm ready)"`. */
const QUOTED_SUBSTITUTION = /^[^']*?"[^"]*?(?<!\\)\$\((.*)\)/s;

function unquoted(word: string): string {
  return word.replace(QUOTING, (_, single?: string, double?: string, escaped?: string) => {
    return single ?? escaped ?? (double ?? '').replace(/\\(["\\$`])/g, '$1');
  });
}

/** A here-document is only text, unless a shell reads it. */
function withoutHereDocuments(line: string): string {
  return line.replace(HERE_DOCUMENT, (_, _end, rest: string, lines: string, at: number) => {
    const reader =
      line
        .slice(line.lastIndexOf('\n', at) + 1, at)
        .trimEnd()
        .split(/\s/)
        .at(-1) ?? '';
    return INTERPRETER.test(reader) ? `${rest}\n${lines}` : rest;
  });
}

const joinedLines = (line: string): string => withoutHereDocuments(line).replace(LINE_CONTINUATION, ' ');

export interface ShellCommand {
  /** As it is written, with its quotes, brackets and redirections, but no comment. */
  text: string;
  /** Without their quotes. */
  words: string[];
  /** The files of its redirections. */
  files: string[];
  /** The operator after it, such as `&&`. The last command of a line has a newline. */
  end: string;
}

/** What stands between the operators of a line or a script. An operator inside quotes is only text. */
export function shellCommands(script: string): ShellCommand[] {
  const line = `${joinedLines(script)}\n`;
  const commands: ShellCommand[] = [];
  let [from, words, files]: [number, string[], string[]] = [0, [], []];
  for (const { 0: token, index, groups: { word, file, end, comment } = {} } of line.matchAll(TOKEN)) {
    if (word) words.push(unquoted(word));
    if (file) files.push(unquoted(file));
    if (!end && !comment) continue;
    const text = line.slice(from, index).trim();
    if (text) commands.push({ text, words, files, end: end ?? '\n' });
    [from, words, files] = [index + token.length, [], []];
  }
  return commands;
}

/** The words of each simple command in a command line, and in the text that it hands to another shell. */
export function simpleCommands(line: string): string[][] {
  const commands: string[][] = [];
  let words: string[] = [];
  let isInterpreted = false;
  for (const { groups = {} } of joinedLines(line).matchAll(TOKEN)) {
    if (groups.end || groups.edge) {
      commands.push(words);
      words = [];
      isInterpreted = false;
    }
    if (!groups.word) continue;
    const word = unquoted(groups.word);
    const isScript = isInterpreted && word !== groups.word;
    const inner = isScript ? word : QUOTED_SUBSTITUTION.exec(groups.word)?.[1];
    if (inner) commands.push(...simpleCommands(inner));
    isInterpreted ||= INTERPRETER.test(word) && !words.some((each) => ARM_PROGRAM.test(each));
    words.push(word);
  }
  return [...commands, words];
}

/** The arguments of each call of `arm`, as it will get them. Variables are left as they are written. */
export function armArguments(command: string): string[][] {
  if (!command.includes('arm')) return [];
  return simpleCommands(command).flatMap((words) => {
    const at = words.findIndex((word) => ARM_PROGRAM.test(word));
    if (at < 0 || PRINTER.test(words[0] ?? '')) return [];
    // In `npx -p armature-md arm ready` and `npm exec arm -- ready`, the arguments start later.
    const rest = words.slice(at + 1);
    return [rest[0] === '--' || rest[0] === 'arm' ? rest.slice(1) : rest];
  });
}

/** What follows `arm` in each call of it, with sentences blanked so that a message is not taken for flags. */
export function armCalls(command: string): string[] {
  return armArguments(command).map((words) => words.map((word) => (/\s/.test(word) ? '_' : word)).join(' '));
}

/** The shell fills it in, so its value is not known yet: `$ID`, or the `{}` of xargs. */
export const isUnknown = (word: string | undefined): boolean => !word || /[$%{*]/.test(word);
