import { COMMON_FLAGS } from './arguments.ts';
import { allCommands, COMMAND_NAMES } from './catalog.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

/** What may follow each command: its flags, and its subcommands. */
async function followers(): Promise<Map<string, string[]>> {
  const table = new Map<string, string[]>();
  for (const [name, { flags }] of await allCommands()) {
    const [word = '', sub] = name.split(' ');
    table.set(name, [
      ...(table.get(name) ?? []),
      ...Object.keys({ ...flags, ...COMMON_FLAGS }).map((flag) => `--${flag}`),
    ]);
    if (sub) table.set(word, [...(table.get(word) ?? []), sub]);
  }
  return table;
}

function bash(table: Map<string, string[]>): string {
  const cases = [...table]
    .sort(([a], [b]) => b.length - a.length)
    .map(([name, words]) => `    "${name} "*) options="${words.join(' ')}" ;;`);
  return `_arm() {
  local options="${COMMAND_NAMES.join(' ')}"
  case "\${COMP_WORDS[*]:1:$((COMP_CWORD - 1))} " in
${cases.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$options" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _arm arm`;
}

function fish(table: Map<string, string[]>): string {
  const lines = [...table].map(([name, words]) => {
    const condition = name
      .split(' ')
      .map((word) => `__fish_seen_subcommand_from ${word}`)
      .join('; and ');
    const [flags, subs] = [
      words.filter((word) => word.startsWith('--')),
      words.filter((word) => !word.startsWith('--')),
    ];
    return `complete -c arm -n '${condition}'${flags.map((flag) => ` -l ${flag.slice(2)}`).join('')}${subs.length ? ` -f -a '${subs.join(' ')}'` : ''}`;
  });
  return [`complete -c arm -n __fish_use_subcommand -f -a '${COMMAND_NAMES.join(' ')}'`, ...lines].join('\n');
}

export async function completionScript(shell: (typeof SHELLS)[number]): Promise<string> {
  const table = await followers();
  if (shell === 'fish') return fish(table);
  return (
    (shell === 'zsh'
      ? '(( $+functions[compdef] )) || { autoload -U compinit && compinit; }\nautoload -U bashcompinit && bashcompinit\n'
      : '') + bash(table)
  );
}
