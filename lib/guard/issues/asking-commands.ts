// The `arm` commands that are put to the person before an agent runs them.
import { armArguments, isUnknown } from '../../files/command-words.ts';
import { type Answer, combine } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import type { IssueRequest } from './weakening-question.ts';

interface ArmCall {
  name: string;
  args: string[];
  flags: Map<string, string[]>;
}

type Request = IssueRequest | { question: string };

/** Every other flag takes a value. */
const SWITCHES = new Set(['json', 'help', 'force', 'offline', 'dry-run']);
/** `--dod`, `--dod=text` */
const FLAG = /^--([\w-]+)(?:=(.*))?$/s;

function readCall(words: string[]): ArmCall {
  const rest = words.map((word) => (word === '-h' ? '--help' : word));
  const positionals: string[] = [];
  const flags = new Map<string, string[]>();
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, flag, inline] = FLAG.exec(word) ?? [];
    if (word === '--') positionals.push(...rest.splice(0));
    else if (!flag) positionals.push(word);
    else flags.set(flag, [...(flags.get(flag) ?? []), inline ?? (SWITCHES.has(flag) ? '' : (rest.shift() ?? ''))]);
  }
  const [name = '', ...args] = positionals;
  return { name, args, flags };
}

const values = ({ flags }: ArmCall, ...spellings: string[]): string[] =>
  spellings.flatMap((flag) => flags.get(flag) ?? []);

const issueOf = (call: ArmCall): string | undefined => values(call, 'issue')[0] ?? call.args[0];

function amendment(call: ArmCall): Request | undefined {
  if (!values(call, 'dod', 'remove-acceptance', 'allow').length) return undefined;
  const runs = values(call, 'run', 'add-run').map((run) => ({ run }));
  return {
    id: issueOf(call),
    amendment: {
      dod: values(call, 'dod')[0],
      removeAcceptance: values(call, 'remove-acceptance'),
      addAcceptance: [...values(call, 'acceptance', 'add-acceptance'), ...runs],
      allow: values(call, 'allow'),
      reason: values(call, 'reason')[0],
    },
  };
}

/** With no ID in the command line, `xargs` may bring some. */
function cancellations(call: ArmCall): Request[] {
  const ids = [...values(call, 'issue'), ...call.args];
  const cancel = { reason: values(call, 'reason')[0] };
  return (ids.length ? ids : [undefined]).map((id) => ({ id, cancel }));
}

const mayCancel = (call: ArmCall): boolean => values(call, 'to').some((to) => /^cancel/i.test(to) || isUnknown(to));

const UNINSTALL = "Armature: `arm uninstall` removes the hooks that enforce the rules, so it is the person's decision.";
const FORCE =
  "Armature: `--force` skips the rules, so it is the person's decision. Otherwise meet them, or mark the issue blocked.";

/** By the command's name. `*` is asked about every command. */
const ASKING_COMMANDS = new Map<string, (call: ArmCall) => Request | Request[] | undefined>([
  ['*', (call) => (call.flags.has('force') ? { question: FORCE } : undefined)],
  ['amend', amendment],
  ['cancel', cancellations],
  ['edit', (call) => ({ id: issueOf(call), editor: true })],
  ['transition', (call) => (mayCancel(call) ? cancellations(call) : undefined)],
  ['uninstall', (call) => (call.flags.has('dry-run') ? undefined : { question: UNINSTALL })],
]);

function requestsIn(command: string): Request[] {
  const calls = armArguments(command).map(readCall);
  return calls
    .filter(({ flags }) => !flags.has('help'))
    .flatMap((call) => ['*', call.name].flatMap((name) => ASKING_COMMANDS.get(name)?.(call) ?? []));
}

export async function askAboutCommand(hook: HookContext, command: string): Promise<Answer> {
  const questions = new Set<string | undefined>();
  for (const request of requestsIn(command)) {
    if ('question' in request) questions.add(request.question);
    else if (hook.hasStore) questions.add((await import('./weakening-question.ts')).aboutRequest(hook, request));
  }
  return combine(...[...questions].map((ask) => ({ ask })));
}
