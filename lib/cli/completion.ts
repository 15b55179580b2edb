import { PRIORITIES, STATUSES, TYPES } from '../issues/model/issue.ts';
import { COMMON_FLAGS } from './arguments.ts';
import type { Command, Flags } from './command.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

/** By the word that help shows for a flag's value. */
const CHOICES: Record<string, readonly string[]> = { STATUS: STATUSES, TYPE: TYPES, LEVEL: PRIORITIES };

/** Arguments, as help shows them, that start with an issue. */
const ISSUE_ARGUMENT = /^\[?(ID|STORY|ROOT)\b/;

/** Other flags that show `ID` take a source's, or a new one. */
function takesIssue(command: string, flag: string): boolean {
  return ['issue', 'parent', 'blocked-by', 'dep'].includes(flag) || (flag === 'source' && /^(un)?link$/.test(command));
}

/** What may follow a command. Longer names come first. */
type Table = { name: string; flags: Flags; subcommands: string[]; namesIssue: boolean }[];

function followers(commands: Map<string, Command>, words: string[]): Table {
  const names = [...commands.keys()];
  return [...new Set([...names, ...words])]
    .sort((a, b) => b.length - a.length)
    .map((name) => ({
      name,
      flags: { ...commands.get(name)?.flags, ...COMMON_FLAGS },
      namesIssue: ISSUE_ARGUMENT.test(commands.get(name)?.args ?? '') && !name.startsWith('sources '),
      subcommands: names.filter((other) => other.startsWith(`${name} `)).map((other) => other.slice(name.length + 1)),
    }));
}

/** After a flag with a free value nothing is offered, which leaves the shell to offer files. */
function bash(table: Table, words: string[]): string {
  const cases = table.flatMap(({ name, flags, subcommands, namesIssue }) => {
    const values = Object.entries(flags).flatMap(([flag, { value }]) => {
      const offer = takesIssue(name, flag) ? 'options="" ids=1' : `options="${CHOICES[value ?? '']?.join(' ') ?? ''}"`;
      return value ? `    "${name} "*"--${flag} ") ${offer} ;;` : [];
    });
    const options = [...subcommands, ...Object.keys(flags).map((flag) => `--${flag}`)].join(' ');
    return [...values, `    "${name} "*) options="${options}"${namesIssue ? ' ids=1' : ''} ;;`];
  });
  return `_arm() {
  local options="${words.join(' ')}" ids="" word="\${COMP_WORDS[COMP_CWORD]}"
  case "\${COMP_WORDS[*]:1:$((COMP_CWORD - 1))} " in
${cases.join('\n')}
  esac
  if [[ -n $ids && $word != -* ]]; then
    COMPREPLY=($(arm completion --ids="$word" 2>/dev/null))
  else
    COMPREPLY=($(compgen -W "$options" -- "$word"))
  fi
}
complete -o default -F _arm arm`;
}

const FISH_FUNCTIONS = `function __arm_after
  set -l words (commandline -opc)
  string match -q -- $argv[1] "$words[2..-1] "
end
function __arm_ids
  set -l word (commandline -ct | string replace -r -- '^--[^=]*=' '')
  string match -q -- '-*' "$word"; or arm completion --ids="$word" 2>/dev/null
end`;

function fish(table: Table, words: string[]): string {
  const lines = table.flatMap(({ name, flags, subcommands, namesIssue }) => [
    ...(namesIssue ? [`complete -c arm -n '__arm_after "${name} *"' -f -a '(__arm_ids)'`] : []),
    ...(subcommands.length ? [`complete -c arm -n '__arm_after "${name} "' -f -a '${subcommands.join(' ')}'`] : []),
    ...Object.entries(flags).map(([flag, { value }]) => {
      const choices = takesIssue(name, flag) ? '(__arm_ids)' : value && CHOICES[value]?.join(' ');
      return `complete -c arm -n '__arm_after "${name} *"' -l ${flag}${choices ? ` -x -a '${choices}'` : value ? ' -r' : ''}`;
    }),
  ]);
  return [FISH_FUNCTIONS, `complete -c arm -n __fish_use_subcommand -f -a '${words.join(' ')}'`, ...lines].join('\n');
}

export function completionScript(shell: (typeof SHELLS)[number], commands: Map<string, Command>): string {
  const words = [...new Set([...commands.keys()].map((name) => name.replace(/ .*/, '')))];
  const table = followers(commands, words);
  if (shell === 'fish') return fish(table, words);
  return (
    (shell === 'zsh'
      ? '(( $+functions[compdef] )) || { autoload -U compinit && compinit; }\nautoload -U bashcompinit && bashcompinit\n'
      : '') + bash(table, words)
  );
}
