import { ArmError, findingsOf } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { isRunning } from '../../files/processes.ts';
import { roleInClaim } from '../../issues/claims/lease.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { activePlan, loadPlan } from '../../plans/active.ts';
import { type Binding, bindPlan, boundPlan, followBindings, readBindings } from '../../plans/bindings.ts';
import { mainFileOf } from '../../plans/layouts.ts';
import { hasWorkLeft, type Plan } from '../../plans/model.ts';
import { diskReader, readPlan } from '../../plans/read.ts';
import { saveSnapshot } from '../../plans/resume.ts';
import { judgePlan, judgeSpec } from '../../plans/rules.ts';
import { frameAsData, isTampered, overviewText, specText } from '../../plans/text-for-agent.ts';
import type { PlanView } from '../agent-state.ts';
import type { AgentEvent, Answer } from '../events.ts';
import { type HookContext, listFindings, type Target } from '../hook-context.ts';
import { planStamp } from './plan-stamp.ts';

function othersOn(ws: Workspace, plan: Plan): Binding[] {
  return readBindings(ws.dirs).filter(
    ({ session, worktree, file }) =>
      file === plan.file && worktree === ws.dirs.worktree && session !== ws.actor().session,
  );
}

/** A plan that the session did not choose is its own only if no rival has it and the session has no issue to do. */
function isOwnPlan(ws: Workspace, plan: Plan, rivals: Binding[]): boolean {
  if (ws.env.PLAN_ID || boundPlan(ws) === plan.file) return true;
  return !rivals.length && !readLeases(ws.dirs)?.some((lease) => roleInClaim(ws.actor(), lease));
}

const stillThere = (bindings: Binding[]): Binding[] => bindings.filter(({ client }) => isRunning(client) !== false);

/** A plan that cannot be read is reported at the start and with each prompt, not at every tool call. */
function readablePlan(ws: Workspace): Plan | undefined {
  try {
    return activePlan(ws);
  } catch (error) {
    if (error instanceof ArmError) return undefined;
    throw error;
  }
}

/** The plan that this session is working on, if any. */
export function ownPlan(ws: Workspace): Plan | undefined {
  const plan = readablePlan(ws);
  return plan && isOwnPlan(ws, plan, stillThere(othersOn(ws, plan))) ? plan : undefined;
}

export function refreshView(hook: HookContext): PlanView {
  const { ws, state } = hook;
  const plan = readablePlan(ws);
  const gated = plan?.layout === 'plan' && plan.status === 'planning' && isOwnPlan(ws, plan, othersOn(ws, plan));
  const live = plan && hasWorkLeft(plan) && isOwnPlan(ws, plan, stillThere(othersOn(ws, plan)));
  state.plan = {
    stamp: planStamp(hook, plan?.file),
    file: plan?.file,
    live,
    running: plan?.status === 'running',
    gated,
  };
  return state.plan;
}

const workspaceOf = ({ ws }: HookContext, { dirs }: Target): Workspace => ({ ...ws, dirs });

export function judgePlanEdit(target: Target): Answer {
  const { edit, file, dirs } = target;
  const main = mainFileOf(file);
  const disk = diskReader(dirs.worktree);
  let before: Plan | undefined;
  let current: string | undefined;
  const broken = findingsOf(() => {
    current = disk(file);
    before = main ? readPlan(main, disk) : undefined;
    return [];
  });
  const text = edit.apply?.(current);
  if (!main || text === undefined || broken.length) return {};
  const findings = findingsOf(() => {
    const after = readPlan(main, (name) => (name === file ? text : disk(name)));
    const found = after ? judgePlan(before, after, dirs.worktree) : [];
    return found.length || !/\/phases\/[^/]+\/spec\.md$/.test(file) ? found : judgeSpec(file, current ?? '', text);
  });
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

/** Writing a plan makes it the session's. Notes beside a plan do not, and nor does a doc that only has a plan's name. */
export function bindWriter(hook: HookContext, target: Target): void {
  const ws = workspaceOf(hook, target);
  const main = mainFileOf(target.file);
  findingsOf(() => {
    const plan = main && (main === target.file || !boundPlan(ws)) ? loadPlan(ws, main) : undefined;
    if (plan && (plan.layout !== 'state' || plan.declared || plan.phases.length || plan.next_action))
      bindPlan(ws, plan.file);
    return [];
  });
}

const shortOverview = (plan: Plan): string => clip(overviewText(plan, 3, 160), 600);

/** The overview if the agent has not seen it as it is now, and otherwise only the next action. */
export function recite({ ws, state }: HookContext): Answer {
  const plan = activePlan(ws);
  state.calls = 0;
  if (!plan) return {};
  const overview = shortOverview(plan);
  const [nextAction = ''] = overview.split('\n');
  const text = state.overviewSeen === sha256(overview) ? nextAction : overview;
  state.overviewSeen = sha256(overview);
  return { context: frameAsData(ws, plan, `the plan in ${plan.file}`, text) };
}

function onStart({ ws, state }: HookContext, plan: Plan): Answer {
  Object.assign(state, { calls: 0, specSeen: undefined, overviewSeen: sha256(shortOverview(plan)) });
  const shared = boundPlan(ws) !== plan.file && stillThere(othersOn(ws, plan)).length > 0;
  const heading = shared
    ? `another session is working on the plan in ${plan.file}`
    : `the plan in ${plan.file}; \`arm plan resume\` has more`;
  return { context: frameAsData(ws, plan, heading, clip(overviewText(plan, 10, 400), 2500)) };
}

function onPrompt(hook: HookContext, plan: Plan): Answer {
  const { ws, state } = hook;
  const spec = specText(plan);
  const seen = isTampered(ws, plan) ? 'tampered' : spec && sha256(spec.text.replace(/\[[ xX/~-]?\]/g, ''));
  if (!seen || seen === state.specSeen || !refreshView(hook).live) return {};
  state.specSeen = seen;
  return { context: frameAsData(ws, plan, `the current phase, from ${spec?.where}`, clip(spec?.text ?? '', 1000)) };
}

export function onPlanEvent(hook: HookContext, event: AgentEvent): Answer {
  const { ws } = hook;
  if (event.kind === 'start') followBindings(ws, event.source === 'clear');
  const plan = activePlan(ws);
  if (!plan || !hasWorkLeft(plan)) return {};
  if (event.kind === 'start') return onStart(hook, plan);
  if (event.kind === 'prompt') return onPrompt(hook, plan);
  saveSnapshot(ws, plan);
  return {
    context: `Keep in the summary: the plan is in ${plan.file}; what was done or learned that it does not record yet; and the next step.`,
  };
}
