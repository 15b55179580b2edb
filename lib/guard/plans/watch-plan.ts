import { armCalls } from '../../files/command-words.ts';
import { mainFileOf, PLAN_MARKERS, planFileKind } from '../../issues/model/plan-files.ts';
import { isBookkeeping } from '../../issues/model/scope.ts';
import type { PlanView } from '../agent-state.ts';
import type { AgentEvent, Answer, Tool } from '../events.ts';
import { combine } from '../events.ts';
import type { HookContext, Target } from '../hook-context.ts';
import { textAround } from '../hook-context.ts';
import { mayHavePlan, planStamp } from './plan-stamp.ts';

const EDITS_BEFORE_REMINDER = 5;

/** `plan advance`, but not `plan status` */
const PLAN_WRITE = /^plan (?!status|list|resume|todos|goal|check)/;
/** `plan approve`, `--json plan attest` */
const PLAN_DECISION = /^(?:--\S+\s+)*plan\s+(?:approve|attest)\b/;

const planEvents = () => import('./plan-events.ts');
const ownPlan = () => import('./own-plan.ts');
const uncheckedWork = () => import('./unchecked-work.ts');
const newOverviews = () => import('./new-overviews.ts');

async function view(hook: HookContext): Promise<Partial<PlanView>> {
  const known = hook.state.plan;
  if (!mayHavePlan(hook.ws.dirs) && !hook.ws.env.PLAN_ID) return {};
  const isCurrent = known && known.stamp === planStamp(hook, known.file ? [known.file] : []);
  return isCurrent ? known : (await ownPlan()).refreshView(hook);
}

function isAsAtLastPrompt(hook: HookContext): boolean {
  const seen = hook.state.planAtPrompt;
  return seen !== undefined && seen.stamp === planStamp(hook, seen.files);
}

function remind({ state }: HookContext, key: string, text: string): Answer {
  if (state.said?.includes(key)) return {};
  state.said = [...(state.said ?? []).slice(-30), key];
  return { context: `Armature: ${text}` };
}

function afterFailure(hook: HookContext, tool: Tool, failure: string): Answer {
  const { state } = hook;
  const key = `${tool.kind === 'shell' ? tool.command : tool.kind}\n${failure}`
    .replace(/[\d.]+ ?m?s\b/g, '')
    .slice(0, 300);
  const count = state.failure?.key === key ? state.failure.count + 1 : 1;
  state.failure = { key, count };
  if (count === 2)
    return remind(
      hook,
      `twice ${key}`,
      'that failed the same way twice. Record it with `arm plan error TEXT`, and change your approach.',
    );
  return count === 3
    ? remind(hook, `thrice ${key}`, 'that is the third identical failure. Stop, and ask the person how to go on.')
    : {};
}

function afterEdit(hook: HookContext): Answer {
  const { state, ws } = hook;
  state.editedAt = ws.now();
  state.unrecorded = (state.unrecorded ?? 0) + 1;
  if (state.unrecorded < EDITS_BEFORE_REMINDER) return {};
  return remind(
    hook,
    'progress',
    'several edits are not in the plan yet. Tick what is done, or run `arm plan progress TEXT`.',
  );
}

