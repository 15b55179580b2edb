import type { Command, Commands } from './command.ts';

type Module = () => Promise<{ commands: Commands }>;

const queue: Module = () => import('./commands/queue.ts');
const read: Module = () => import('./commands/read.ts');
const work: Module = () => import('./commands/work.ts');
const transition: Module = () => import('./commands/transition.ts');
const edit: Module = () => import('./commands/edit.ts');
const editor: Module = () => import('./commands/editor.ts');
const check: Module = () => import('./commands/check.ts');
const planning: Module = () => import('./commands/planning.ts');
const sources: Module = () => import('./commands/sources.ts');
const doctor: Module = () => import('./commands/doctor.ts');
const specs: Module = () => import('../extras/specs/commands.ts');
const audit: Module = () => import('../extras/audit/commands.ts');
const plan: Module = async () => {
  const [reading, writing, finishing] = await Promise.all([
    import('./commands/plan-read.ts'),
    import('./commands/plan-write.ts'),
    import('./commands/plan-finish.ts'),
  ]);
  return { commands: { ...writing.commands, ...finishing.commands, ...reading.commands } };
};
const orchestrate: Module = () => import('../extras/orchestrate/commands/orchestrate.ts');
const discover: Module = () => import('../extras/orchestrate/commands/discover.ts');
const oversee: Module = () => import('../extras/orchestrate/commands/oversee.ts');
const status: Module = () => import('./commands/status.ts');
const team: Module = () => import('./commands/team.ts');
const transfer: Module = () => import('../extras/import/commands.ts');
const board: Module = () => import('../extras/board/commands.ts');
const setup: Module = () => import('./commands/setup.ts');

/** Every command under its heading in the help. A module is loaded only when one of its commands is run. */
export const CATALOG: Record<string, Record<string, Module>> = {
  'Every day': { ready: queue, show: read, claim: work, note: edit, done: transition, block: transition },
  'Working on an issue': {
    verify: work,
    tick: edit,
    decision: edit,
    amend: edit,
    edit: editor,
    heartbeat: work,
    release: work,
    restore: work,
    cancel: transition,
    reopen: transition,
    transition,
  },
  'Working memory': { plan },
  Planning: {
    create: edit,
    link: edit,
    unlink: edit,
    'decompose-apply': specs,
    'decompose-revert': specs,
    'dag-transition': planning,
    'scope-rename': planning,
    'scope-delete': planning,
  },
  Sources: { sources, 'source-link': sources, 'accept-citation': sources },
  Coordinating: { 'render-context': planning, merged: transition, worktree: oversee, workstreams: oversee },
  'Running agents': {
    orchestrate,
    go: orchestrate,
    status,
    stop: orchestrate,
    resume: orchestrate,
    cleanup: oversee,
  },
  'Finding work': { discover, triage: discover, judge: discover, goals: discover },
  Teams: { sync: team, workers: team, 'merge-driver': team },
  'Looking around': { list: queue, search: read, log: read, board, graph: board },
  Checking: { validate: check, doctor, audit, pr: audit },
  'Setting up': {
    init: setup,
    uninstall: setup,
    'worker-init': setup,
    import: transfer,
    export: transfer,
    completion: setup,
  },
};

const MODULES = new Map(Object.values(CATALOG).flatMap((group) => Object.entries(group)));

export const COMMAND_NAMES: string[] = [...MODULES.keys()];

/** A command and its subcommands, such as `sources add`, by their full names. */
export async function commandsUnder(word: string): Promise<[name: string, command: Command][]> {
  const commands = (await MODULES.get(word)?.())?.commands ?? {};
  return Object.entries(commands).filter(([name]) => name.split(' ')[0] === word);
}

export async function allCommands(): Promise<[name: string, command: Command][]> {
  return (await Promise.all(COMMAND_NAMES.map(commandsUnder))).flat();
}
