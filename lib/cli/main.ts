import { ArmError, type ErrorCode, explain, formatFinding } from '../files/errors.ts';
import { identifyCaller } from '../issues/claims/identify-caller.ts';
import type { Actor } from '../issues/model/actor.ts';
import { DEFAULT_CONFIG } from '../issues/store/config.ts';
import { type Dirs, findDirs, nearestDirs } from '../issues/store/dirs.ts';
import { isDual } from '../issues/store/store-mode.ts';
import { once, requireStore, type Workspace, workspaceAt } from '../issues/store/workspace.ts';
import { type Arguments, didYouMean, parseArguments } from './arguments.ts';
import { allCommands, COMMAND_NAMES, commandsUnder } from './catalog.ts';
import { type Call, type Result, usage } from './command.ts';
import { annotationLines, withoutRunnerCommands } from './github.ts';
import { withWholeIds } from './id-prefixes.ts';
import { withTexts } from './input.ts';
import { jsonText } from './present.ts';
import { THIS_PROCESS, type World } from './world.ts';

const EXIT_CODES: Record<ErrorCode, number> = { refused: 1, usage: 2, 'not-found': 3, held: 4 };

const inActions = ({ env }: World): boolean => env.GITHUB_ACTIONS === 'true';

/** Users' text never reaches a terminal as an escape sequence, nor GitHub's runner as a command. */
function print(descriptor: 1 | 2, text: string, world: World): void {
  let safe = text.replaceAll('\r\n', '\n').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
  if (inActions(world)) safe = withoutRunnerCommands(safe);
  if (!world.env.NO_COLOR && /\b(error|warning)\b/.test(safe) && world.isTerminal(descriptor)) {
    safe = safe.replace(
      /^(\S+:\d+: )?(error|warning)\b/gm,
      (_, at = '', word) => `${at}\x1b[${word === 'error' ? 31 : 33}m${word}\x1b[0m`,
    );
  }
  if (safe) world.write(descriptor, `${safe}\n`);
}

function makeCall(argv: string[], parsed: Arguments, world: World, dirs: Dirs, ownWorkerFlag: boolean): Call {
  const cwd = world.cwd();
  const { env } = world;
  const json = parsed.flags.json === true;
  const worker = ownWorkerFlag ? undefined : (parsed.flags.worker as string | undefined);
  const opened = once(() => workspaceAt(dirs, { cwd, env, worker }));
  const caller = once(() => identifyCaller(opened(), argv));
  const actor = (): Actor => caller().actor;
  // On standard error, so that `id=$(arm create ...)` and `--json` get what they did.
  const tell = (line: string): void => print(2, line, world);
  const anyWs = once((): Workspace => ({ ...opened(), cwd, actor, tell, offline: parsed.flags.offline === true }));
  return {
    ...(parsed as Pick<Call, 'flags' | 'args'>),
    cwd,
    env,
    json,
    worker,
    ws: () => requireStore(anyWs()),
    anyWs,
    ambiguous: () => caller().ambiguous,
    commands: async () => new Map(await allCommands()),
    say: (line) => print(json ? 2 : 1, line, world),
    signal: once(world.signal),
    world,
  };
}

/** Words that people try, often from other tools, and that no spelling is near. */
const OTHER_WORDS: [words: RegExp, advice: string][] = [
  [/^(close|finish|complete)$/, 'Run `arm done ID --outcome TEXT`.'],
  [/^(open|unblock)$/, 'Run `arm reopen ID`.'],
  [/^plan (done|finish|complete)$/, 'Run `arm plan advance` for a phase, or `arm plan set complete`.'],
  [/^work$/, 'Run `arm orchestrate` to have agents work through the queue, or `arm claim --next` to take an issue.'],
  [/^parallel$/, 'Run `arm orchestrate --parallel`.'],
  [/^setup$/, 'Run `arm init --yes`.'],
];

const meant = (words: string): string | undefined => OTHER_WORDS.find(([known]) => known.test(words))?.[1];

const shown = (help: string): Result => ({ json: { help }, text: help });