async function afterTool(
  hook: HookContext,
  { tool, failure }: AgentEvent & { kind: 'after' },
  target?: Target,
): Promise<Answer> {
  const { state, ws } = hook;
  const ranPlan = tool.kind === 'shell' && armCalls(tool.command).some((call) => PLAN_WRITE.test(call));
  const wasLive = state.plan?.live;
  const wrotePlan =
    target && failure === undefined && mainFileOf(target.file) && planFileKind(target.file, textAround(target));
  if (wrotePlan) (await ownPlan()).bindWriter(hook, target);
  if (tool.kind === 'shell' && (ranPlan || PLAN_MARKERS.some((name) => tool.command.includes(name))))
    (await ownPlan()).bindAfterCommand(hook, tool.command);
  if (ranPlan || wrotePlan) Object.assign(state, { touchedPlan: true, unrecorded: undefined, reads: undefined });
  const { live, running } = await view(hook);
  if (!live) {
    const mayHaveFinished = (wasLive || state.planUnchecked) && tool.kind === 'shell' && ws.config.plan_check;
    return mayHaveFinished ? (await uncheckedWork()).afterShellFinished(hook) : {};
  }
  const answers: Answer[] = [];
  if (failure !== undefined) answers.push(afterFailure(hook, tool, failure));
  else if (target && !wrotePlan && !isBookkeeping(target.file, textAround(target))) answers.push(afterEdit(hook));
  else if (tool.kind === 'shell' && state.failure?.key.startsWith(`${tool.command}\n`)) state.failure = undefined;
  if (tool.kind === 'research') state.reads = (state.reads ?? 0) + 1;
  if (state.reads === 2)
    answers.push(
      remind(
        hook,
        'findings',
        'what you just read will not survive a compaction. Save it with `arm plan finding TEXT`.',
      ),
    );
  if (ws.actor().agent) return {};
  state.calls = (state.calls ?? 0) + 1;
  const every = ws.config.recite_every;
  if (running && every && state.calls >= every) answers.push((await planEvents()).recite(hook));
  return combine(...answers);
}

async function beforeTool(hook: HookContext, tool: Tool, target?: Target): Promise<Answer> {
  if (tool.kind === 'shell') {
    hook.state.overviewsBefore = undefined;
    if (tool.command.includes('overview.md')) (await newOverviews()).noteOverviews(hook);
    const decides = armCalls(tool.command).some((call) => PLAN_DECISION.test(call) && !/--(?:show|help)\b/.test(call));
    return decides ? { ask: "Armature: approving or attesting a plan is the person's decision." } : {};
  }
  if (!target) return {};
  if (/\.(?:plan-)?attestation$/.test(target.file))
    return { ask: "Armature: attesting a plan is the person's decision." };
  const judged =
    planFileKind(target.file, textAround(target)) === 'own' ? (await planEvents()).judgePlanEdit(target) : {};
  if (judged.refuse) return judged;
  const main = target.file === hook.state.plan?.file ? target.file : mainFileOf(target.file);
  const checked = main && hook.ws.config.plan_check ? (await uncheckedWork()).judgeCompletion(hook, target, main) : {};
  if (checked.refuse) return checked;
  const { gated, file } = isBookkeeping(target.file, textAround(target)) ? ({} as PlanView) : await view(hook);
  if (!gated) return {};
  const fix = 'Finish the plan, show it to the person, then run `arm plan approve`, which asks them.';
  return {
    refuse: `Armature [plan-unapproved]: ${file} is still \`planning\`, so source files cannot be edited yet. ${fix}`,
  };
}

async function aboutApproval(hook: HookContext, event: AgentEvent): Promise<Answer> {
  const { state } = hook;
  const entering = event.planning === true && !state.inPlanMode && (event.kind === 'prompt' || event.kind === 'after');
  if (event.kind === 'start' || event.planning === false) state.inPlanMode = undefined;
  const submits = 'tool' in event && event.tool.kind === 'plan';
  const handsOver = event.kind === 'prompt' && /^implement the following plan/i.test(event.text);
  const cleared = event.kind === 'start' && event.source === 'clear';
  if (!(entering || submits || handsOver || cleared || state.submitted || state.awaitsVerdict)) return {};
  return (await import('./approval.ts')).onApprovalEvent(hook, event, entering);
}

export async function watchPlan(hook: HookContext, event: AgentEvent, target?: Target): Promise<Answer> {
  const approval = await aboutApproval(hook, event);
  if (event.kind === 'before') return combine(approval, await beforeTool(hook, event.tool, target));
  if (event.kind === 'after') {
    const drafts = hook.state.overviewsBefore && (await newOverviews()).markNewOverviews(hook, event.tool);
    return combine(approval, drafts, await afterTool(hook, event, target));
  }
  const hasNoPlan = !mayHavePlan(hook.ws.dirs) && !hook.ws.env.PLAN_ID;
  if (event.kind === 'stop' || (hasNoPlan && event.kind !== 'start')) return approval;
  if (event.kind === 'prompt' && isAsAtLastPrompt(hook)) return approval;
  return combine(approval, (await planEvents()).onPlanEvent(hook, event));
}
