import { dirname, resolve } from 'node:path';
import { explain } from '../files/errors.ts';
import { realPath, within } from '../files/paths.ts';
import type { Env } from '../files/run-command.ts';
import { readLeases } from '../issues/claims/lease-files.ts';
import { readSession, writeSession } from '../issues/claims/sessions.ts';
import { mainFileOf, planFileKind } from '../issues/model/plan-files.ts';
import { isBookkeeping } from '../issues/model/scope.ts';
import { CONFIG, type Dirs, findDirs, hasStore, STORE } from '../issues/store/dirs.ts';
import { sessionActor } from '../issues/store/resolve-actor.ts';
import { unknownHome } from '../issues/store/store-home.ts';
import { actingAs, workspaceAt } from '../issues/store/workspace.ts';
import type { AgentState } from './agent-state.ts';
import { type AgentEvent, type Answer, combine, type FileEdit, type Tool } from './events.ts';
import { type HookContext, noteEdit, type Target, textAround } from './hook-context.ts';
import { noteAuthorsIfAtRisk } from './issues/note-authors.ts';
import { renewOwn } from './issues/own-leases.ts';
import { afterShell, beforeShell } from './issues/shell-command.ts';
import { judgeSourceEdit } from './issues/source-edit.ts';
import { checkSideDoor, watchFolder } from './issues/watch-folder.ts';
import { mayHavePlan } from './plans/plan-stamp.ts';
import { watchPlan } from './plans/watch-plan.ts';
import { guardSecrets } from './protect-secrets.ts';
import { onStop } from './stop-gate.ts';
import { endUnreportedCalls, startTurn, trackCall } from './track-calls.ts';
import { watchSession } from './watch-session.ts';

export interface Host {
  env: Env;
  now(): number;
  prompts?: HookContext['prompts'];
  showsNoLines?: boolean;
}

const TURN_KEYS = ['stops', 'edits', 'touchedPlan', 'editedAt', 'planHeld'] as const;

const inStore = (file: string): boolean => file.toLowerCase().startsWith(`${STORE}/`);

function locate(edit: FileEdit, cwd: string, home: Dirs): Target | undefined {
  const path = realPath(resolve(cwd, edit.path));
  const stored = within(realPath(home.store), path);
  if (stored !== undefined) return { edit, dirs: { ...home, worktree: home.root }, file: `${STORE}/${stored}` };
  const dirs = findDirs(dirname(path));
  const file = within(dirs.worktree, path);
  return file === undefined ? undefined : { edit, dirs, file };
}

/** The answers that need neither the settings nor the store, and so also hold when those are broken. */
function guardStoreFile({ dirs, file }: Target): Answer | undefined {
  if (!inStore(file) || !hasStore(dirs)) return undefined;
  if (file.toLowerCase().startsWith(`${STORE}/run/`)) {
    return {
      refuse: "Armature [run-folder]: run/ is Armature's own state. Use `arm claim`, `arm heartbeat` or `arm verify`.",
    };
  }
  const homeless = unknownHome(dirs);
  if (homeless) return { refuse: `Armature [stale-copy]: ${homeless.message}. ${homeless.fix}` };
  if (dirs.worktree !== dirs.root) {
    const use =
      'Use `arm create`, `arm claim`, `arm note`, `arm tick`, `arm amend`, `arm done` or `arm block`, which work from here';
    return {
      refuse: `Armature [stale-copy]: this worktree's ${STORE}/ is a stale copy. ${use}.`,
    };
  }
  return file.toLowerCase() === CONFIG
    ? { ask: `Armature: ${CONFIG} sets the rules, so a change to it is the person's decision.` }
    : undefined;
}

async function beforeTool(hook: HookContext, tool: Tool, target: Target | undefined): Promise<Answer> {
  if (tool.kind === 'shell') return beforeShell(hook, tool.command);
  if (!target) return {};
  const secret = guardSecrets(hook, target);
  if (secret.refuse) return secret;
  if (!inStore(target.file)) return judgeSourceEdit(hook, target);
  return hook.hasStore ? (await import('./issues/store-edit.ts')).beforeStoreEdit(hook, target) : {};
}

async function afterTool(
  hook: HookContext,
  event: AgentEvent & { kind: 'after' },
  target: Target | undefined,
): Promise<Answer> {
  const { tool, failure } = event;
  if (tool.kind === 'shell') {
    const answer = await afterShell(hook, tool.command, tool.output ?? failure ?? '', failure !== undefined);
    hook.state.shell = undefined;
    return answer;
  }
  if (target && failure === undefined && !isBookkeeping(target.file, textAround(target))) noteEdit(hook, target);
  if (!hook.hasStore) return {};
  renewOwn(hook, readLeases(hook.ws.dirs) ?? []);
  if (!target || !inStore(target.file) || failure !== undefined) return {};
  return (await import('./issues/store-edit.ts')).afterStoreEdit(hook, target);
}

const isWakeUp = ({ wakeUps = [] }: AgentState, text: string): boolean =>
  wakeUps.some((each) => (each.endsWith('…') ? text.startsWith(each.slice(0, -1)) : text === each));

