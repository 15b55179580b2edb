import { PRIORITIES, STATUSES, TYPES } from '../issues/model/issue.ts';
import { COMMON_FLAGS } from './arguments.ts';
import type { Command, Flags } from './command.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

/** By the word that help shows for a flag's value. */
const CHOICES: Record<string, readonly string[]> = { STATUS: STATUSES, TYPE: TYPES, LEVEL: PRIORITIES };

/** What may follow a command. Longer names come first. */
type Table = { name: string; flags: Flags; subcommands: string[] }[];

function followers(commands: Map<string, Command>, words: string[]): Table {
  const names = [...commands.keys()];
  return [...new Set([...names, ...words])]
    .sort((a, b) => b.length - a.length)
    .map((name) => ({
      name,
      flags: { ...commands.get(name)?.flags, ...COMMON_FLAGS },
      subcommands: names.filter((other) => other.startsWith(`${name} `)).map((other) => other.slice(name.length + 1)),
    }));
}

/** After a flag with a free value nothing is offered, which leaves the shell to offer files. */
function bash(table: Table, words: string[]): string {
  const cases = table.flatMap(({ name, flags, subcommands }) => [
    ...Object.entries(flags).flatMap(([flag, { value }]) =>
      value ? `    "${name} "*"--${flag} ") options="${CHOICES[value]?.join(' ') ?? ''}" ;;` : [],
    ),
    `    "${name} "*) options="${[...subcommands, ...Object.keys(flags).map((flag) => `--${flag}`)].join(' ')}" ;;`,
  ]);
  return `_arm() {
  local options="${words.join(' ')}"
  case "\${COMP_WORDS[*]:1:$((COMP_CWORD - 1))} " in
${cases.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$options" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _arm arm`;
}

const FISH_TEST = `function __arm_after
  set -l words (commandline -opc)
  string match -q -- $argv[1] "$words[2..-1] "
end`;

function fish(table: Table, words: string[]): string {
  const lines = table.flatMap(({ name, flags, subcommands }) => [
    ...(subcommands.length ? [`complete -c arm -n '__arm_after "${name} "' -f -a '${subcommands.join(' ')}'`] : []),
    ...Object.entries(flags).map(([flag, { value }]) => {
      const choices = value && CHOICES[value]?.join(' ');
      return `complete -c arm -n '__arm_after "${name} *"' -l ${flag}${choices ? ` -x -a '${choices}'` : value ? ' -r' : ''}`;
    }),
  ]);
  return [FISH_TEST, `complete -c arm -n __fish_use_subcommand -f -a '${words.join(' ')}'`, ...lines].join('\n');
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