async function dispatch(argv: string[], world: World): Promise<Result> {
  const [word = '--help', second] = argv;
  const help = () => import('./help.ts');
  if (word === '--version' || word === '-v') {
    const version = (await help()).version();
    return { json: { version }, text: version };
  }
  if (word === 'help' && second) return dispatch([...argv.slice(1), '--help'], world);
  if (['--help', '-h', 'help'].includes(word)) return shown(await (await help()).overview());
  const family = await commandsUnder(word);
  if (!family.length)
    usage(
      `There is no command "${word}"`,
      meant(word) ?? `${didYouMean(word, COMMAND_NAMES, 'arm ')}See \`arm --help\`.`,
    );
  const found = family.find(([name]) => name === `${word} ${second}`) ?? family.find(([name]) => name === word);
  if (!found) {
    if (!second || second.startsWith('-')) return shown((await help()).familyHelp(word, family));
    usage(
      `There is no command "${word} ${second}"`,
      meant(`${word} ${second}`) ?? `Use one of: ${family.map(([name]) => name).join(', ')}.`,
    );
  }
  const [name, spec] = found;
  const parsed = parseArguments(name, spec, argv.slice(name.split(' ').length));
  if (parsed.flags.help) return shown((await help()).commandHelp(name, spec));
  // `arm init` in a submodule gives it a store of its own.
  const dirs = name === 'init' ? nearestDirs(world.cwd()) : findDirs(world.cwd());
  const { warnings, ...given } = withTexts(spec, parsed, world);
  for (const warning of warnings) print(2, `warning: ${warning}`, world);
  const call = makeCall(argv, withWholeIds(name, given, dirs), world, dirs, 'worker' in spec.flags);
  // A shell or a client runs the last two all the time, and may kill them half way.
  const onlyLooks = parsed.flags['dry-run'] || name === 'completion' || (name === 'status' && parsed.flags.line);
  if (onlyLooks || !isDual(dirs)) return spec.run(call);
  // Direct edits are committed before the command reads, and what it writes afterwards. A failure only postpones that.
  const { commitDirectEdits } = await import('../issues/team/auto-commit.ts');
  const keep = (): void => {
    try {
      commitDirectEdits(workspaceAt(dirs, { cwd: call.cwd, env: call.env }, DEFAULT_CONFIG));
    } catch (error) {
      print(2, `warning: the store was not committed: ${explain(error).message}`, world);
    }
  };
  keep();
  return Promise.resolve(spec.run(call)).finally(keep);
}

/** Flags that every command takes may also stand before it. */
function commandFirst(argv: string[]): string[] {
  let at = 0;
  while (/^--(json|worker)(=|$)/.test(argv[at] ?? '')) at += argv[at] === '--worker' ? 2 : 1;
  return at < argv.length ? [...argv.slice(at), ...argv.slice(0, at)] : [];
}

/** Committed settings have no path to the hook bundles, so they reach them through `arm hook`. */
async function answerHook(args: string[], world: World): Promise<void> {
  const { handleHook, MAX_INPUT_BYTES } = await import('../clients/handle-hook.ts');
  const eventName = args[0] === 'pre-tool-use' ? 'PreToolUse' : '';
  const output = await handleHook(eventName, world.readInput(MAX_INPUT_BYTES), args, world.env);
  if (output) world.write(1, `${output}\n`);
}

/** Runs one `arm` command, and returns its exit code. */
export async function runInWorld(argv: string[], world: World): Promise<number> {
  if (argv[0] === 'hook') {
    await answerHook(argv.slice(1), world);
    return 0;
  }
  const json = argv.includes('--json');
  // GitHub's runner obeys `##[` anywhere in a line. Escaped, it parses to the same value.
  const printJson = (value: object): void => world.write(1, `${jsonText(value).replaceAll('##[', '##\\u005b')}\n`);
  try {
    const result = await dispatch(commandFirst(argv), world);
    if (inActions(world))
      for (const line of annotationLines(result.annotations ?? [])) world.write(json ? 2 : 1, `${line}\n`);
    if (json) printJson(typeof result.json === 'function' ? result.json() : result.json);
    else print(1, typeof result.text === 'function' ? result.text() : result.text, world);
    for (const warning of result.warnings ?? []) print(2, `warning: ${warning}`, world);
    return result.exit ?? 0;
  } catch (error) {
    const { code, findings } = error instanceof ArmError ? error : { code: 'failed' as const, findings: [] };
    const { message, fix } = explain(error);
    if (json) printJson({ error: { code, message, fix, ...(findings.length && { findings }) } });
    else print(2, findings.map(formatFinding).join('\n') || `error: ${message}\n  fix: ${fix}`, world);
    if (world.env.ARM_DEBUG && error instanceof Error) print(2, error.stack ?? '', world);
    return code === 'failed' ? 1 : EXIT_CODES[code];
  }
}

/** The whole of an `arm` process. */
export async function main(argv: string[]): Promise<void> {
  process.exitCode = await runInWorld(argv, THIS_PROCESS);
}