async function onPrompt(hook: HookContext, event: AgentEvent & { kind: 'prompt' }): Promise<Answer> {
  const held = hook.state.stops?.held;
  // A turn that the person interrupted has had no stop.
  const { refuse, notice } = await checkSideDoor(hook);
  for (const key of TURN_KEYS) hook.state[key] = undefined;
  // A `/loop` wake-up starts a turn, but the person has not seen the work that the gate let go.
  if (held && (event.scheduled ?? isWakeUp(hook.state, event.text.trim())))
    hook.state.stops = { total: 0, idle: 0, left: '', held };
  startTurn(hook);
  return { context: refuse, notice };
}

async function respond(hook: HookContext, event: AgentEvent, target: Target | undefined): Promise<Answer> {
  switch (event.kind) {
    case 'before':
      return beforeTool(hook, event.tool, target);
    case 'after':
      return afterTool(hook, event, target);
    case 'stop':
      hook.state.wakeUps = event.wakeUps?.length ? event.wakeUps : undefined;
      return onStop(hook, event);
    case 'prompt':
      return event.fromPerson ? onPrompt(hook, event) : {};
    case 'start':
      return hook.hasStore ? { context: (await import('./issues/briefing.ts')).issueBriefing(hook, event.source) } : {};
    case 'compact':
      return hook.hasStore ? { context: (await import('./issues/briefing.ts')).compactionReminder(hook) } : {};
  }
}

/** `task_plan.md`, `docs/login-state.md`, `.plan/overview.md`, but not the notes beside them. */
const startsPlan = (target: Target): boolean =>
  (mainFileOf(target.file) === target.file || target.file.startsWith('.plan/')) &&
  planFileKind(target.file, textAround(target)) === 'own';

function keepForStatus({ state, ws }: HookContext, text: string | undefined): void {
  const others = (state.unshown ?? []).filter((line) => line.text !== text);
  state.unshown = text ? [...others, { at: ws.now(), text }] : others;
}

async function answerAt(dirs: Dirs, event: AgentEvent, host: Host, target?: Target): Promise<Answer> {
  const stored = hasStore(dirs);
  if (!stored && !mayHavePlan(dirs) && !(target && startsPlan(target))) return {};
  const actor = sessionActor(host.env, event.session, event.agent);
  const ws = actingAs(workspaceAt(dirs, { cwd: event.cwd, ...host }), actor);
  const state = readSession<AgentState>(dirs, actor);
  const saved = JSON.stringify(state);
  // Any other event means that the agent's last shell command is over, or was never run.
  if (event.kind !== 'after' && event.kind !== 'compact') state.shell = undefined;
  const { prompts, showsNoLines } = host;
  const hook = { ws: { ...ws, cwd: event.cwd, inHook: true }, state, hasStore: stored, prompts, showsNoLines };
  endUnreportedCalls(hook, event);
  await noteAuthorsIfAtRisk(hook, event);
  // A look that git fails must not switch off the rules on this call.
  const unwatched = await watchSession(hook, event, target).catch((error) => failed(error, false));
  await watchFolder(hook, event);
  const ofIssues = await respond(hook, event, target);
  // A plan that cannot be read must not switch off the rules on issues.
  const answer = combine(
    unwatched,
    ofIssues,
    await watchPlan({ ...hook, told: ofIssues.context?.length }, event, target).catch((error) => failed(error, false)),
  );
  if (showsNoLines) keepForStatus(hook, answer.notice);
  trackCall(hook, event, target, answer.refuse !== undefined);
  if (JSON.stringify(state) !== saved) writeSession(dirs, actor, state);
  return answer;
}

/** When the guard itself fails, the store stays shut and all other work goes on. */
export function failed(error: unknown, editsStore: boolean): Answer {
  const { message, fix } = explain(error);
  if (editsStore) return { refuse: `Armature could not check this edit, so it was not made: ${message}\n${fix}` };
  return { notice: `Armature could not check this step: ${message}. ${fix}` };
}

async function answerEdit(edit: FileEdit, home: Dirs, event: AgentEvent, host: Host): Promise<Answer> {
  let target: Target | undefined;
  try {
    target = locate(edit, event.cwd, home);
    const fixed = target && event.kind === 'before' ? guardStoreFile(target) : undefined;
    if (fixed) return fixed;
    if (target?.dirs.root === home.root) return await answerAt(home, event, host, target);
    const elsewhere = target && (await answerAt(target.dirs, event, host, target));
    return combine(elsewhere, await answerAt(home, event, host));
  } catch (error) {
    return failed(error, event.kind === 'before' && (target ? inStore(target.file) : edit.path.includes(STORE)));
  }
}

/** What to answer to an agent's event. It never throws. */
export async function answer(event: AgentEvent, host: Host): Promise<Answer> {
  if (host.env.ARM_DISABLE === '1') return {};
  try {
    const home = findDirs(event.cwd);
    if (!('tool' in event) || event.tool.kind !== 'edit') return await answerAt(home, event, host);
    const answers: Answer[] = [];
    for (const edit of event.tool.edits) answers.push(await answerEdit(edit, home, event, host));
    return combine(...answers);
  } catch (error) {
    return failed(error, false);
  }
}
