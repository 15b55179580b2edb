// Which plan is a session's own: one that it approved, chose or worked on.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { armArguments } from '../../files/command-words.ts';
import { ArmError, findingsOf } from '../../files/errors.ts';
import { nameOfHead } from '../../git/ref-files.ts';
import { isDuring } from '../../issues/evidence/change-times.ts';
import { mainFileOf } from '../../issues/model/plan-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { activePlan, getPlan, loadPlan, loadPlans, nearbyPlanFiles } from '../../plans/actions/active.ts';
import { bindPlan, boundPlan } from '../../plans/layouts/bindings.ts';
import { taskListOf } from '../../plans/layouts/layouts.ts';
import { hasWorkLeft, type Plan } from '../../plans/model/plan.ts';
import { lastUpdate } from '../../plans/reader/read.ts';
import type { PlanView } from '../agent-state.ts';
import type { HookContext, Target } from '../hook-context.ts';
import { planStamp } from './plan-stamp.ts';

/** Throws if the plan cannot be read. */
export function readOwnPlan(ws: Workspace): Plan | undefined {
  if (ws.env.PLAN_ID) return getPlan(ws, ws.env.PLAN_ID);
  const file = boundPlan(ws);
  return file ? loadPlan(ws, file) : undefined;
}

/** A plan that cannot be read is reported at the start and with each prompt, not at every tool call. */
export function ifReadable(read: () => Plan | undefined): Plan | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ArmError) return undefined;
    throw error;
  }
}

export const ownPlan = (ws: Workspace): Plan | undefined => ifReadable(() => readOwnPlan(ws));

/** The plan's own time bounds the wait, so that in `sed -i … && arm plan init` the change comes before it. */
function noteWait({ ws, state }: HookContext, plan: Plan | undefined, gated: boolean | undefined): void {
  const { worktree } = ws.dirs;
  const waiting = state.unapproved?.to ? undefined : state.unapproved;
  const changedAt = (): number => (plan ? lastUpdate(worktree, plan) : ws.now());
  if (plan && gated && waiting?.file !== plan.file)
    state.unapproved = { file: plan.file, from: changedAt(), head: nameOfHead(worktree, ws.now()) };
  else if (waiting && !gated) waiting.to = changedAt();
}

export function refreshView(hook: HookContext): PlanView {
  const { ws, state } = hook;
  const plan = ownPlan(ws);
  const file = plan?.file ?? boundPlan(ws);
  state.plan = {
    stamp: planStamp(hook, file ? [file] : []),
    file,
    live: plan && hasWorkLeft(plan),
    running: plan?.status === 'running',
    gated: plan?.layout === 'plan' && plan.status === 'planning',
  };
  noteWait(hook, plan, state.plan.gated);
  return state.plan;
}

/** Another tool's task list is written in one step and carried out in another. */
function showsWork(plan: Plan): boolean {
  if (!taskListOf(plan)) return true;
  const boxes = [...plan.criteria, ...plan.phases.flatMap((phase) => phase.boxes)];
  return boxes.some(({ ticked }) => ticked) || plan.phases.some(({ status }) => status !== 'pending');
}

/** Writing a plan makes it the session's. A file beside the plan does so only for a session with no plan under way. */
export function bindWriter(hook: HookContext, { dirs, file }: Target): void {
  const ws = { ...hook.ws, dirs };
  const main = mainFileOf(file);
  if (!main || main === boundPlan(ws)) return;
  const own = ownPlan(ws);
  if (main !== file && own && hasWorkLeft(own)) return;
  findingsOf(() => {
    const plan = loadPlan(ws, main);
    if (plan && showsWork(plan)) bindPlan(ws, plan.file);
    return [];
  });
}

/** The plan in `arm plan use PLAN` or `arm plan approve PLAN`. */
function chosenBy(ws: Workspace, command: string): Plan | undefined {
  const [, , name] =
    armArguments(command)
      .filter((words) => !words.includes('--help'))
      .map((words) => words.filter((word) => !word.startsWith('-')))
      .findLast(([noun, verb]) => noun === 'plan' && (verb === 'use' || verb === 'approve')) ?? [];
  return name ? (ifReadable(() => getPlan(ws, name, ws.cwd)) ?? ifReadable(() => getPlan(ws, name))) : undefined;
}

/** The active plan, and those of the subprojects that a command runs in or names, as `cd shop && …` does. */
function plansInReach(ws: Workspace, command: string): Plan[] {
  const { worktree } = ws.dirs;
  const words = new Set(command.split(/[\s'";&|<>()]+/));
  const paths = ['.', ...words].map((word) => resolve(ws.cwd ?? worktree, word)).filter((path) => existsSync(path));
  const nearby = new Set(paths.flatMap((path) => nearbyPlanFiles(worktree, path)));
  return [ifReadable(() => activePlan(ws)) ?? [], loadPlans(ws, [...nearby]).plans].flat();
}

/** A shell command makes a plan the session's by choosing it, or by changing its files. */
export function bindAfterCommand({ ws, state }: HookContext, command: string): void {
  const call = { from: state.callingSince ?? ws.now(), to: ws.now() + 1 };
  const wasChanged = (plan: Plan): boolean => isDuring(call, lastUpdate(ws.dirs.worktree, plan));
  const plan = chosenBy(ws, command) ?? plansInReach(ws, command).find(wasChanged);
  if (plan) bindPlan(ws, plan.file);
}
