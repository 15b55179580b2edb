import { clip, some } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { finishingCommand } from '../../plans/actions/close.ts';
import { quotePlan } from '../../plans/actions/text-for-agent.ts';
import { currentPhase, hasWorkLeft, nextAction, type Plan, phasesLeft, unticked } from '../../plans/model/plan.ts';
import { diskReader, lastUpdate, planFiles } from '../../plans/reader/read.ts';
import { validatePlan } from '../../plans/rules/rules.ts';
import { quotablePlan } from '../../plans/seal/read.ts';
import type { SendBack } from '../events.ts';
import { type HookContext, listFindings } from '../hook-context.ts';
import { ownPlan } from './own-plan.ts';
import { uncheckedSendBack } from './unchecked-work.ts';

const UNRECORDED = "Armature: this turn's work is not in the plan: tick what is done, or run `arm plan progress TEXT`.";
const EXITS =
  'Or stop honestly: `arm plan set paused`, `set blocked --blocker TEXT`, or `set awaiting-result --owner WHO --checkpoint WHEN`.';

/** Files that grow without the work getting any further. */
const JOURNAL = /(progress|notes)\.md$/;

/** The command that ends a hold, once the work is done. */
function howToFinish(plan: Plan): string {
  const open = unticked([...plan.criteria, ...(currentPhase(plan)?.boxes ?? [])]);
  const tick = open.length ? 'tick its boxes and ' : '';
  return `Go on. When ${phasesLeft(plan).length > 1 ? 'a phase' : 'the plan'} is done, ${tick}run \`${finishingCommand(plan)}\`.`;
}

function whatIsLeft({ ws, state }: HookContext, plan: Plan): string[] {
  if (plan.status !== 'running' || !hasWorkLeft(plan)) return [];
  const isUnrecorded = state.unrecorded !== undefined && (state.editedAt ?? 0) > lastUpdate(ws.dirs.worktree, plan);
  // Closing a plan of one step records all that there is to record.
  const unrecorded = isUnrecorded && plan.phases.length !== 1 ? [UNRECORDED] : [];
  const quotable = quotablePlan(ws, plan);
  const open = [
    ...phasesLeft(quotable).map(({ title }) => title),
    ...unticked(quotable.criteria).map(({ text }) => text),
  ];
  if (!open.length) return unrecorded;
  const left = [
    `Left: ${clip(some(open, 3), 200)}`,
    `Next action: ${clip(nextAction(quotable) ?? 'none is recorded', 160)}`,
  ];
  return [
    quotePlan(ws, plan, `the plan in ${plan.file} is not finished`, left),
    ...unrecorded,
    howToFinish(plan),
    EXITS,
  ];
}

function progressOf({ ws, state }: HookContext, plan: Plan): string {
  const { worktree } = ws.dirs;
  const files = planFiles(worktree, plan).filter((file) => !JOURNAL.test(file));
  return sha256(JSON.stringify([files.map(diskReader(worktree)), state.editedAt]));
}

/** What keeps a session that worked on a plan from stopping. */
export function planSendBacks(hook: HookContext): SendBack[] {
  const { ws, state } = hook;
  const { worktree } = ws.dirs;
  if (ws.config.plan_stop === 'off' || (state.planHeld && ws.config.plan_stop === 'once')) return [];
  const plan = ownPlan(ws);
  if (!plan) return [];
  const unchecked = state.planUnchecked && uncheckedSendBack(hook, plan);
  if (unchecked) {
    state.planHeld = true;
    return [unchecked];
  }
  const faults = state.touchedPlan ? validatePlan(plan, worktree).filter(({ severity }) => severity === 'error') : [];
  const inconsistency = faults.length ? [listFindings('Armature: the plan is inconsistent.', faults)] : [];
  const parts = [...inconsistency, ...whatIsLeft(hook, plan)];
  if (!parts.length) return [];
  state.planHeld = true;
  const sendBack = {
    // The next plan may be written to the same file.
    key: `plan ${sha256(JSON.stringify([worktree, plan.file, plan.goal, plan.phases[0]?.title]))}`,
    summary: `The plan in ${plan.file} is ${faults.length ? 'inconsistent' : 'not finished'}.`,
    text: parts.join('\n'),
    nextStep: faults.length
      ? 'Mend what `arm validate` reports.'
      : `${howToFinish(plan)} Or run \`arm plan set paused\`.`,
    progress: progressOf(hook, plan),
  };
  return [sendBack];
}
