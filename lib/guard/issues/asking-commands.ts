// The `arm` commands that are put to the person before an agent runs them.
import { armArguments, isUnknown, shellCommands, simpleCommands } from '../../files/command-words.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import { type Answer, combine } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import type { DecisionRequest } from './decision-question.ts';
import type { IssueRequest } from './weakening-question.ts';

interface ArmCall {
  name: string;
  args: string[];
  flags: Map<string, string[]>;
  /** What the command line sets `ARM_WORKER` to. */
  workerVariable?: string;
}

/** Every other flag takes a value. */
const SWITCHES = new Set(['json', 'help', 'force', 'offline', 'dry-run', 'take', 'list', 'accept-failures']);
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

function amendment(call: ArmCall): IssueRequest | undefined {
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

function creation(call: ArmCall): IssueRequest | undefined {
  const allow = values(call, 'allow');
  return allow.length ? { id: undefined, amendment: { allow } } : undefined;
}

/** With no ID in the command line, `xargs` may bring some. */
function cancellations(call: ArmCall): IssueRequest[] {
  const ids = [...values(call, 'issue'), ...call.args];
  const cancel = { reason: values(call, 'reason')[0] };
  return (ids.length ? ids : [undefined]).map((id) => ({ id, cancel }));
}

const mayCancel = (call: ArmCall): boolean => values(call, 'to').some((to) => /^cancel/i.test(to) || isUnknown(to));

const UNINSTALL = "Armature: `arm uninstall` removes the hooks that enforce the rules, so it is the person's decision.";
const FORCE =
  "Armature: `--force` skips the rules, so it is the person's decision. Otherwise meet them, or mark the issue blocked.";

const TAKE = "Armature: with `--take` this can end somebody else's claim, so it is the person's decision.";

/** The commands that write nothing in a worker's name. For `log`, `--worker` is a filter. */
const ONLY_READS =
  /^(?:ready|show|list|search|log|graph|board|status|workers|validate|render-context|help|sources (?:list|verify)|plan (?:status|resume|list|validate|check|check-complete|todos|goal))(?: |$)/;

/** Without our allow rules the client asks about the command itself. */
const unlessClientAsks = async ({ ws, prompts }: HookContext, question: string): Promise<string | undefined> =>
  (await prompts?.hasAllowRules(ws.dirs)) ? question : undefined;

/** A name that the session claimed under, as with `arm claim --for helper`, is its own. */
function isOwnName({ ws }: HookContext, name: string): boolean {
  const { worker, session } = ws.actor();
  const leases = (readLeases(ws.dirs) ?? []).filter((lease) => lease.worker === name);
  return name === worker || (leases.length > 0 && leases.every((lease) => session && lease.session === session));
}

function aboutWorker(call: ArmCall, hook: HookContext): Question {
  if (ONLY_READS.test([call.name, ...call.args].join(' ')) || values(call, 'list', 'dry-run').length) return undefined;
  const name = values(call, 'worker').at(-1) ?? call.workerVariable;
  if (!name || isOwnName(hook, name)) return undefined;
  const effect = `this acts as ${name}, and can change or end somebody else's claim`;
  return unlessClientAsks(hook, `Armature: ${effect}, so it is the person's decision.`);
}

async function aboutIssues(hook: HookContext, ...requests: (IssueRequest | undefined)[]): Promise<string[]> {
  if (!hook.hasStore || !requests.some(Boolean)) return [];
  const { aboutRequest } = await import('./weakening-question.ts');
  return requests.flatMap((request) => (request && aboutRequest(hook, request)) ?? []);
}

const aboutDecisions = async (hook: HookContext, request: DecisionRequest): Promise<string | undefined> =>
  hook.hasStore ? (await import('./decision-question.ts')).aboutDecisions(hook, request) : undefined;

function aboutNewDecision(call: ArmCall, hook: HookContext): Question {
  const [topic, supersedes] = ['topic', 'supersedes'].map((flag) => values(call, flag).at(-1));
  if (!topic || call.flags.has('list')) return undefined;
  return aboutDecisions(hook, { decision: { issue: issueOf(call), topic, supersedes } });
}

const aboutExcusing = async (what: string): Promise<string> =>
  (await import('./known-failures-question.ts')).aboutExcusing(what);

type Question = string | undefined | Promise<string | string[] | undefined>;

/** Every question, by the command's name. `*` is any command. */
const QUESTIONS: [name: string, ask: (call: ArmCall, hook: HookContext) => Question][] = [
  ['*', (call) => (call.flags.has('force') ? FORCE : undefined)],
  ['*', aboutWorker],
  ['amend', (call, hook) => aboutIssues(hook, amendment(call))],
  ['cancel', (call, hook) => aboutIssues(hook, ...cancellations(call))],
  ['claim', (call, hook) => (call.flags.has('take') ? unlessClientAsks(hook, TAKE) : undefined)],
  ['create', (call, hook) => aboutIssues(hook, creation(call))],
  ['decision', aboutNewDecision],
  ['edit', (call, hook) => aboutIssues(hook, { id: issueOf(call), editor: true })],
  ['transition', (call, hook) => (mayCancel(call) ? aboutIssues(hook, ...cancellations(call)) : undefined)],
  ['uninstall', (call) => (call.flags.has('dry-run') ? undefined : UNINSTALL)],
  [
    'verify',
    (call) =>
      call.flags.has('accept-failures') ? aboutExcusing('adds the tests that fail without the work') : undefined,
  ],
];

/** `ARM_WORKER=ada` before a command, after `env` or `export`, or as PowerShell's `$env:ARM_WORKER = "ada"` */
const SETS_WORKER = /^(?:(?:env|export|-\S+|\w+=\S*) )*(?:\$env:)?ARM_WORKER ?= ?(\S+)/;
const CHANGES_FILES =
  /^(?:(?:git )?(?:rm|mv)|cp|tee|truncate|unlink|(?:sed|perl) (?:.* )?-(?:\w*i|-in-place)\S*|(?:Remove|Move)-Item|(?:Set|Add)-Content) /;

/** The paths that a command line removes or writes to. */
function changedPaths(command: string): string[] {
  return shellCommands(command).flatMap(({ text, words, files }) => [
    ...(CHANGES_FILES.test(words.join(' ')) ? words : []),
    ...(text.includes('>') ? files : []),
  ]);
}

/** A program that may write to any file that its script names: `python3 -c "open(...)"` */
const RUNS_SCRIPT = /^(?:node|python[\d.]*|ruby|perl|awk|(?:ba|z)?sh)$/;

function mayAddKnownFailures(command: string): boolean {
  const namesList = (text: string): boolean => /known-failures\.md/i.test(text);
  return shellCommands(command).some(({ text, words: [program = ''] }) =>
    RUNS_SCRIPT.test(program) ? namesList(text) : program !== 'rm' && changedPaths(text).some(namesList),
  );
}

export async function askAboutCommand(hook: HookContext, command: string): Promise<Answer> {
  const workerVariable = simpleCommands(command)
    .flatMap((words) => SETS_WORKER.exec(words.join(' '))?.[1] ?? [])
    .at(-1);
  const calls = armArguments(command).map((words) => ({ ...readCall(words), workerVariable }));
  const asked = calls
    .filter(({ flags }) => !flags.has('help'))
    .flatMap((call) =>
      QUESTIONS.filter(([name]) => name === '*' || name === call.name).map(([, ask]) => ask(call, hook)),
    );
  if (hook.hasStore && mayAddKnownFailures(command)) asked.push(aboutExcusing('can add tests'));
  const paths = changedPaths(command).filter((path) => /\.armature[/\\]decisions\b/.test(path));
  if (paths.length) asked.push(aboutDecisions(hook, { paths }));
  const questions = new Set((await Promise.all(asked)).flat());
  return combine(...[...questions].map((ask) => ({ ask })));
}
